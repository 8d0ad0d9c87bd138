"""OSC messages, and the files of them that scsynth and `triveni serve` both read."""
import struct


def pad(data):
    return data + b"\0" * (-len(data) % 4)


def argument(value):
    """Its type tags and its bytes."""
    if isinstance(value, list):
        tags, bodies = zip(*map(argument, value))
        return f"[{''.join(tags)}]", b"".join(bodies)
    if isinstance(value, bytes):
        return "b", struct.pack(">i", len(value)) + pad(value)
    if isinstance(value, str):
        return "s", pad(value.encode() + b"\0")
    return ("i", struct.pack(">i", value)) if isinstance(value, int) else ("f", struct.pack(">f", value))


def osc(address, *args):
    tags, body = argument(list(args))
    return pad(address.encode() + b"\0") + pad(f",{tags[1:-1]}\0".encode()) + body


def write_score(path, score):
    with open(path, "wb") as file:
        for time, message in score:
            bundle = b"#bundle\0" + struct.pack(">Qi", round(time * 2**32), len(message)) + message
            file.write(struct.pack(">i", len(bundle)) + bundle)
