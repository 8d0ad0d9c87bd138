//! A bad value gets one clear line, and nothing is overwritten.

use crate::*;

#[test]
fn help_lists_every_flag() {
    let help = run("hello", "--help").text("stdout");
    for flag in
        "render record bits seconds from seed rate channels block fps size device input set osc strict stats help"
            .split(' ')
    {
        assert!(help.contains(&format!("--{flag}")), "{help}");
    }
}

#[test]
fn each_bad_value_is_named_in_one_line_before_anything_is_written() {
    for (flags, named) in [
        ("--seconds -1", "--seconds"),
        ("--seconds NaN", "--seconds"),
        ("--from -1", "--from"),
        ("--from 2 --seconds 2", "--seconds is when to stop"),
        ("--render out.mp4 --size 16384x16384", "too large for a video"),
        ("--bits 20", "16, 24 or 32"),
        ("--bits 32 --render out.flac", "16 or 24"),
        ("--channels 9 --render out.flac", "out.flac"),
        ("--seed x", "--seed"),
        ("--rate 999", "from 1000 to 768000"),
        ("--channels 0", "--channels"),
        ("--block 0", "--block"),
        ("--fps inf", "--fps"),
        ("--size 10", "1920x1080"),
        ("--size 0x10", "--size"),
        ("--set pace", "pace=4"),
        ("--set pace=nan", "--set"),
        ("--set pase=4", "the piece has pace"),
        ("--set pace=99", "from 0.1 to 12"),
        ("--osc 70000", "--osc"),
        ("--render out.mp3", ".wav, .flac or .png"),
        ("--render nowhere/out.wav", "its folder does not exist"),
        ("--render kept.wav/%d.png", "kept.wav/0.png"),
        ("--render ./kept.wav", "named twice"),
        ("--stats kept.wav", "named twice"),
        ("--stats .", "cannot write"),
        ("--record out.wav", "cannot be used with"),
        ("--secnds 1", "--seconds"),
        ("--seed", "--seed"),
    ] {
        let run =
            Run::start(example("bell"), &format!("--render kept.wav --render new.wav {flags}"))
                .ends_with(2);
        let said = run.text("stderr");
        assert!(
            said.starts_with("error: ") && said.contains(named) && said.lines().count() == 1,
            "{flags}: {said}"
        );
        assert!(run.text("kept.wav") == "precious" && !run.path("new.wav").exists(), "{flags}");
    }
}

#[test]
fn an_error_from_compose_ends_the_run_before_anything_is_written() {
    let run = Run::start(example("unheard-of"), "--render kept.wav").ends_with(1);
    assert_eq!(run.text("stderr"), "error: there is no probe called unheard-of\n");
    assert_eq!(run.text("kept.wav"), "precious");
}

#[test]
fn set_reaches_a_control_that_a_task_makes() {
    let run = run("level", "--render out.wav --seconds 0.01 --set level=0.75");
    assert_eq!(read_wav(&run.path("out.wav")).1, [0.75; 480]);
}

#[test]
fn a_fault_is_named_and_counted_and_ends_only_a_strict_run() {
    let lenient = run("panic", "--render out.wav --seconds 0.5 --stats stats.json");
    assert!(
        lenient
            .text("stderr")
            .contains("warning: really\nerror: the task spawned at tests/sketches/probe.rs")
    );
    assert!(
        lenient.text("stderr").contains("a wrong note")
            && lenient.text("stdout") == "about to fail\n"
    );
    assert!(
        lenient.stats()["panics"] == 1
            && peak(&read_wav(&lenient.path("out.wav")).1[23_000..]) > 0.49
    );
    assert_eq!(run("nan", "--render out.wav --seconds 0.1 --stats stats.json").stats()["nans"], 1);
    for probe in ["panic", "nan"] {
        let strict =
            Run::start(example(probe), "--render out.wav --seconds 5 --strict").ends_with(1);
        assert!(strict.text("stderr").contains("stopped by --strict"));
        assert!(read_wav(&strict.path("out.wav")).1.len() < 10_000);
    }
}

#[test]
fn a_panic_in_compose_is_one_line_too() {
    let said = Run::start(example("misfit"), "--render kept.wav").ends_with(1).text("stderr");
    assert!(
        said.starts_with("error: compose panicked: the control \"x\"") && said.lines().count() == 1,
        "{said}"
    );
}
