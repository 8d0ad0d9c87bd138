//! Sound rendered to files.

use crate::*;

#[test]
fn hello_is_a_float_file_of_the_format_asked_for() {
    let run = run("hello", "--render out.WAV --seconds 0.5 --rate 44100 --channels 3");
    let (spec, samples) = read_wav(&run.path("out.WAV"));
    assert_eq!(
        (spec.sample_rate, spec.channels, spec.sample_format),
        (44_100, 3, hound::SampleFormat::Float)
    );
    let ideal = |n: usize| 0.2 * (std::f64::consts::TAU * 440.0 * n as f64 / 44_100.0).sin();
    assert_eq!(samples.len(), 22_050);
    assert!((0..22_050).all(|n| (f64::from(samples[n]) - ideal(n)).abs() < 1e-6));
}

#[test]
fn the_printed_seed_gives_the_same_bell_at_any_block_size() {
    let render = |flags: &str| {
        let run = run("bell", &format!("--render out.wav --seconds 2 {flags}"));
        (run.text("stderr"), std::fs::read(run.path("out.wav")).unwrap())
    };
    let (said, first) = render("");
    let seed = said.split(' ').nth(1).unwrap();
    for block in [1, 63, 64, 480, 4097] {
        assert!(
            render(&format!("--seed {seed} --block {block}")) == (String::new(), first.clone())
        );
    }
    assert!(render(&format!("--seed 1{seed}")).1 != first);
}

#[test]
fn every_workload_renders_what_it_says() {
    for (name, nodes, tasks) in [
        ("sines", 1000, 0),
        ("subtractive", 256, 0),
        ("modal", 64, 0),
        ("grains", 199, 1),
        ("tasks", 0, 1000),
    ] {
        let run = run(name, "--render out.wav --seconds 0.5 --strict --stats stats.json");
        let (stats, loudest) = (run.stats(), peak(&read_wav(&run.path("out.wav")).1));
        assert!(
            stats["nodes"] == nodes && stats["tasks"] == tasks && stats["frames"] == 30,
            "{name}: {stats}"
        );
        assert!(
            stats["audio_heap_calls"] == 0
                && stats["xruns"] == 0
                && stats["peak_load"].as_f64() > Some(0.0)
        );
        assert_eq!(loudest > 0.01, nodes > 0, "{name}");
    }
}

#[test]
fn with_no_length_a_render_ends_with_the_piece_or_after_a_minute() {
    let length = |run: &Run| read_wav(&run.path("out.wav")).1.len();
    assert_eq!(length(&run("note", "--render out.wav --block 1000")), 4800);
    let endless = run("hello", "--render out.wav --rate 1000");
    assert!(length(&endless) == 60_000 && endless.text("stderr").contains("--seconds"));
}

#[test]
fn ctrl_c_fades_out_and_finishes_every_file() {
    let flags = "--render out.wav --render frames/%d.png --render last.png --seconds 10000 --stats stats.json";
    let run = Run::start(example("window"), flags);
    eventually(|| run.path("frames/5.png").exists().then_some(())).unwrap();
    run.interrupt();
    let run = run.ends_with(0);
    let samples = read_wav(&run.path("out.wav")).1;
    assert_fades_out(&samples);
    assert_eq!((run.stats()["seconds"].as_f64().unwrap() * 48_000.0).round(), samples.len() as f64);
    assert_eq!(Picture::read(&run.path("last.png")).size, (200, 100));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_names_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("full.wav");
    std::os::unix::fs::symlink("/dev/full", &path).unwrap();
    let mut command = example("hello");
    command.arg("--render").arg(&path);
    let said = Run::start(command, "--seconds 5 --seed 1").ends_with(1).text("stderr");
    assert!(said.contains("full.wav") && said.contains("No space left"), "{said}");
}

#[test]
fn the_sound_examples_are_heard_and_do_not_overload() {
    for name in ["acid", "strings", "cloud", "custom_node"] {
        let run = run(name, "--render out.wav --seconds 5 --seed 1 --strict");
        assert!((0.1..0.99).contains(&peak(&read_wav(&run.path("out.wav")).1)), "{name}");
    }
}

#[test]
fn the_live_input_example_renders_silence_and_says_why() {
    let run = run("live_input", "--render out.wav --seconds 1 --seed 1 --strict");
    assert!(run.text("stderr").contains("live input is silence"));
    assert_eq!(peak(&read_wav(&run.path("out.wav")).1), 0.0);
}

#[test]
fn the_other_examples_sound_and_draw() {
    for name in ["polyrhythm", "call_and_response", "slices", "synth"] {
        let run = run(
            name,
            "--render out.wav --render out.png --seconds 3.9 --size 320x180 --seed 1 --strict",
        );
        let loudest = peak(&read_wav(&run.path("out.wav")).1);
        assert!(
            (0.1..1.0).contains(&loudest) && Picture::read(&run.path("out.png")).lit() > 300,
            "{name}"
        );
    }
}
