//! A video as plain data: a file and a place in it. The backend does the decoding.

use std::path::PathBuf;
use std::sync::Arc;

use glam::UVec2;
use serde::{Deserialize, Serialize};

/// What is known of a video file. Each `Arc` that holds one is decoded by itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Footage {
    /// Where it is, whatever the working folder.
    pub path: PathBuf,
    /// Its width and height as it is shown: upright, with square pixels.
    pub size: UVec2,
    /// How long it lasts.
    pub seconds: f64,
    /// Its frames per second, on average.
    pub fps: f64,
    /// The time that the file gives its first frame, in microseconds.
    pub origin: i64,
    /// Its codec, by ffmpeg's name.
    pub codec: String,
    /// Whether it says which matrix its colours were coded with.
    pub is_tagged: bool,
    /// Whether it is known to have no transparency.
    pub is_opaque: bool,
}

/// A place in a video, and where it is heading.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Playhead {
    /// The video.
    #[serde(with = "super::wire::shared")]
    pub footage: Arc<Footage>,
    /// Microseconds from its first frame. It shows the last frame that starts no later.
    pub micros: i64,
    /// Whether earlier frames are wanted next.
    pub is_reversed: bool,
    /// Whether one end is followed by the other.
    pub is_looped: bool,
}
