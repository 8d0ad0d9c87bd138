//! Videos when ffmpeg is missing, slow or failing, and when the run is refused or stopped.
#![cfg(target_os = "linux")]

use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::ffmpeg::{Movie, stand_in};
use crate::headless::headless;
use crate::*;

/// Lets the question about encoders through, so that the rest of a script is about the film.
const ASKED: &str = r#"case "$*" in *-encoders*) exec ffmpeg "$@";; esac"#;

/// Runs a piece that is to be refused, and gives what it said. No file may have changed.
#[track_caller]
fn refused(mut command: Command, flag: &str, flags: &str, status: i32) -> String {
    let folder = tempfile::tempdir().unwrap();
    let kept = folder.path().join("kept.mp4");
    std::fs::write(&kept, "precious").unwrap();
    command.arg(flag).arg(&kept);
    let run = Run::start(command, &format!("--seed 1 {flags}")).ends_with(status);
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "precious");
    assert_eq!(run.text("kept.wav"), "precious");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    run.text("stderr")
}

#[test]
fn a_missing_ffmpeg_or_encoder_is_named_with_the_remedy_before_anything_is_written() {
    for flag in ["--render", "--record"] {
        let mut command = headless("bars");
        command.env("PATH", "/nowhere");
        let said = refused(command, flag, &format!("{flag} kept.wav"), 1);
        assert!(said.contains("`ffmpeg` program, which was not found; install ffmpeg"), "{said}");
    }
    let mut command = example("bars");
    let _script = stand_in(&mut command, r#"ffmpeg "$@" | grep -v libvpx-vp9"#);
    let said = refused(command, "--render", "--render kept.wav --render a.webm", 1);
    assert!(said.contains("\"a.webm\": this ffmpeg has no libvpx-vp9 encoder; install"), "{said}");
}

#[test]
fn a_run_that_is_refused_or_has_nothing_to_save_leaves_the_file_alone() {
    for (name, flag, flags, status, named) in [
        ("bars", "--render", "--set x=1", 2, "\"x\""),
        ("bars", "--record", "--set x=1", 2, "\"x\""),
        ("bars", "--record", "--from 1", 2, "--from needs --render"),
        ("note", "--render", "", 1, "the piece opened no window"),
        ("note", "--record", "--seconds 0.1", 1, "the piece opened no window"),
        ("chart", "--render", "--from 5 --render kept.wav", 1, "ended at 0.00 s, before --from"),
        ("bars", "--render", "--from 0.2 --seconds 0.8 --fps 1", 1, "no frame was saved"),
    ] {
        let said = refused(headless(name), flag, flags, status);
        assert!(said.contains(named), "{flags}: {said}");
    }
}

#[test]
fn a_failure_is_told_in_ffmpegs_words_and_live_the_piece_and_its_other_files_go_on() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["full.mp4", "full.webm"] {
        let full = folder.path().join(name);
        std::os::unix::fs::symlink("/dev/full", &full).unwrap();
        let flags = format!("--seconds 0.2 --render {}", full.display());
        let said = Run::start(example("trails"), &flags).ends_with(1).text("stderr");
        assert!(
            said.contains(&format!("{name}\": ffmpeg says: ")) && said.contains("No space"),
            "{said}"
        );
    }

    let mut command = headless("trails");
    // It says more than a pipe holds before it reads anything.
    let failing = "seq 100000 >&2; echo '[x @ 0x1] [error] Out of film' >&2; exit 1";
    let script = format!("{ASKED}\ncase \"$*\" in *bad.mp4) {failing};; esac\nexec ffmpeg \"$@\"");
    let _script = stand_in(&mut command, &script);
    let flags = "--seconds 0.95 --fps 20 --record bad.mp4 --record good.mp4 --stats stats.json";
    let live = Run::start(command, flags).ends_with(1);
    let (said, line) =
        (live.text("stderr"), "\"bad.mp4\": ffmpeg says: Out of film; the piece goes on");
    assert_eq!(said.matches(line).count(), 1, "{said}");
    assert_eq!(live.stats()["seconds"], 1.0);
    assert_eq!(Movie(&live.path("good.mp4")).frames().len(), 20);
}

fn has_begun(run: &Run, name: &str) {
    eventually(|| std::fs::metadata(run.path(name)).ok().filter(|file| file.len() > 0)).unwrap();
}

#[test]
fn ctrl_c_at_a_terminal_leaves_a_whole_film() {
    for flag in ["--render", "--record"] {
        let mut command = headless("trails");
        command.process_group(0);
        let run = Run::start(command, &format!("{flag} a.mp4 --seconds 9999 --stats stats.json"));
        has_begun(&run, "a.mp4");
        tool("kill", &["-INT", "--", &format!("-{}", run.pid())]);
        let run = run.ends_with(0);
        let (path, seconds) = (run.path("a.mp4"), run.stats()["seconds"].as_f64().unwrap());
        let frames = Movie(&path).frames().len() as f64;
        assert!((-0.01..1.0).contains(&(frames - seconds * 60.0)), "{frames} in {seconds} s");
        assert!((0.0..0.025).contains(&(Movie(&path).samples().len() as f64 / 96e3 - seconds)));
    }
}

#[test]
fn a_killed_render_leaves_a_film_that_plays() {
    let mut command = example("trails");
    let _script = stand_in(&mut command, &format!("{ASKED}\nffmpeg \"$@\"; touch done"));
    let run = Run::start(command, "--render a.mp4 --seconds 9999");
    has_begun(&run, "a.mp4");
    tool("kill", &["-KILL", &run.pid()]);
    eventually(|| run.path("done").exists().then_some(())).unwrap();
    assert!(!Movie(&run.path("a.mp4")).frames().is_empty());
}

#[test]
fn six_hundred_frames_to_a_slow_encoder_all_arrive_and_memory_stays_flat() {
    // It takes 60 frames, stands still, and notes the piece's peak memory early and late.
    let note = "grep VmHWM /proc/$PPID/status >>peaks";
    let take = |frames: usize| format!("head -c {}", frames * 256 * 192 * 3);
    let slow = format!("{}; {note}; sleep 2; {}; {note}; cat", take(60), take(530));
    let mut command = example("trails");
    let _script = stand_in(&mut command, &format!("{ASKED}\n({slow}) | ffmpeg \"$@\""));
    let run = Run::start(command, "--render a.mp4 --seconds 10 --size 256x192").ends_with(0);
    assert_eq!(Movie(&run.path("a.mp4")).times("v").len(), 600);
    let peaks = run.text("peaks");
    let kib: Vec<u64> = peaks.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    // The frames between the two come to 76 MiB.
    assert!(kib[1] - kib[0] < 16 << 10, "{peaks}");
}

#[test]
fn a_recording_loses_no_time_to_an_encoder_that_stands_still() {
    let mut command = headless("trails");
    let wait = "until test -s stats.json; do sleep 0.1; done";
    let _script = stand_in(&mut command, &format!("{ASKED}\n{wait}; exec ffmpeg \"$@\""));
    let flags = "--record a.mp4 --seconds 0.95 --fps 600 --size 64x48 --stats stats.json";
    let live = Run::start(command, flags).ends_with(0);
    let path = live.path("a.mp4");
    assert_eq!(Movie(&path).times("v").len(), 600);
    assert!(Movie(&path).samples()[..90_000].chunks(960).all(|part| peak(part) > 0.001));
}
