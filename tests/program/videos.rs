//! Pieces that play a video, as programs.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::ffmpeg::Movie;
use crate::headless::headless;
use crate::*;

/// Runs the piece that shows a video.
fn showing(path: &std::path::Path) -> Command {
    let mut command = headless("video");
    command.env("VIDEO", path);
    command
}

#[test]
fn a_video_is_read_by_any_name_and_a_stretch_of_it_is_the_same_as_the_whole() {
    let made = run("trails", "--render=-a:%d'.mp4 --seconds 3 --fps 24");
    let frame = |flags: &str| {
        let mut command = showing("-a:%d'.mp4".as_ref());
        command.current_dir(made.path("")).args(flags.split(' '));
        assert!(
            command.args(["--fps", "10", "--seconds", "2.75"]).output().unwrap().status.success()
        );
    };
    frame("--render whole/%d.png");
    frame("--render part/%d.png --from 2.6");
    let [whole, part, before] =
        ["whole/27.png", "part/27.png", "part/26.png"].map(|name| Picture::read(&made.path(name)));
    assert!(whole.lit() > 5000 && whole == part && whole != before);
}

#[test]
fn a_video_that_is_being_played_is_not_written_over() {
    let made = run("bars", "--render a.mp4 --seconds 0.1");
    let (path, before) = (made.path("a.mp4"), std::fs::read(made.path("a.mp4")).unwrap());
    let run = Run::start(showing(&path), &format!("--render {}", path.display())).ends_with(1);
    assert!(run.text("stderr").contains("it is a video that the piece is playing"));
    assert!(std::fs::read(path).unwrap() == before);
}

#[test]
fn a_video_that_is_cut_short_plays_what_it_has_and_says_so_once() {
    let made = run("trails", "--render a.mp4 --seconds 2 --fps 30");
    let bytes = std::fs::read(made.path("a.mp4")).unwrap();
    std::fs::write(made.path("a.mp4"), &bytes[..bytes.len() / 2]).unwrap();
    let run = Run::start(showing(&made.path("a.mp4")), "--render %d.png --seconds 2 --fps 5")
        .ends_with(0);
    assert_eq!(
        run.text("stderr").matches("a.mp4\" is damaged").count(),
        1,
        "{}",
        run.text("stderr")
    );
    let [early, late, last] = [1, 8, 9].map(|n| Picture::read(&run.path(&format!("{n}.png"))));
    assert!(early.lit() > 0 && late.lit() > early.lit() && late == last);
}

#[test]
fn a_video_that_vanishes_ends_a_render_but_not_a_recording() {
    for (flag, frames) in [("--render", 1), ("--record", 5)] {
        let made = run("bars", "--render a.mp4 --seconds 0.1");
        let mut command = showing(&made.path("a.mp4"));
        command.env("VANISH", "1");
        let run =
            Run::start(command, &format!("{flag} b.mp4 --seconds 0.45 --fps 10")).ends_with(1);
        let said = run.text("stderr");
        assert!(
            said.matches("cannot read the video").count() == 1 && said.contains("No such file"),
            "{said}"
        );
        assert_eq!(Movie(&run.path("b.mp4")).frames().len(), frames);
    }
}

#[test]
fn a_video_with_no_ffmpeg_to_read_it_names_the_remedy() {
    let mut command = showing("kept.wav".as_ref());
    command.env("PATH", "/nowhere");
    let said = Run::start(command, "--render a.png").ends_with(1).text("stderr");
    assert!(said.contains("`ffprobe` program, which was not found; install ffmpeg"), "{said}");
}
