//! Videos that are rendered and recorded, judged by decoding them.

use crate::ffmpeg::{Movie, assert_near};
use crate::*;

const BARS: [[u8; 3]; 8] = [
    [0, 0, 0],
    [255, 0, 0],
    [0, 255, 0],
    [255, 255, 0],
    [0, 0, 255],
    [255, 0, 255],
    [51, 102, 153],
    [255, 255, 255],
];
const BOTH: &str = "--seed 1 --render a.mp4 --render a.webm";

#[test]
fn colours_come_back_as_they_were_drawn_and_are_tagged() {
    let run = run("bars", &format!("{BOTH} --seconds 0.1"));
    assert_eq!(run.text("stderr"), "");
    for (name, codecs) in [("a.mp4", ["h264", "aac"]), ("a.webm", ["vp9", "opus"])] {
        let (path, tags) =
            (run.path(name), "color_range,color_space,color_transfer,color_primaries");
        let movie = Movie(&path);
        assert_eq!(["v", "a"].map(|stream| movie.facts(stream, "codec_name")), codecs);
        assert_eq!(movie.facts("v", &format!("pix_fmt,{tags}")), "yuv420p,tv,bt709,bt709,bt709");
        let frames = movie.frames();
        assert_eq!(frames.len(), 6);
        for (bar, color) in BARS.into_iter().enumerate() {
            assert_near(frames[5][16 * 128 + 16 * bar + 8], color, 3);
        }
    }
}

#[test]
fn any_size_is_kept_exactly() {
    for size in ["1x1", "2x2", "101x57", "3x400"] {
        let run = run("clapper", &format!("{BOTH} --from 1 --seconds 1.05 --size {size}"));
        assert_eq!(run.text("stderr").matches("4:4:4").count(), usize::from(size != "2x2"));
        for path in ["a.mp4", "a.webm"].map(|name| run.path(name)) {
            assert_eq!(Movie(&path).facts("v", "width,height"), size.replace('x', ","));
            let frames = Movie(&path).frames();
            assert_eq!(frames.len(), 3);
            frames[2].iter().for_each(|&pixel| assert_near(pixel, [0, 0, 255], 3));
        }
    }
}

/// Checks the clapper's frames and its tone against a piece's clock that starts at `from`.
#[track_caller]
fn assert_in_step(path: &std::path::Path, fps: f64, from: f64, until: f64) {
    let (movie, first) = (Movie(path), (from * fps).ceil());
    let (frames, times) = (movie.frames(), movie.times("v"));
    assert_eq!(frames.len() as f64, (until * fps).ceil() - first, "{path:?} at {fps}");
    for (n, (frame, time)) in frames.iter().zip(&times).enumerate() {
        assert!((time - times[0] - n as f64 / fps).abs() < 0.0011, "frame {n} is at {time}");
        let color = match (first + n as f64) / fps {
            ..0.5 => [0; 3],
            ..2.0 => [0, 0, 255],
            _ => [255; 3],
        };
        assert_near(frame[0], color, 4);
    }
    let (samples, zero) = (movie.samples(), movie.times("a")[0] - times[0] + first / fps);
    let at = |sample: usize| zero + sample as f64 / 96_000.0;
    let onset = at(samples.iter().position(|sample| sample.abs() > 0.2).unwrap());
    // Opus has a start of its own, which Matroska's times and ffmpeg's versions count differently.
    let within = if movie.facts("a", "codec_name") == "opus" { 0.008 } else { 0.002 };
    assert!((onset - 2.0).abs() < within, "{path:?}: the tone starts at {onset}");
    // AAC ends with a whole block.
    assert!((until - within..until + 0.025).contains(&at(samples.len())), "{}", at(samples.len()));
}

#[test]
fn sound_and_picture_are_in_step_and_whole_at_any_rates() {
    for (fps, rate, from) in [(29.97, 44_100, 0.0), (0.5, 1_000, 0.0), (24.0, 192_000, 1.23)] {
        let flags = format!("{BOTH} --fps {fps} --rate {rate} --from {from} --seconds 3");
        let run = run("clapper", &flags);
        assert_in_step(&run.path("a.mp4"), fps, from, 3.0);
        assert_in_step(&run.path("a.webm"), fps, from, 3.0);
    }
}

