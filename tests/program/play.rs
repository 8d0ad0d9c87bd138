//! `triveni play`, and the sound formats of `--render`.

use std::path::Path;
use std::process::Command;

use triveni::prelude::{Analyse, Encoding, Sound};

use crate::*;

fn play(file: &Path, flags: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_triveni"));
    command.arg("play").arg(file).env("ALSA_CONFIG_PATH", "/dev/null");
    Run::start(command, flags)
}

/// Half a second at 44.1 kHz, with 1 kHz in three channels, the loudest of them past full scale.
fn source(folder: &Path) -> (std::path::PathBuf, Sound) {
    let tone = (0..22_050).map(|n| (std::f64::consts::TAU * f64::from(n) / 44.1).sin() as f32);
    let sound =
        Sound::new(tone.flat_map(|x| [0.25 * x, 0.5 * x, 1.5 * x]).collect(), 3, 44_100.0).unwrap();
    let path = folder.join("-not a wav; $x.mp3");
    sound.save(&path, Encoding::WavFloat).unwrap();
    (path, sound)
}

#[test]
fn a_file_is_untouched_at_its_own_rate_and_keeps_its_pitch_at_another() {
    let folder = tempfile::tempdir().unwrap();
    let (path, sound) = source(folder.path());
    let same = play(&path, "--render out.wav --rate 44100 --seconds 9").ends_with(0);
    assert!(Sound::load(same.path("out.wav")).unwrap() == sound && same.text("stderr").is_empty());
    let other = Sound::load(play(&path, "--render out.wav").ends_with(0).path("out.wav")).unwrap();
    assert_eq!((other.rate(), other.frames(), other.channels()), (48_000.0, 24_000, 3));
    assert!((other.pitch().unwrap() - 1000.0).abs() < 0.2);
    assert!(
        play(&path, "--render out.wav --channels 2")
            .ends_with(0)
            .text("stderr")
            .contains("some are not heard")
    );
}

#[test]
fn live_it_stops_at_the_end_of_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let stats = play(&source(folder.path()).0, "--stats stats.json").ends_with(0).stats();
    assert!(
        stats["seconds"] == 0.55 && stats["nodes"] == 0 && stats["audio_heap_calls"] == 0,
        "{stats}"
    );
}

#[test]
fn a_cut_file_plays_with_a_warning_and_a_bad_one_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let (path, _) = source(folder.path());
    let bytes = std::fs::read(&path).unwrap();

    let file = folder.path().join("take.wav");
    std::fs::write(&file, &bytes[..bytes.len() - 12 * 11_025]).unwrap();
    let cut = play(&file, "--render out.wav --rate 44100").ends_with(0);
    assert!(cut.text("stderr").starts_with("warning: ") && cut.text("stderr").contains("take.wav"));
    assert_eq!(Sound::load(cut.path("out.wav")).unwrap().frames(), 11_025);
    for flag in ["--render", "--log-input"] {
        let refused = play(&file, &format!("{flag} {}", file.display())).ends_with(2);
        assert!(refused.text("stderr").contains("being played"));
    }

    for content in [Some(&b""[..]), Some(b"just some words"), None] {
        content
            .map_or_else(|| std::fs::remove_file(&file), |content| std::fs::write(&file, content))
            .unwrap();
        let run = play(&file, "--render kept.wav").ends_with(1);
        let said = run.text("stderr");
        assert!(
            said.contains("take.wav")
                && said.lines().count() == 1
                && run.text("kept.wav") == "precious",
            "{said}"
        );
    }
}

#[test]
fn render_writes_each_format_to_within_its_dither() {
    let float =
        Sound::load(run("hello", "--render out.wav --seconds 0.3").path("out.wav")).unwrap();
    for (flags, bits) in [
        ("out.wav --bits 16", 16),
        ("out.wav --bits 24", 24),
        ("out.flac --bits 16", 16),
        ("out.flac", 24),
    ] {
        let run = run("hello", &format!("--seconds 0.3 --render {flags}"));
        let heard = Sound::load(run.path(flags.split(' ').next().unwrap())).unwrap();
        let steps = heard
            .samples()
            .iter()
            .zip(float.samples())
            .map(|(a, b)| (a - b).abs() * (1 << (bits - 1)) as f32);
        let worst = steps.fold(0.0, f32::max);
        assert!(
            heard.frames() == float.frames() && (0.6..1.7).contains(&worst),
            "{flags}: {worst}"
        );
    }
}

#[test]
fn converting_warns_of_clipping_and_spares_the_source() {
    let folder = tempfile::tempdir().unwrap();
    let first =
        play(&source(folder.path()).0, "--render a.wav --bits 16 --rate 44100").ends_with(0);
    assert_eq!(first.text("stderr").matches("clipped").count(), 1);
    std::fs::hard_link(first.path("a.wav"), first.path("link.wav")).unwrap();
    play(&first.path("a.wav"), &format!("--render {}", first.path("link.wav").display()))
        .ends_with(2);
}

#[test]
#[cfg(feature = "songs")]
fn a_midi_file_plays_on_the_built_in_instrument_whatever_it_is_called() {
    use smf::*;
    let folder = tempfile::tempdir().unwrap();
    let (song, text) = (folder.path().join("song.wav"), folder.path().join("text.mid"));
    std::fs::write(&song, smf(0, 96, &[track(&[(0, &[0x90, 57, 100]), (192, END)])])).unwrap();
    let run = play(&song, "--render out.wav").ends_with(0);
    let sound = Sound::load(run.path("out.wav")).unwrap();
    assert!(sound.seconds() == 2.0 && (sound.pitch().unwrap() - 220.0).abs() < 1.0);
    assert!(peak(&sound.samples()[120_000..]) == 0.0 && run.text("stderr").is_empty());
    std::fs::write(&text, "words").unwrap();
    assert!(
        play(&text, "--render out.wav").ends_with(1).text("stderr").contains("not a MIDI file")
    );
}
