//! Real windows, with real key, pointer and wheel events.

use crate::*;

const BACKGROUND: [u8; 3] = [51, 102, 153];
const RED: [u8; 3] = [255, 0, 0];

fn xdotool(script: &str) {
    tool("xdotool", &script.split_whitespace().collect::<Vec<_>>());
}

/// The probe with two windows, set apart, since there is no window manager to do that.
fn pair(scale_factor: f32, flags: &str) -> (Run, [String; 2]) {
    xdotool("mousemove 1919 1079");
    let mut command = example("pair");
    command.env("WINIT_X11_SCALE_FACTOR", scale_factor.to_string());
    let run = Run::start(command, &format!("--block 1024 {flags}"));
    let windows = ["^One$", "^Two$"].map(window_named);
    xdotool(&format!("windowmove --sync {} 1000 600", windows[1]));
    (run, windows)
}

#[track_caller]
fn shows(run: &Run, window: &str, is_right: impl Fn(&Picture) -> bool) {
    let found = eventually(|| Some(screenshot(run, window)).filter(&is_right));
    assert!(found.is_some(), "{}", run.text("stderr"));
}

/// What the probe has said that begins with any of these, without the window's name.
fn said(run: &Run, beginnings: &[&str]) -> Vec<String> {
    let is_wanted = |line: &&str| beginnings.iter().any(|it| line.starts_with(it));
    run.text("stdout").lines().filter(is_wanted).map(|line| line[4..].into()).collect()
}

#[test]
fn keys_reach_the_window_that_has_the_focus_and_are_let_go_with_it() {
    let (run, [one, two]) = pair(1.0, "");
    xdotool(&format!("windowfocus --sync {one} key a shift+b ctrl+c keydown w"));
    run.wait_for("stdout", "One KeyRepeat(W");
    xdotool(&format!("windowfocus --sync {two} keyup w key Up"));
    run.wait_for("stdout", "Two KeyUp(Up)");
    assert_eq!(said(&run, &["One Typed"])[..3], ["Typed('a')", "Typed('B')", "Typed('w')"]);
    let downs = said(&run, &["One KeyDown"]);
    let keys: Vec<_> = downs.iter().map(|line| &line[8..line.find(',').unwrap()]).collect();
    assert_eq!(keys, ["A", "ShiftLeft", "B", "ControlLeft", "C", "W"]);
    assert!(downs[2].contains("shift: true") && downs[4].contains("shift: false, control: true"));
    assert_eq!(
        said(&run, &["One KeyUp(W", "One Foc"]),
        ["Focused(true)", "KeyUp(W)", "Focused(false)"]
    );
    assert_eq!(said(&run, &["Two KeyDown"]).len(), 1);
}

#[test]
fn pointer_and_drawing_agree_at_every_scale_factor_and_recordings_keep_their_size() {
    for factor in [1.0, 1.5, 2.0] {
        let (run, [one, two]) = pair(factor, "--record last.png");
        let real = |logical: f32| (logical * factor) as usize;
        let (x, y) = (real(150.0), real(20.0));
        xdotool(&format!("mousemove --window {one} {x} {y} mousedown 1"));
        xdotool(&format!("mousemove --window {one} {} {} mouseup 1", real(40.0), real(60.0)));
        run.wait_for("stdout", "One ButtonUp(Left, Vec2(-60.0, -10.0))");
        run.wait_for(
            "stdout",
            "One Dragged { button: Left, from: Vec2(50.0, 30.0), to: Vec2(-60.0, -10.0)",
        );
        shows(&run, &one, |shot| {
            let is_square =
                shot.is(x - real(2.0), y - real(2.0), RED) && shot.is(x + real(2.0), y, BACKGROUND);
            shot.size == (real(200.0), real(100.0)) && is_square
        });
        shows(&run, &two, |shot| shot.is(x, y, BACKGROUND));
        run.interrupt();
        let last = Picture::read(&run.ends_with(0).path("last.png"));
        assert!(last.size == (200, 100) && last.is(150, 20, RED));
    }
}

