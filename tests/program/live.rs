//! `triveni live`, with no devices.
#![cfg(target_os = "linux")]

#[path = "../common/live.rs"]
mod sketch;

use std::path::PathBuf;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use sketch::{Sketch, numbers_after};

use crate::headless::without_devices;
use crate::*;

/// Cargo builds one thing at a time, so these would only wait for each other, against the clock.
fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn live(file: &str, flags: &str) -> Run {
    let mut command = without_devices(Command::new(env!("CARGO_BIN_EXE_triveni")));
    command.arg("live").arg(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(file));
    Run::start(command, flags)
}

fn play(sketch: &Sketch, flags: &str) -> Run {
    let run = Run::start(without_devices(sketch.command()), flags);
    run.wait_for("stdout", "count 2");
    run
}

/// Waits until the version with this pitch has played two more beats.
#[track_caller]
fn plays(run: &Run, pitch: &str) {
    let count = || run.text("stdout").matches(&format!("{pitch}: ")).count();
    let before = count();
    assert!(
        eventually(|| (count() >= before + 2).then_some(())).is_some(),
        "{}",
        run.text("stderr")
    );
}

#[test]
fn an_example_renders_the_same_as_a_library_as_it_does_by_itself() {
    let _turn = turn();
    for name in ["bell", "feedback", "gpu_particles", "landscape", "live_set"] {
        let flags = "--render out.wav --render out.png --seconds 0.6 --fps 10 --size 160x90 --seed 3 --strict";
        let (alone, inside) =
            (run(name, flags), live(&format!("examples/{name}.rs"), flags).ends_with(0));
        let pictures = [&alone, &inside].map(|run| Picture::read(&run.path("out.png")));
        assert!(pictures[0] == pictures[1] && pictures[0].lit() > 0, "{name}");
        assert!(read_wav(&alone.path("out.wav")) == read_wav(&inside.path("out.wav")), "{name}");
    }
}

#[test]
fn the_last_good_version_plays_on_through_broken_empty_and_panicking_ones() {
    let (_turn, sketch) = (turn(), Sketch::new());
    sketch.edit("440.0", &[("START", "set_tempo(300.0);")]);
    let run = play(&sketch, "");
    sketch.edit("pitch", &[]);
    run.wait_for("stderr", "cannot find value `pitch`");
    assert!(run.text("stderr").contains("sketch.rs:8:11"), "{}", run.text("stderr"));
    plays(&run, "440.0");
    sketch.save("sketch.rs", "");
    run.wait_for("stderr", "it is not a Triveni module");
    plays(&run, "440.0");
    sketch.edit("550.0", &[("START", "assert!(now().samples() == 0, \"a wrong start\");")]);
    run.wait_for("stderr", "compose panicked: a wrong start");
    assert!(run.text("stderr").contains("sketch.rs:6:5)\nthe new version is discarded"));
    plays(&run, "440.0");

    // What the sketch uses is watched too.
    sketch.save("pitch.rs", "pub const HZ: f32 = 660.0;");
    sketch.edit(
        "pitch::HZ",
        &[("fn compose", "mod pitch;\nfn compose"), ("START", "say!(\"now {}\", pitch::HZ);")],
    );
    run.wait_for("stdout", "now 660");
    sketch.save("pitch.rs", "pub const HZ: f32 = 770.0;");
    run.wait_for("stdout", "now 770");
    plays(&run, "pitch::HZ");
    run.interrupt();
    let said = run.ends_with(0).text("stdout");
    let counts = numbers_after(&said, "count ");
    assert!(counts.iter().zip(1..).all(|(&count, due)| count == f64::from(due)), "{said}");
    assert!(
        numbers_after(&said, "beat ").iter().zip(&counts).all(|(beat, count)| beat + 1.0 == *count),
        "{said}"
    );
    assert!(numbers_after(&said, " of ").iter().all(|&tempo| tempo == 300.0), "{said}");
}

#[test]
fn controls_and_knobs_carry_on_a_changed_type_starts_afresh_and_a_bar_is_waited_for() {
    let (_turn, sketch, port) = (turn(), Sketch::new(), free_port().to_string());
    let knob = format!(
        "let knob = Osc::listen({port}).unwrap().node(\"/knob\", 0); say!(\"knob {{}}\", knob.value());"
    );
    sketch.edit("440.0", &[("START", &format!("set_tempo(400.0); {knob}"))]);
    let run = play(&sketch, &format!("--osc {port} --set level=0.5"));
    assert!(run.text("stdout").contains("level 0.5"));
    tool("oscsend", &["localhost", &port, "/knob", "f", "0.125"]);
    tool("oscsend", &["localhost", &port, "/level", "f", "0.75"]);
    run.wait_for("stdout", "level 0.75");

    sketch.edit("550.0", &[("START", &format!("swap_on_bar(); {knob}")), ("FIRST", "1000i64")]);
    plays(&run, "550.0");
    tool("oscsend", &["localhost", &port, "/level", "f", "1"]);
    run.wait_for("stdout", "level 1");
    let said = run.text("stdout");
    let first = said.lines().find(|line| line.starts_with("550.0")).unwrap();
    assert!(first.contains("count 1001") && first.ends_with("level 0.75"), "{first}");
    assert_eq!(
        (numbers_after(first, "beat ")[0] % 4.0, numbers_after(&said, "knob ")),
        (0.0, vec![0.0, 0.125])
    );
    let message = "\"count\" starts from its default: its type was `u32`, and is now `i64`";
    assert_eq!(run.text("stderr").matches(message).count(), 1, "{}", run.text("stderr"));
    assert_eq!(run.text("stderr").matches("listening for OSC").count(), 1);
}

