//! Shaders in whole programs: read-backs offline and live, saved files, and the examples.

use crate::*;

#[test]
fn a_read_back_is_the_same_whatever_is_rendered_and_however() {
    let alone = run("counter", "--render out.wav --seconds 0.2 --block 9600");
    let (said, (_, sound)) = (alone.text("stdout"), read_wav(&alone.path("out.wav")));
    assert!(said.starts_with("1 of 1 at 800\n2 of 2 at 1600\n") && peak(&sound) > 1e-4, "{said}");
    for (flags, skipped) in [("--block 7", 0), ("--render out.png --size 40x30 --from 0.1", 4800)] {
        let other = run("counter", &format!("--render out.wav --seconds 0.2 {flags}"));
        assert_eq!(other.text("stdout"), said, "{flags}");
        assert!(read_wav(&other.path("out.wav")).1 == sound[skipped..], "{flags}");
        assert!(skipped == 0 || Picture::read(&other.path("out.png")).is(20, 15, [12, 255, 0]));
    }
}

#[test]
fn a_first_read_back_after_thousands_of_runs_has_them_all() {
    let mut command = example("counter");
    command.env("WAIT", "3000").env("RUNS", "100");
    let run = Run::start(command, "--render out.wav --seconds 0.51").ends_with(0);
    assert_eq!(run.text("stdout"), "3000 of 3000 at 24000\n");
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_driver_a_read_back_is_an_error_and_the_sound_goes_on() {
    for flags in ["--render out.wav --seconds 0.1", ""] {
        let mut command = headless::headless("counter");
        command.env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json");
        Run::start(command, flags).wait_for("stdout", "mesa-vulkan-drivers");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn live_read_backs_are_right_with_no_display_and_beside_a_recording() {
    let run = Run::start(headless::headless("counter"), "--record out.png");
    assert!(eventually(|| (run.text("stdout").lines().count() > 3).then_some(())).is_some());
    run.interrupt();
    let run = run.ends_with(0);
    for line in run.text("stdout").lines() {
        let words: Vec<_> = line.split(' ').collect();
        assert!(words[0] == words[2], "{line}");
    }
    assert!(
        Picture::read(&run.path("out.png"))
            .pixels
            .iter()
            .all(|pixel| pixel[0] > 3 && pixel[1] == 255)
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_live_run_reloads_a_file_when_it_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("number.wgsl");
    let save = |value: &str| {
        let text = format!(
            "var<storage, read_write> number: array<u32>;\nfn compute(i: u32) {{ number[i] = {value}; }}"
        );
        std::fs::write(&path, text).unwrap();
    };
    save("1u");
    let mut command = headless::headless("saved");
    command.env("WGSL", &path);
    let run = Run::start(command, "");
    run.wait_for("stdout", "Ok(1.0)");
    save("two");
    run.wait_for("stderr", "number.wgsl:2:34: ");
    save("3u");
    run.wait_for("stdout", "Ok(3.0)");
    assert_eq!(run.text("stdout"), "Ok(1.0)\nOk(3.0)\n");
}

#[test]
fn the_examples_are_seen_and_heard() {
    for name in ["feedback", "gpu_particles"] {
        let run = run(
            name,
            "--render out.png --render out.wav --size 160x90 --seconds 0.4 --fps 10 --seed 1 --strict",
        );
        let picture = Picture::read(&run.path("out.png"));
        let bright =
            picture.pixels.iter().filter(|pixel| pixel.iter().any(|&level| level > 60)).count();
        assert!(bright > 100 && peak(&read_wav(&run.path("out.wav")).1) > 0.01, "{name}: {bright}");
        assert_eq!(run.text("stderr"), "");
    }
}
