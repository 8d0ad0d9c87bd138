//! `triveni plugins`, and sketches, among plugins that crash and hang.

use std::process::Command;

use tempfile::TempDir;

use crate::common::{Run, peak, read_wav};
use crate::{examples, install};

/// A home with the probes in its standard folder, and broken ones in `more`.
fn home(broken: &[&str]) -> TempDir {
    let home = tempfile::tempdir().unwrap();
    install("probe_plugin", &home.path().join(".clap/maker"), "Traced.clap");
    std::os::unix::fs::symlink(home.path().join(".clap"), home.path().join(".clap/loop")).unwrap();
    for name in broken {
        install("broken_plugin", &home.path().join("more"), &format!("{name}.clap"));
    }
    home
}

fn run(mut command: Command, home: &TempDir, flags: &str) -> Run {
    let folders = format!("/no/such::{}", home.path().join("more").display());
    command.env("HOME", home.path()).env("CLAP_PATH", folders);
    Run::start(command, flags)
}

fn triveni() -> Command {
    Command::new(env!("CARGO_BIN_EXE_triveni"))
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in {text}"));
}

#[test]
fn the_command_lists_the_good_and_names_the_broken() {
    let home = home(&["Crashes", "Exits", "Late", "Refuses"]);
    std::fs::write(home.path().join("more/Text\x1b.clap"), "words").unwrap();
    let run = run(triveni(), &home, "plugins").ends_with(0);
    let (listed, said) = (run.text("stdout"), run.text("stderr"));
    assert_has(
        &listed,
        &["Probe Keys [org.triveni.keys]\n    instrument\n", "ZamComp [", "Late ["],
    );
    assert_eq!(listed.matches("Traced.clap").count(), 4);
    assert_has(
        &said,
        &[
            "Crashes.clap\": it crashed when scanned (signal: 6",
            "Exits.clap\": it ended its scan with no answer",
            "Refuses.clap\": it refused to start",
            ".clap\": it is not a CLAP plugin",
        ],
    );
    assert!(![listed, said].concat().contains('\x1b'));
}

#[test]
fn one_that_hangs_is_given_up_on() {
    let (home, mut command) = (home(&["Hangs"]), triveni());
    command.env("TRIVENI_SCAN_SECONDS", "2");
    let run = run(command, &home, "plugins").ends_with(0);
    assert_has(
        &run.text("stderr"),
        &["Hangs.clap\": it hung when scanned, and was ended after 2s"],
    );
    assert_has(&run.text("stdout"), &["Probe ["]);
}

#[test]
fn the_command_describes_one() {
    let home = home(&["Late"]);
    let described = run(triveni(), &home, "plugins probe").ends_with(0).text("stdout");
    let lines = ["2 in, 1 of sidechain, 2 out", "0 to 4, at first 1", "0 to 4, read-only"];
    assert_has(&described, &lines);
    let late = run(triveni(), &home, "plugins Late").ends_with(1);
    assert_has(&late.text("stderr"), &["Late.clap\": it crashed"]);
    let missing = run(triveni(), &home, "plugins Prob").ends_with(1);
    assert_has(&missing.text("stderr"), &["\"Prob\"", "Found: Probe, Probe Keys"]);
}

#[test]
fn a_sketch_finds_its_plugin_among_broken_ones_and_plays_without_one_that_is() {
    let home = home(&["Crashes", "Late"]);
    for (name, level, said) in [
        ("Probe", 0.25, "the plugin Probe says: offline"),
        ("Crashes", 0.5, "Crashes.clap\": it crashed"),
        ("Late", 0.5, "Late.clap\": it crashed"),
        ("Absent", 0.5, "Broken, as `triveni plugins` explains: Crashes"),
    ] {
        let mut sketch = Command::new(examples().join("plugin_sketch"));
        sketch.env("PLUGIN", name);
        let run = run(sketch, &home, "--render out.wav").ends_with(0);
        assert_has(&run.text("stderr"), &[said]);
        assert!((peak(&read_wav(&run.path("out.wav")).1) - level).abs() < 1e-3, "{name}");
    }
}

#[test]
fn a_plugin_is_destroyed_before_its_sketch_exits_live_and_offline() {
    let home = home(&[]);
    for flags in ["--render out.wav --seconds 0.05", "--seconds 0.05"] {
        let mut sketch = Command::new(examples().join("plugin_sketch"));
        sketch.env("PLUGIN", "Traced").env("PROBE_FAREWELL", "");
        assert_eq!(run(sketch, &home, flags).ends_with(0).text("stdout"), "destroyed\n");
    }
}

#[test]
fn a_scanner_that_does_not_serve_starts_no_other() {
    const NAME: &str = "scanning::a_scanner_that_does_not_serve_starts_no_other";
    // This program does not serve, so it plays the part.
    if let Ok(file) = std::env::var("TRIVENI_SCAN_FILE") {
        let said = crate::new_engine().enter(|| triveni::prelude::Plugin::load(&file)).unwrap_err();
        return assert_has(&said.to_string(), &["started as a scanner", "serve_scan()"]);
    }
    let home = home(&[]);
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.env("TRIVENI_SCAN_FILE", home.path().join(".clap/maker/Traced.clap"));
    child.env("TRIVENI_SCANNER", env!("CARGO_BIN_EXE_triveni"));
    let output = child.args(["--exact", NAME]).output().unwrap();
    assert_has(&String::from_utf8_lossy(&output.stdout), &["1 passed"]);
}
