//! Sound files, and the folder that they must be in.

use std::f64::consts::TAU;
use std::process::Command;

use tempfile::TempDir;

use crate::*;

const PLAYERS: [&str; 2] = ["methcla:plugins/sampler", "methcla:plugins/disksampler"];

/// In `sounds`, `ramp.wav` counts from 1 to 200, and its second channel from -1 down.
fn studio() -> (Studio, TempDir) {
    let top = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(top.path().join("sounds/inner")).unwrap();
    let save = |name, samples, channels, rate| {
        Sound::new(samples, channels, rate)
            .unwrap()
            .save(top.path().join(name), Encoding::WavFloat)
            .unwrap();
    };
    save("sounds/ramp.wav", (1..=200).flat_map(|n| [n as f32, -n as f32]).collect(), 2, 48_000.0);
    let tone = |n| (TAU * f64::from(n) / 64.0).sin() as f32;
    save("sounds/slow.wav", (0..6400).map(tone).collect(), 1, 24_000.0);
    save("secret.wav", vec![1.0; 100], 1, 48_000.0);
    std::fs::write(top.path().join("sounds/text.wav"), "not a sound at all").unwrap();
    (Studio::with(|setup| setup.sounds(top.path().join("sounds"))), top)
}

/// Loads a player, and plays it from sample 1000. What was heard before that is dropped.
fn play(studio: &mut Studio, uri: &str, arrays: &str, frames: usize) -> Vec<String> {
    studio.now(&format!("/synth/new {uri} 1 0 1 {arrays}; /synth/property/doneFlags/set 1 1"));
    studio.at(1000, "/synth/map/output 1 0 0 1; /synth/map/output 1 1 1 1; /synth/activate 1");
    let said = studio.run(1000 + frames).said();
    studio.heard.iter_mut().for_each(|heard| assert!(heard.drain(..1000).all(|x| x == 0.0)));
    said
}

#[test]
fn both_samplers_play_a_region_once_or_in_a_loop() {
    type Frame = fn(f64) -> f64;
    let cases: [(&str, Frame, bool); 5] = [
        ("", |n| if n < 200.0 { n + 1.0 } else { 0.0 }, true),
        ("0 150 999", |n| if n < 50.0 { n + 151.0 } else { 0.0 }, true),
        ("0 -5 10", |n| if n < 10.0 { n + 1.0 } else { 0.0 }, true),
        ("1 20 30", |n| n % 30.0 + 21.0, false),
        ("1 500", |_| 0.0, true),
    ];
    for (uri, (options, frame, ends)) in
        PLAYERS.into_iter().flat_map(|uri| cases.map(|case| (uri, case)))
    {
        let (mut studio, _folder) = studio();
        let said = play(&mut studio, uri, &format!("[ 0.5 1 ] [ ramp.wav {options} ]"), 1000);
        assert_eq!(said, &["/node/ended 1"][..ends.into()], "{uri} {options}");
        assert_close(&studio.heard[0], 0.0, |n| 0.5 * frame(n));
        assert_close(&studio.heard[1], 0.0, |n| -0.5 * frame(n));
    }
}

#[test]
fn a_mono_file_feeds_both_outputs_at_its_own_pitch_times_the_rate() {
    for uri in PLAYERS {
        let (mut studio, _folder) = studio();
        play(&mut studio, uri, "[ 1 1.5 ] [ inner/../slow.wav ]", 4000);
        assert_eq!(studio.heard[0], studio.heard[1]);
        assert_close(&studio.heard[0][256..], 1e-4, |n| (TAU * 0.75 * n / 64.0).sin());
    }
}

#[test]
fn a_stream_of_adpcm_is_exactly_silent_after_its_end() {
    let (mut studio, folder) = studio();
    let mut sox = Command::new("sox");
    sox.args("-n -r 44100 -e ima-adpcm sounds/long.wav synth 5 sine 440 vol 0.5".split(' '));
    assert!(sox.current_dir(&folder).status().unwrap().success());
    studio.now(&format!(
        "/synth/new {} 1 0 1 [ 1 1 ] [ long.wav ]; /synth/map/output 1 0 0 0",
        PLAYERS[1]
    ));
    let cable = synth(2, "methcla:plugins/patch-cable", "", "0 0", "0 1");
    studio.at(6133, &(cable + "/synth/activate 1")).run(6133 + 294_930 + 50_000);
    let peak = |range: std::ops::Range<usize>| {
        studio.heard[0][range].iter().fold(0.0f32, |peak, x| peak.max(x.abs()))
    };
    assert!(peak(0..6133) == 0.0 && peak(240_000..241_000) > 0.45);
    assert_eq!(peak(6133 + 294_930..6133 + 344_930), 0.0);
}

