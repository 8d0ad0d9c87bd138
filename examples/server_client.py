"""Bells over a filtered bass, played from Python on Triveni's server.

    pip install python-osc
    triveni serve --osc 57110 &
    python3 server_client.py

Each bar is sent ahead in timed bundles, so its rhythm does not depend on when Python wakes.
"""
import argparse
import itertools
import random
import sys
import time

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg
from pythonosc.udp_client import SimpleUDPClient

STEP, STEPS_IN_A_BAR, AHEAD = 0.25, 8, 0.5
CHORDS = [(45, [69, 72, 76, 79, 83]), (41, [69, 72, 76, 77, 81]), (48, [67, 72, 74, 76, 79]), (43, [67, 71, 74, 78, 81])]

# The protocol's numbers: a placement, bus flags and a done flag.
TAIL = 1
INTERNAL, EXTERNAL, REPLACE = 0, 1, 4
FREE_PARENT = 0x10

# Our own: two groups, a stereo bus for the mix, and a bus on which each note is built in its turn.
ROOT, NOTES = 0, 1
MIX, WORK = [(0, INTERNAL), (1, INTERNAL)], 2
SPEAKERS = [(0, EXTERNAL), (1, EXTERNAL)]
ids = itertools.cycle(range(10, 1024))


def synth(uri, node, group, controls=(), options=(), inputs=(), outputs=()):
    yield "/synth/new", uri, node, group, TAIL, list(controls), list(options)
    for index, (bus, flags) in enumerate(inputs):
        yield "/synth/map/input", node, index, bus, flags
    for index, (bus, flags) in enumerate(outputs):
        yield "/synth/map/output", node, index, bus, flags
    yield "/synth/activate", node


def note(group, chain, seconds, position):
    """A source and its effects, then an envelope whose end frees them all."""
    work = dict(inputs=[(WORK, INTERNAL)], outputs=[(WORK, REPLACE)])
    (uri, controls, options), *effects = chain
    yield "/group/new", group, NOTES, TAIL
    yield from synth(uri, next(ids), group, controls, options, outputs=work["outputs"])
    for uri, controls, options in effects:
        yield from synth(uri, next(ids), group, controls, options, **work)
    envelope = next(ids)
    yield from synth("methcla:plugins/asr-envelope", envelope, group, options=[0.002, seconds / 2, 1, seconds / 2], **work)
    yield "/synth/property/doneFlags/set", envelope, FREE_PARENT
    yield from synth("triveni:pan", next(ids), group, [position], inputs=work["inputs"], outputs=MIX)


def hz(key):
    return 440 * 2 ** ((key - 69) / 12)


def bar(number):
    """Each note's step, synths, length and position."""
    root, keys = CHORDS[number % len(CHORDS)]
    for step in range(STEPS_IN_A_BAR):
        yield step, [("triveni:bell", [hz(random.choice(keys)), 0.2], [1.5])], 1.5, random.uniform(-0.7, 0.7)
    for step, steps in [(0, 3), (3, 5)]:
        yield step, [("triveni:triangle", [hz(root), 0.3], []), ("triveni:ladder", [500, 0.3], [])], steps * STEP, 0


class Client:
    def __init__(self, port):
        self.socket, self.sounding, self.ended = SimpleUDPClient("127.0.0.1", port), set(), 0

    def send(self, messages, when=IMMEDIATELY):
        bundle = OscBundleBuilder(when)
        for address, *args in messages:
            bundle.add_content(build_msg(address, args))
        self.socket.send(bundle.build())

    def hear(self, seconds):
        """The next reply, if one comes in that time."""
        reply = next(self.socket.get_messages(max(seconds, 0.001)), None)
        if reply is not None and reply.address == "/error":
            sys.exit(f"the server says: {reply.params[1]}")
        if reply is not None and reply.address == "/node/ended" and reply.params[0] in self.sounding:
            self.sounding.remove(reply.params[0])
            self.ended += 1
        return reply

    def wait_until(self, when):
        while time.time() < when:
            self.hear(when - time.time())

    def synths(self):
        self.send([("/node/tree/statistics", 1)])
        while (reply := self.hear(10)) is not None:
            if reply.address == "/node/tree/statistics":
                return reply.params[1]
        sys.exit("no server answers; start one with `triveni serve --osc PORT`")


def play(client, bars):
    client.send([("/group/freeAll", ROOT), ("/group/new", NOTES, ROOT, TAIL)])
    client.send(synth("triveni:reverb", 2, ROOT, [2.5, 0.4, 0.8, 0.3], inputs=MIX, outputs=SPEAKERS))
    for side in range(2):
        client.send(synth("methcla:plugins/patch-cable", 3 + side, ROOT, inputs=[MIX[side]], outputs=[SPEAKERS[side]]))
    print(f"the mix has {client.synths()} synths")

    start = time.time() + AHEAD
    for number in range(bars):
        downbeat = start + number * STEPS_IN_A_BAR * STEP
        client.wait_until(downbeat - AHEAD)
        for step, *sound in bar(number):
            group = next(ids)
            client.sounding.add(group)
            client.send(note(group, *sound), downbeat + step * STEP)
    while client.sounding and client.hear(10) is not None:
        pass
    client.wait_until(time.time() + 2)


if __name__ == "__main__":
    flags = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    flags.add_argument("--port", type=int, default=57110)
    flags.add_argument("--bars", type=int, default=8)
    flags = flags.parse_args()
    client = Client(flags.port)
    try:
        play(client, flags.bars)
    finally:
        client.send([("/engine/schedule/clear",), ("/group/freeAll", ROOT)])
    left = client.synths()
    print(f"{client.ended} notes have ended, and {left} synths are left")
