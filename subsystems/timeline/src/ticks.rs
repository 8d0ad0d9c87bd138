//! Beats as whole numbers, so that what is written to meet does meet, however many loops have passed.

/// A position or a length.
pub type Tick = i64;

/// It divides by 2⁹, 3², 5⁵ and 7², and is far finer than a sample.
pub const BEAT: Tick = 705_600_000;
pub const NEVER: Tick = Tick::MAX;
/// The shortest loop, in beats.
pub const SHORTEST: f64 = 1.0 / 64.0;
/// The farthest beat whose ticks an `f64` holds exactly, roughly.
pub const FARTHEST: f64 = 1e7;

/// The nearest, for beats from 0 up, without the library call that `round` is on a plain x86-64.
pub fn ticks(beats: f64) -> Tick {
    (beats * BEAT as f64 + 0.5) as Tick
}

pub fn in_beats(ticks: Tick) -> f64 {
    ticks as f64 / BEAT as f64
}

/// The first line, at or after `from`, of a grid that has a line on `origin`.
pub fn line(origin: Tick, step: Tick, from: Tick) -> Tick {
    from + (origin - from).rem_euclid(step)
}
