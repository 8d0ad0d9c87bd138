//! `--log-input` and `--replay`, with no devices.
#![cfg(target_os = "linux")]

use crate::headless::headless;
use crate::*;

fn bytes(run: &Run, name: &str) -> Vec<u8> {
    std::fs::read(run.path(name)).unwrap()
}

fn replay(live: &Run, flags: &str) -> Run {
    Run::start(example("tangle"), &format!("--replay {} {flags}", live.path("take.log").display()))
}

fn perform(flags: &str) -> Run {
    Run::start(headless("tangle"), &format!("--log-input take.log {flags}"))
}

#[test]
fn a_replay_renders_the_file_that_was_recorded_and_the_same_pictures_at_any_size() {
    let live = perform(
        "--record live.wav --record live/%d.png --seconds 1.5 --rate 44100 --fps 20 --set level=0.2",
    );
    let live = live.ends_with(0);
    let again = replay(&live, "--render again.wav --render again/%d.png").ends_with(0);
    assert_eq!(again.text("stderr"), "");
    assert!(bytes(&live, "live.wav") == bytes(&again, "again.wav"));
    let count = |run: &Run, folder| std::fs::read_dir(run.path(folder)).unwrap().count();
    assert_eq!((count(&live, "live"), count(&again, "again")), (31, 31));
    for frame in 0..30 {
        let same = bytes(&live, &format!("live/{frame}.png"))
            == bytes(&again, &format!("again/{frame}.png"));
        assert!(same, "frame {frame} differs");
    }

    let large =
        replay(&live, "--render last.png --render part.wav --size 640x480 --from 0.5 --seconds 1");
    let large = large.ends_with(0);
    assert_eq!(Picture::read(&large.path("last.png")).size, (640, 480));
    assert!(
        read_wav(&large.path("part.wav")).1 == read_wav(&live.path("live.wav")).1[22_050..44_100]
    );
}

#[test]
fn a_replay_also_plays_live() {
    let live = perform("--record live.wav --seconds 0.5").ends_with(0);
    let flags = format!("--replay {} --record again.wav", live.path("take.log").display());
    let again = Run::start(headless("tangle"), &flags).ends_with(0);
    let [first, second] =
        [live.path("live.wav"), again.path("again.wav")].map(|it| read_wav(&it).1);
    assert!(peak(&first) > 0.05 && second[..first.len()] == first);
}

#[test]
fn the_log_of_a_run_that_was_killed_replays_up_to_the_cut() {
    let live = perform("--record live.wav");
    let size = |name| std::fs::metadata(live.path(name)).map_or(0, |file| file.len());
    assert!(
        eventually(|| (size("live.wav") > 400_000 && size("take.log") > 0).then_some(())).is_some()
    );
    tool("kill", &["-KILL", &live.pid()]);
    let again = replay(&live, "--render again.wav").ends_with(0);
    assert!(again.text("stderr").contains("is cut short, so it is replayed up to"));
    let [first, second] =
        [live.path("live.wav"), again.path("again.wav")].map(|it| read_wav(&it).1);
    let shared = first.len().min(second.len());
    assert!(shared > 4800 && first[..shared] == second[..shared]);
}

#[test]
fn what_cannot_be_logged_or_replayed_is_named_and_no_file_is_harmed() {
    for (flags, cause) in [
        ("--replay missing.log", "cannot replay \"missing.log\": No such file"),
        ("--replay kept.wav", "cannot replay \"kept.wav\": it is not an input log"),
        ("--replay kept.wav --seed 1", "cannot be used with '--seed <N>'"),
        ("--log-input kept.wav --render a.wav", "cannot be used with '--render <FILE>'"),
        ("--log-input kept.wav --record kept.wav", "it is named twice"),
        ("--log-input kept.wav --set levle=1", "no control is named \"levle\""),
        ("--log-input nowhere/take.log", "its folder does not exist"),
        ("--log-sound", "--log-input <FILE>"),
    ] {
        let run = Run::start(headless("tangle"), flags).ends_with(2);
        assert!(run.text("stderr").contains(cause), "{flags}: {}", run.text("stderr"));
        assert_eq!(run.text("kept.wav"), "precious");
    }
    let live = perform("--seconds 0.1").ends_with(0);
    let over =
        replay(&live, &format!("--render a.wav --stats {}", live.path("take.log").display()));
    assert!(over.ends_with(2).text("stderr").contains("it is the log that is being replayed"));
}

#[test]
fn a_full_disk_is_reported_and_the_piece_plays_on() {
    let run =
        Run::start(headless("tangle"), "--log-input /dev/full --record live.wav --seconds 0.5");
    let run = run.ends_with(1);
    assert!(run.text("stderr").contains("No space left on device"), "{}", run.text("stderr"));
    assert!(read_wav(&run.path("live.wav")).1.len() >= 24_000);
}
