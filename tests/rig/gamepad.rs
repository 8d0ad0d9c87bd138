//! hidapi against the gamepad that `scripts/rig/with-gamepad` emulates.

use std::process::Command;

use crate::common::*;

fn with_gamepad(command: &Command, flags: &str) -> Run {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/rig/with-gamepad");
    Run::start(wrapped(command, &[script]), flags)
}

fn triveni(flags: &str) -> Run {
    with_gamepad(&Command::new(env!("CARGO_BIN_EXE_triveni")), flags)
}

#[test]
fn a_piece_wakes_the_gamepad_and_hears_it_by_name() {
    let piece = with_gamepad(&example("pad"), "--block 1024 --seconds 120 --stats stats.json");
    piece.wait_for("stdout", "released");
    piece.interrupt();
    let piece = piece.ends_with(0);
    let (heard, said) = (piece.text("stdout"), piece.text("stderr"));
    let of = |start| heard.lines().filter(|line| line.starts_with(start)).collect::<Vec<_>>();
    assert_eq!(of("report"), ["report 0 [10, 246, 1]", "report 0 [127, 0, 130]"]);
    assert_eq!(of("y"), ["y -0.079", "y 0.000"]);
    assert!(said.contains("attached the HID device \"Rig Pad\""), "{said}");
    assert!(said.contains("has no \"Throttle\"; it has X, Y, Button 1, Button 2"), "{said}");
    assert_eq!(piece.stats()["audio_heap_calls"], 0);
}

#[test]
fn the_command_lists_the_gamepad_and_finds_it() {
    let listing = triveni("devices").ends_with(0).text("stdout");
    assert!(
        listing.contains("HID devices\n  Rig Pad [1209:0001, /dev/hidraw0, 42, gamepad]\n"),
        "{listing}"
    );

    let monitor = triveni("monitor --hid --hid nothing --seconds 120");
    monitor.wait_for("stdout", "hid gamepad  has X, Y, Button 1, Button 2");
    monitor.wait_for("stderr", "no HID device matches \"nothing\"; found: Rig Pad");
    monitor.interrupt();
    monitor.ends_with(0);
}
