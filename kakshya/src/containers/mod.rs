//! Sounds and images. Each is [`Shaped`](crate::data::Shaped), and so has every operation.

mod image;
mod recording;
mod sound;
mod stream;

pub use image::Image;
pub use recording::Recording;
pub use sound::{Sound, SoundError};
pub use stream::SoundStream;

use crate::data::{Modality, Role, Shape};

fn sound_shape(frames: usize, channels: usize, rate: f64) -> Shape {
    Shape { rate, ..Shape::new(Modality::Audio, [(Role::Time, frames), (Role::Channel, channels)]) }
}