#[test]
fn a_sampler_waits_for_its_file_and_can_be_freed_meanwhile() {
    let (mut studio, _folder) = studio();
    let start = |id| synth(id, PLAYERS[0], "[ 1 1 ] [ ramp.wav ]", "", "0 1");
    assert_eq!(studio.ask(&(start(1) + "/node/free 1;" + &start(1))), ["/node/ended 1"]);
    let heard: Vec<_> = studio.run(512).heard[0].iter().copied().filter(|&x| x != 0.0).collect();
    assert_eq!(heard, (1..=200).map(|n| n as f32).collect::<Vec<_>>());
}

#[test]
#[cfg(unix)]
fn only_files_under_the_folder_can_be_read() {
    let (mut studio, top) = studio();
    let path = |name: &str| top.path().join(name).display().to_string();
    std::os::unix::fs::symlink(path("secret.wav"), path("sounds/link.wav")).unwrap();
    let cases = [
        ("../secret.wav".into(), 2002),
        ("../absent.wav".into(), 2002),
        ("inner/../../secret.wav".into(), 2002),
        (path("secret.wav"), 2002),
        (path("sounds/../secret.wav"), 2002),
        ("link.wav".into(), 2002),
        ("absent.wav".into(), 2000),
        ("inner".into(), 2005),
        ("text.wav".into(), 2005),
    ];
    for (name, code) in cases {
        for uri in PLAYERS {
            let said = studio
                .now(&synth(1, uri, &format!("[ 1 1 ] [ {name} ]"), "", "0 1"))
                .run(256)
                .said();
            assert!(said[0].starts_with(&format!("/error {code} ")), "{name}: {said:?}");
            studio.ask("/group/freeAll 0");
        }
        for kind in ["sound", "wavetable"] {
            let said =
                studio.now(&format!("/resource/new 1 triveni:{kind} {name}")).run(256).said();
            assert!(said[0].starts_with(&format!("/resource/error 1 {code} ")), "{name}: {said:?}");
        }
    }
    assert_eq!(studio.steps(0), []);
    studio.now(&format!("/resource/new 1 triveni:sound {}", path("sounds/ramp.wav")));
    assert_eq!(studio.run(256).said(), ["/resource/ready 1"]);
}

#[test]
fn a_sound_is_a_resource_that_synths_share() {
    let (mut studio, _folder) = studio();
    studio.now("/resource/new 4 triveni:sound ramp.wav 100 2");
    let voice = |id| synth(id, "triveni:sample", "[ 1 1 ] [ 4 ]", "", "0 1");
    studio.at(500, &voice(1)).at(501, &(voice(2) + "/resource/free 4")).at(900, "/group/freeAll 0");
    assert_eq!(studio.run(1024).steps(0), [(500, 101.0), (501, 203.0), (502, 102.0), (503, 0.0)]);
    assert_eq!(
        studio.said(),
        ["/resource/ready 4", "/node/ended 1", "/node/ended 2", "/resource/destroyed 4"]
    );
}

#[test]
fn a_wavetable_is_made_of_harmonics_or_of_a_file() {
    for (options, harmonic) in [("0 1", 2.0), ("slow.wav 64", 1.0), ("slow.wav", 100.0)] {
        let (mut studio, _folder) = studio();
        studio.now(&format!("/resource/new 0 triveni:wavetable {options}"));
        studio.at(500, &synth(1, "triveni:wavetable", "[ 30 1 0.5 ] [ 0 ]", "", "0 1")).run(4000);
        assert_close(&studio.heard[0][500..], 2e-3, |n| {
            (TAU * 30.0 * harmonic * n / 48_000.0).sin()
        });
    }
}

#[test]
fn a_sampler_with_no_file_is_done_only_when_it_is_released() {
    let (mut studio, _folder) = studio();
    assert_eq!(play(&mut studio, PLAYERS[0], "[ 1 1 ] [ absent.wav ]", 500).len(), 1);
    assert_eq!(studio.ask("/synth/release 1"), ["/node/ended 1"]);
}