#[test]
fn the_wheel_turns_by_notches() {
    let (run, [_, two]) = pair(1.0, "");
    xdotool(&format!("mousemove --window {two} 9 9 click 4 click 5 click 7 click 3"));
    run.wait_for("stdout", "Two ButtonUp(Right");
    let mut turns = said(&run, &["Two Wheel"]);
    // winit counts both halves of a simulated click.
    turns.dedup();
    assert_eq!(turns, ["Wheel(Vec2(0.0, 1.0))", "Wheel(Vec2(0.0, -1.0))", "Wheel(Vec2(1.0, 0.0))"]);
}

#[test]
fn a_window_of_another_shape_shows_more_and_the_pointer_follows() {
    // At this rate, the picture must follow the resizing with no frame to prompt it.
    let (run, [one, _]) = pair(1.0, "--fps 2");
    shows(&run, &one, |shot| shot.is(0, 0, BACKGROUND));
    xdotool(&format!("windowsize --sync {one} 400 400"));
    run.wait_for("stdout", "One sees [200, 200]");
    xdotool(&format!("mousemove --window {one} 100 20 click 1"));
    run.wait_for("stdout", "One ButtonDown(Left, Vec2(-50.0, 90.0))");
    shows(&run, &one, |shot| {
        shot.size == (400, 400) && shot.is(100, 20, RED) && shot.is(9, 200, BACKGROUND)
    });
}

#[test]
fn a_hidden_window_leaves_the_other_running_and_returns_with_its_picture() {
    let (run, [one, two]) = pair(1.0, "");
    xdotool(&format!("mousemove --window {one} 50 50 click 1"));
    run.wait_for("stdout", "One ButtonUp");
    xdotool(&format!("windowunmap --sync {one} mousemove --window {two} 70 70 click 1"));
    shows(&run, &two, |shot| shot.is(70, 70, RED));
    xdotool(&format!("windowmap --sync {one}"));
    shows(&run, &one, |shot| shot.is(50, 50, RED));
}

#[test]
fn the_run_ends_when_the_user_closes_the_last_window() {
    let (run, [one, two]) = pair(1.0, "--stats stats.json");
    press_close(&one);
    run.wait_for("stdout", "One Closed");
    xdotool(&format!("mousemove --window {two} 70 70 click 1"));
    shows(&run, &two, |shot| shot.is(70, 70, RED));
    press_close(&two);
    let stats = run.ends_with(0).stats();
    assert!(stats["frame_rate"].as_f64() > Some(0.0) && stats["audio_heap_calls"] == 0, "{stats}");
}

#[test]
fn a_window_that_the_piece_closes_or_another_program_destroys_is_gone() {
    let (run, [one, two]) = pair(1.0, "");
    xdotool(&format!("windowfocus --sync {one} key q"));
    run.wait_for("stdout", "One Closed");
    let is_there = || {
        Command::new("xdotool")
            .args(["search", "--name", "^One$"])
            .output()
            .unwrap()
            .status
            .success()
    };
    assert!(eventually(|| (!is_there()).then_some(())).is_some());
    xdotool(&format!("windowclose {two}"));
    assert!(!run.ends_with(0).text("stderr").contains("panicked"));
}

#[test]
fn fullscreen_fills_the_monitor_that_is_named() {
    for flag in ["--fullscreen", "--fullscreen 1", "--fullscreen SCR"] {
        let (run, [one, two]) = pair(2.0, &format!("--fps 5 {flag}"));
        run.wait_for("stdout", "One sees [200, 112.5]");
        shows(&run, &one, |shot| shot.size == (1920, 1080) && shot.is(1919, 0, BACKGROUND));
        assert_eq!(screenshot(&run, &two).size, (400, 200));
    }
    let said = Run::start(example("pair"), "--fullscreen beamer").ends_with(1).text("stderr");
    assert!(
        said.contains("no monitor matches \"beamer\"; found: 1 \"screen\" (1920 × 1080)"),
        "{said}"
    );
}

#[test]
fn lag_is_measured_and_told_once_with_the_remedy() {
    let run = Run::start(example("sluggard"), "--block 1024 --stats stats.json");
    run.wait_for("stdout", "slow: true");
    run.wait_for("stderr", "the picture lags");
    run.interrupt();
    let run = run.ends_with(0);
    let said = run.text("stderr");
    assert!(said.matches("the picture lags").count() == 1 && said.contains("--fps"), "{said}");
    assert!(run.stats()["frame_rate"].as_f64().unwrap() < 11.0);
}
