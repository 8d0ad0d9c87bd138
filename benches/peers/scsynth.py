"""The workloads as scores for SuperCollider's server, each in its fastest ordinary idiom."""
import struct

from .packets import osc, write_score
from .voices import *

# The rates of a unit: control and audio.
K, A = 1, 2


class SynthDef:
    """Writes SuperCollider's version 2 synth definition format."""

    def __init__(self, controls):
        self.constants, self.units, self.count = [], [], controls
        self.controls = self.unit("Control", K, [], outputs=controls)

    def unit(self, name, rate, inputs, outputs=1, special=0):
        wires = [i if isinstance(i, tuple) else self.constant(i) for i in inputs]
        self.units.append((name, rate, wires, outputs, special))
        return [(len(self.units) - 1, k) for k in range(outputs)]

    def constant(self, value):
        if value not in self.constants:
            self.constants.append(value)
        return (-1, self.constants.index(value))

    def times(self, rate, a, b):
        return self.unit("BinaryOpUGen", rate, [a, b], special=2)[0]

    def plus(self, rate, a, b):
        return self.unit("BinaryOpUGen", rate, [a, b])[0]

    def encode(self, name):
        def text(s):
            return bytes([len(s)]) + s.encode()

        out = b"SCgf" + struct.pack(">ih", 2, 1) + text(name)
        out += struct.pack(f">i{len(self.constants)}f", len(self.constants), *self.constants)
        out += struct.pack(f">i{self.count}fi", self.count, *[0] * self.count, 0)
        out += struct.pack(">i", len(self.units))
        for name, rate, wires, outputs, special in self.units:
            out += text(name) + struct.pack(">biih", rate, len(wires), outputs, special)
            out += b"".join(struct.pack(">ii", *w) for w in wires) + bytes([rate] * outputs)
        return out + struct.pack(">h", 0)


def at_start(voices):
    return [(0, values) for values in voices]


# Each workload gives its definitions, each with its voices' start times and controls.

def sines(_):
    d = SynthDef(1)
    d.unit("Out", A, [0, d.times(A, d.unit("SinOsc", A, [d.controls[0], 0])[0], 0.001)], 0)
    yield d, at_start(SINES)


def subtractive(_):
    d = SynthDef(3)
    hz, rate, position = d.controls
    cutoff = d.unit("MulAdd", K, [d.unit("SinOsc", K, [rate, 0])[0], 800, 1200])[0]
    tone = d.unit("RLPF", A, [d.unit("Saw", A, [hz])[0], cutoff, 0.5])[0]
    d.unit("Out", A, [0, *d.unit("Pan2", A, [tone, position, 1 / 256], 2)], 0)
    yield d, at_start(SAWS)


def modal(_):
    d = SynthDef(2)
    strike = d.unit("Impulse", A, [d.controls[1], 0])[0]
    spec = [x for ratio, t60 in MODES for x in (ratio, 1 / 2048, t60)]
    d.unit("Out", A, [0, d.unit("Klank", A, [strike, d.controls[0], 0, 1, *spec])[0]], 0)
    yield d, at_start(BELLS)


def cloud(seconds):
    d = SynthDef(1)
    shape = [0, 2, -99, -99, 1, 0.005, 1, 0, 0, 0.045, 1, 0]
    env = d.unit("EnvGen", A, [1, 0.005, 0, 1, 2, *shape])[0]
    d.unit("OffsetOut", A, [0, d.times(A, d.unit("SinOsc", A, [d.controls[0], 0])[0], env)], 0)
    yield d, [(time, (hz,)) for time, hz in grains(seconds)]


def fm(_):
    d = SynthDef(3)
    carrier, modulator, depth = d.controls
    hz = d.unit("MulAdd", A, [d.unit("SinOsc", A, [modulator, 0])[0], depth, carrier])[0]
    d.unit("Out", A, [0, d.times(A, d.unit("SinOsc", A, [hz, 0])[0], 0.002)], 0)
    yield d, at_start((hz, 1.41 * hz, 2 * hz) for hz, in CARRIERS)


def samples(_):
    d = SynthDef(1)
    played = d.unit("PlayBuf", A, [0, d.controls[0], 1, 0, 1, 0])[0]
    d.unit("Out", A, [0, d.times(A, played, 1 / 256)], 0)
    yield d, at_start(RATES)


def plucks(_):
    d = SynthDef(2)
    period, rate = d.controls
    noise, trigger = d.unit("WhiteNoise", A, [])[0], d.unit("Impulse", K, [rate, 0])[0]
    string = d.unit("Pluck", A, [noise, trigger, 0.02, period, 2, 0.3])[0]
    d.unit("Out", A, [0, d.times(A, string, 1 / 256)], 0)
    yield d, at_start((1 / hz, rate) for hz, rate in STRINGS)


def shapes(_):
    for hz, is_saw, digits in SHAPES:
        d = SynthDef(1)
        voice = d.unit("Saw", A, [hz])[0] if is_saw else d.unit("SinOsc", A, [hz, 0])[0]
        for digit in digits:
            if digit < 2:
                voice = d.unit(["RLPF", "RHPF"][digit], A, [voice, hz * [3, 0.5][digit], 0.5])[0]
            elif digit == 2:
                voice = d.times(A, voice, d.unit("SinOsc", A, [hz * 0.51, 0])[0])
            else:
                voice = d.plus(A, voice, d.unit("Saw", A, [hz * 1.5])[0])
        d.unit("Out", A, [0, d.times(A, voice, 0.002)], 0)
        yield d, at_start([()])


WORKLOADS = {w.__name__: w for w in (sines, subtractive, modal, fm, samples, plucks, shapes)}
WORKLOADS |= {"grains": cloud, "clean_samples": samples, "served_sines": sines}


def command(workload, seconds, folder, wav):
    if workload not in WORKLOADS:
        return None
    score = []
    if WORKLOADS[workload] is samples:
        score += [(0, osc("/b_alloc", 0, FRAMES, 1)), (0, osc("/b_gen", 0, "sine2", 4, float(CYCLES), 1.0))]
    for number, (definition, voices) in enumerate(WORKLOADS[workload](seconds)):
        score.append((0, osc("/d_recv", definition.encode(f"v{number}"))))
        for time, values in voices:
            controls = [x for k, v in enumerate(values) for x in (k, float(v))]
            score.append((time, osc("/s_new", f"v{number}", -1, 0, 0, *controls)))
    score.append((seconds, osc("/c_set", 0, 0)))
    write_score(folder / "score.osc", score)
    return ["scsynth", "-N", folder / "score.osc", "_", wav, RATE, "WAV", "float", "-z", BLOCK,
            "-i", 0, "-o", CHANNELS.get(workload, 1), "-n", 4096, "-m", 65536, "-D", 0, "-V", -1]
