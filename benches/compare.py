"""Times each workload in Triveni and in its peers, turn and turn about. `scripts/bench` runs this.

    compare.py FOLDER_OF_BUILT_WORKLOADS [WORKLOAD ...]

A time is the CPU seconds of a whole process, the best of five. Each render's level is checked against
Triveni's, so that no engine is timed while it plays nothing.
"""
import array
import math
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from peers import chuck, csound, scsynth
from peers.packets import osc, write_score
from peers.voices import BLOCK, CHANNELS, SINES

RUNS = 5
WORKLOADS = ["sines", "served_sines", "subtractive", "modal", "grains", "tasks", "fm", "samples", "clean_samples",
             "plucks", "shapes"]
IN_FUNDSP = ["sines", "subtractive", "fm"]
# How many decibels a twin's level may be off: little, unless the engines' filters differ in gain.
LEVELS_WITHIN = {"subtractive": 12, "modal": 7, "plucks": 4, "shapes": 3}


def cpu_seconds(command):
    def children():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = children()
    subprocess.run([str(word) for word in command], check=True, capture_output=True)
    return children() - before


def level(wav):
    """The RMS, in dB, of the last 100,000 samples of a float WAV file."""
    data = wav.read_bytes()
    start = data.index(b"data") + 8
    samples = array.array("f", data[start:start + int.from_bytes(data[start - 4:start], "little")])[-100_000:]
    return 10 * math.log10(sum(x * x for x in samples) / len(samples) + 1e-30)


def piece(built, workload, scratch):
    """The start of Triveni's command."""
    if workload != "served_sines":
        return [built / workload]
    messages = []
    for node, (hz,) in enumerate(SINES, 1):
        messages += [osc("/synth/new", "methcla:plugins/sine", node, 0, 1, [hz, 0.001]),
                     osc("/synth/map/output", node, 0, 0, 1), osc("/synth/activate", node)]
    write_score(scratch / "served.osc", [(0, message) for message in messages])
    return [built.parent / "triveni", "serve", "--score", scratch / "served.osc"]


def commands(built, workload, seconds, scratch):
    """Each engine's command, or None if it has no such workload."""
    wav = {name: scratch / f"{name}.wav" for name in ["Triveni", "scsynth", "Csound", "fundsp", "ChucK"]}
    return wav, {
        "Triveni": [*piece(built, workload, scratch), "--render", wav["Triveni"], "--seconds", seconds, "--seed", 1,
                    "--strict", "--channels", CHANNELS.get(workload, 1), "--block", BLOCK],
        "scsynth": scsynth.command(workload, seconds, scratch, wav["scsynth"]),
        "Csound": csound.command(workload, seconds, scratch, wav["Csound"]),
        "fundsp": [built / "fundsp", workload, seconds, wav["fundsp"]] if workload in IN_FUNDSP else None,
        "ChucK": chuck.command(workload, seconds, scratch, wav["ChucK"]),
    }


def row(built, workload, scratch):
    seconds = 3 if workload == "tasks" else 30
    wav, engines = commands(built, workload, seconds, scratch)
    runs = [{name: cpu_seconds(command) for name, command in engines.items() if command} for _ in range(RUNS)]
    best = {name: min(run[name] for run in runs) for name in runs[0]}
    for name in best:
        if workload != "tasks" and abs(level(wav[name]) - level(wav["Triveni"])) > LEVELS_WITHIN.get(workload, 0.5):
            sys.exit(f"{workload} is at {level(wav[name]):.0f} dB in {name}, and {level(wav['Triveni']):.0f} dB in Triveni")
    ours = best.pop("Triveni")
    cells = [f"{best[name]:.2f} ({best[name] / ours:.1f}×)" if name in best else "" for name in list(engines)[1:]]
    return f"| `{workload}` | {ours:.3f} | {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| Workload | Triveni | scsynth | Csound | fundsp | ChucK |\n|---|---|---|---|---|---|")
    for workload in sys.argv[2:] or WORKLOADS:
        with tempfile.TemporaryDirectory() as folder:
            print(row(Path(sys.argv[1]), workload, Path(folder)), flush=True)
