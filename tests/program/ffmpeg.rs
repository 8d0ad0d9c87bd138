//! Looking into video files with ffmpeg's programs, and standing in for them.

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

/// A video file.
pub struct Movie<'a>(pub &'a Path);

impl Movie<'_> {
    /// Runs a program on it, which must find nothing to complain of.
    #[track_caller]
    fn through(&self, program: &str, options: &str) -> Vec<u8> {
        let mut command = Command::new(program);
        command.args(["-v", "error", "-i"]).arg(self.0).args(options.split_whitespace());
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && said.is_empty(), "{:?}: {said}", self.0);
        output.stdout
    }

    /// Facts about its stream `v` or `a`, in ffprobe's order, with commas between them.
    #[track_caller]
    pub fn facts(&self, stream: &str, names: &str) -> String {
        let options = format!("-select_streams {stream} -show_entries stream={names} -of csv=p=0");
        String::from_utf8(self.through("ffprobe", &options)).unwrap().trim().into()
    }

    /// When each frame of a stream starts, in seconds.
    pub fn times(&self, stream: &str) -> Vec<f64> {
        let options =
            format!("-select_streams {stream} -show_entries frame=pts_time -of default=nw=1:nk=1");
        let text = String::from_utf8(self.through("ffprobe", &options)).unwrap();
        text.lines().map(|line| line.parse().unwrap()).collect()
    }

    /// Its frames' pixels, as a player that assumes BT.709 shows them.
    #[track_caller]
    pub fn frames(&self) -> Vec<Vec<[u8; 3]>> {
        let sides = self.facts("v", "width,height");
        let pixels = sides.split(',').map(|side| side.parse::<usize>().unwrap()).product();
        let filter = "scale=in_color_matrix=bt709:in_range=tv:flags=accurate_rnd+full_chroma_int";
        let options = format!("-vf {filter},settb=1,setpts=N -r 1 -pix_fmt rgb24 -f rawvideo -");
        self.through("ffmpeg", &options).as_chunks().0.chunks(pixels).map(Vec::from).collect()
    }

    /// Its sound at 48 kHz, interleaved.
    #[track_caller]
    pub fn samples(&self) -> Vec<f32> {
        let bytes = self.through("ffmpeg", "-ar 48000 -f f32le -");
        bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
    }
}

#[track_caller]
pub fn assert_near(found: [u8; 3], color: [u8; 3], within: u8) {
    let is_near = found.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= within);
    assert!(is_near, "{found:?} is not {color:?}");
}

/// Has `command` find a shell script in place of ffmpeg, for as long as the result is kept. In the
/// script, `ffmpeg` is the real one.
#[cfg(unix)]
pub fn stand_in(command: &mut Command, script: &str) -> TempDir {
    let (folder, path) = (tempfile::tempdir().unwrap(), std::env::var("PATH").unwrap());
    let (text, program) = (folder.path().join("text"), folder.path().join("ffmpeg"));
    std::fs::write(&text, format!("#!/bin/sh\nPATH=\"$REAL_PATH\"\n{script}\n")).unwrap();
    // A file that this process wrote could still be open in another test's child, and so not run.
    crate::tool("install", &[text.to_str().unwrap(), program.to_str().unwrap()]);
    command.env("PATH", format!("{}:{path}", folder.path().display())).env("REAL_PATH", path);
    folder
}
