//! Reading a video: what it is, its frames by their times, and its sound.

mod decoder;
mod probe;
mod run;
mod shelf;
mod sound;

pub use decoder::Decoder;
pub use probe::{is_open, open};
pub use run::Shot;
pub use sound::sound;

fn micros(seconds: f64) -> i64 {
    (seconds * 1e6).round() as i64
}
