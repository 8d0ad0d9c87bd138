//! Video files as textures. The tests make their own with ffmpeg.

mod files;
mod playing;

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::studio::*;

/// A file in a folder of its own.
struct Clip {
    path: PathBuf,
    _folder: TempDir,
}

impl Clip {
    /// What ffmpeg makes with these options.
    #[track_caller]
    fn new(name: impl AsRef<std::path::Path>, options: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let mut command = Command::new("ffmpeg");
        command.args(["-v", "error"]).args(options.split_whitespace()).arg(&path);
        assert!(command.status().unwrap().success());
        Self { path, _folder: folder }
    }

    /// A clip whose frames show their own numbers, as eight bars that are black or white.
    #[track_caller]
    fn counting(name: &str, fps: u32, frames: u32, options: &str) -> Self {
        let bars = "geq=lum='16+219*mod(floor(N/pow(2,floor(X/8))),2)':cb=128:cr=128";
        let source = format!("color=s=64x16:r={fps},trim=end_frame={frames},{bars}");
        Self::new(name, &format!("-f lavfi -i {source} {options}"))
    }

    #[track_caller]
    fn open(&self) -> Video {
        Video::open(&self.path).unwrap()
    }
}

/// A piece that shows a video on every frame, after `control` has been given that frame's number.
fn showing(video: &Video, mut control: impl FnMut(&Video, u64) + Send + 'static) -> Studio {
    let video = video.clone();
    Studio::new(|window| {
        each_frame(move |frame| {
            control(&video, frame);
            window.background(&video);
        });
    })
}

/// The number that a counting clip shows.
fn number(shot: &Shot) -> u64 {
    (0..8).map(|bit| u64::from(shot.at(25 * bit / 2 - 44, 0)[1] > 128) << bit).sum()
}

fn numbers(studio: &mut Studio, frames: usize) -> Vec<u64> {
    (0..frames).map(|_| number(&studio.after(1))).collect()
}
