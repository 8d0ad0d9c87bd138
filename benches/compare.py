"""Times each workload in Triveni and in its peer, turn and turn about. `scripts/bench` runs this.

    compare.py FOLDER_OF_BUILT_WORKLOADS [WORKLOAD ...]
"""
import sys
import tempfile
from pathlib import Path

import peers

RUNS = 5


def compare(built, workload, scratch):
    peer, seconds = (peers.chuck, 3) if workload == "tasks" else (peers.scsynth, 30)
    wav = scratch / "out.wav"
    ours = [built / workload, "--render", wav, "--seconds", seconds, "--seed", 1, "--strict",
            "--channels", peers.CHANNELS.get(workload, 1), "--block", peers.BLOCK]
    theirs = peer(workload, seconds, scratch, wav)
    runs = [(peers.cpu_seconds(ours), peers.cpu_seconds(theirs)) for _ in range(RUNS)]
    triveni, other = map(min, zip(*runs))
    return f"| `{workload}` | {seconds} | {triveni:.2f} | {peer.__name__} | {other:.2f} | {other / triveni:.1f} |"


if __name__ == "__main__":
    print("| Workload | Seconds of sound | Triveni | Peer | Peer's time | Ratio |\n|---|---|---|---|---|---|")
    for name in sys.argv[2:] or peers.WORKLOADS:
        with tempfile.TemporaryDirectory() as folder:
            print(compare(Path(sys.argv[1]), name, Path(folder)), flush=True)