#[test]
fn a_save_ends_a_pause_and_does_not_wait_for_a_beat_that_is_far_off() {
    let (_turn, sketch) = (turn(), Sketch::new());
    sketch.edit("440.0", &[("START", "panic!(\"not yet\");")]);
    let run = Run::start(without_devices(sketch.command()), "--set level=0.5");
    run.wait_for("stderr", "tried again when it is saved");
    sketch.edit("440.0", &[("START", "set_tempo(0.01);")]);
    run.wait_for("stdout", "level 0.5");
    sketch.edit("550.0", &[("START", "EngineHandle::current().pause(); say!(\"paused\");")]);
    run.wait_for("stdout", "paused");
    run.wait_for("stdout", "550.0: ");
    sketch.edit("660.0", &[("START", "set_tempo(300.0);")]);
    plays(&run, "660.0");
}

#[test]
fn a_saved_shader_is_reloaded_without_a_new_version() {
    let (_turn, sketch) = (turn(), Sketch::new());
    let shader =
        |value| format!("fn paint(at: Pixel) -> vec3f {{\n    return vec3f({value});\n}}\n");
    sketch.save("look.wgsl", &shader("1.0"));
    let start = "set_tempo(300.0); std::mem::forget(shader!(\"look.wgsl\").unwrap());";
    sketch.edit("440.0", &[("START", start)]);
    let run = play(&sketch, "");
    sketch.save("look.wgsl", &shader("wrong"));
    run.wait_for("stderr", "look.wgsl:2:");
    sketch.save("look.wgsl", &shader("0.5"));
    run.wait_for("stderr", "reloaded ");
    sketch.edit("550.0", &[("START", start)]);
    plays(&run, "550.0");
    run.wait_for("stderr", "reloaded in");
    assert_eq!(run.text("stderr").matches("reloaded in").count(), 1, "{}", run.text("stderr"));
}

#[cfg(target_env = "gnu")]
#[test]
fn a_swap_costs_the_audio_thread_one_allocation_and_leaves_no_thread_or_file() {
    let (_turn, sketch) = (turn(), Sketch::new());
    let start = (
        "START",
        "set_tempo(600.0); spawn(AUDIO, background(|| ())); Domain::with_rate(\"slow\", 9.0);",
    );
    sketch.edit("100.0", &[start]);
    let mut command = without_devices(sketch.command());
    command.env(
        "LD_PRELOAD",
        PathBuf::from(example("bell").get_program()).with_file_name("libmalloc_spy.so"),
    );
    let run = Run::start(command, "");
    let calls = || run.text("stderr").matches("called the system allocator").count();
    let open = |folder| std::fs::read_dir(format!("/proc/{}/{folder}", run.pid())).unwrap().count();
    let mut seen = Vec::new();
    for pitch in ["100.0", "200.0", "300.0", "400.0", "500.0"] {
        if pitch != "100.0" {
            sketch.edit(pitch, &[start]);
        }
        // Long enough for the old version to have gone.
        (0..4).for_each(|_| plays(&run, pitch));
        seen.push((calls(), open("task"), open("fd")));
    }
    let (first, threads, files) = seen[0];
    assert!(first > 0 && seen[4].0 <= first + 4, "{seen:?}");
    let is_as_before = || (open("task") <= threads && open("fd") <= files).then_some(());
    assert!(eventually(is_as_before).is_some(), "{seen:?}");
}

#[test]
fn what_cannot_be_played_is_named() {
    let _turn = turn();
    let outside = tempfile::tempdir().unwrap();
    std::fs::write(outside.path().join("lone.rs"), "").unwrap();
    for (file, flags, cause) in [
        ("examples/nothing.rs", "", "No such file"),
        ("README.md", "", "it is not a Rust file"),
        (outside.path().join("lone.rs").to_str().unwrap(), "", "it is in no Cargo project"),
        ("examples/bell.rs", "--log-input a.log", "a log cannot follow a piece that changes"),
        ("examples/bell.rs", "--set pase=1", "no control is named \"pase\"; the piece has pace"),
    ] {
        let said = live(file, flags).ends_with(2).text("stderr");
        assert!(said.contains(cause), "{said}");
    }
    let sketch = Sketch::new();
    sketch.edit("pitch", &[]);
    let said = Run::start(sketch.command(), "--render a.wav").ends_with(1).text("stderr");
    assert!(
        said.contains("cannot find value `pitch`") && said.contains("could not be built"),
        "{said}"
    );
}