#[test]
fn every_channel_is_kept_in_its_place() {
    for count in [1, 6, 64] {
        let mut command = example("channels");
        command.env("CHANNELS", count.to_string());
        let flags = format!("{BOTH} --channels {count} --seconds 0.3 --fps 10");
        let run = Run::start(command, &flags).ends_with(0);
        for path in ["a.mp4", "a.webm"].map(|name| run.path(name)) {
            assert_eq!(Movie(&path).facts("a", "channels"), count.to_string());
            let samples = Movie(&path).samples();
            for channel in 0..count {
                let own = samples[4800 * count + channel..].iter().step_by(count).take(4800);
                let level = (own.map(|x| x * x).sum::<f32>() / 2400.0).sqrt();
                let played = 0.1 + 0.7 * channel as f32 / count as f32;
                assert!((level - played).abs() < 0.005, "{path:?}: {level} on {channel}");
            }
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_is_only_a_name() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let names: [&[u8]; 6] = [
        b"-x.mp4",
        b"a:b.mp4",
        b"pipe:1.webm",
        b"%d.mp4",
        b"it's \"a\" $(b); c.MP4",
        b"\xff\n.mp4",
    ];
    let mut command = example("bars");
    command.args(names.map(|name| OsStr::from_bytes(&[b"--render=", name].concat()).to_owned()));
    let run = Run::start(command, "--seconds 0.05").ends_with(0);
    for name in names {
        assert_eq!(Movie(&run.path("").join(OsStr::from_bytes(name))).frames().len(), 3);
    }
    assert_eq!(std::fs::read_dir(run.path("")).unwrap().count(), names.len() + 3);
}

#[test]
fn one_frame_is_a_film_too() {
    // With no `--seconds`, this piece is over as soon as it has drawn.
    let run = run("chart", &format!("{BOTH} --render %d.png"));
    assert!(
        Picture::read(&run.path("0.png")).is(25, 25, [255, 0, 0]) && !run.path("1.png").exists()
    );
    for path in ["a.mp4", "a.webm"].map(|name| run.path(name)) {
        let frames = Movie(&path).frames();
        assert_eq!(frames.len(), 1);
        assert_near(frames[0][25 * 200 + 25], [255, 0, 0], 3);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_recording_fills_in_the_frames_that_were_skipped_and_ends_with_its_sound() {
    let flags = "--fps 20 --seconds 1 --record a.mp4 --record a.webm";
    let live = Run::start(headless::headless("stutter"), flags).ends_with(0);
    for path in ["a.mp4", "a.webm"].map(|name| live.path(name)) {
        let (frames, seconds) = (Movie(&path).frames(), Movie(&path).samples().len() as f64 / 96e3);
        assert!(frames.len() == 21 && (1.05..1.075).contains(&seconds), "{seconds}");
        // On a busy machine the very first frames may merge, and those are black.
        let drawn: Vec<_> = frames.iter().skip_while(|frame| frame[0][0] < 9).collect();
        assert!(drawn.len() > 6);
        drawn.iter().for_each(|frame| assert_near(frame[25 * 200 + 25], [255, 0, 0], 4));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_recording_has_its_sound_from_before_the_first_window() {
    let flags = "--fps 10 --seconds 2.45 --record a.mp4";
    let path = &Run::start(headless::headless("clapper"), flags).ends_with(0);
    let (frames, samples) =
        (Movie(&path.path("a.mp4")).frames(), Movie(&path.path("a.mp4")).samples());
    let onset = samples.iter().position(|sample| sample.abs() > 0.2).unwrap();
    assert!(frames.len() == 25 && onset.abs_diff(192_000) < 200, "{onset}");
    assert_near(frames[4][0], [0; 3], 4);
    assert_near(frames[24][0], [255; 3], 4);
}
