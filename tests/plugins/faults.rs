//! What goes wrong is named, and the rest plays.

use triveni::prelude::*;

use crate::{after, complaints, new_engine, next, probe, set_after, steps};

#[test]
fn a_missing_plugin_is_named_and_sound_goes_round_it() {
    let mut engine = new_engine();
    engine.enter(|| {
        let missing = plugin("ZamCmop");
        missing.param("Makeup").set(12.0);
        missing.note_on(midi(60), 1.0);
        assert!(missing.details().is_none() && missing.latency() == 0);
        ((dc(0.25) >> missing.sidechain(1.0)) + missing.output()).play();
    });
    assert_eq!(steps(&next(&mut engine, 100)[0]), [(0, 0.25)]);
    let said = complaints(engine.monitor());
    let parts = ["\"ZamCmop\"", "/usr/lib/clap", "CLAP_PATH", "Found: ZamComp", "plays without it"];
    assert!(said.len() == 1 && parts.iter().all(|part| said[0].contains(part)), "{said:?}");
}

#[test]
fn what_is_no_plugin_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| format!("{}/{name}", folder.path().display());
    std::fs::write(path("Text.clap"), "words").unwrap();
    std::fs::create_dir(path("Folder.clap")).unwrap();
    crate::install("broken_plugin", folder.path(), "Refuses.clap");
    crate::install("probe_plugin", folder.path(), "Probes.clap");
    for (name, cause) in [
        ("Absent.clap", "cannot be read"),
        ("Text.clap", "not a CLAP plugin that this system can load"),
        ("Folder.clap", "not a file"),
        ("Refuses.clap", "refused to start"),
        ("Probes.clap#Other", "holds only Probe, Probe Keys, Probe MIDI"),
    ] {
        let said = new_engine().enter(|| Plugin::load(&path(name))).unwrap_err().to_string();
        assert!(said.contains(name) && said.contains(cause), "{said}");
    }
    let said = triveni::simulate(async { Plugin::load("ZamComp").unwrap_err().to_string() });
    assert!(said.contains("`compose` or a `background` job"), "{said}");
}

#[test]
fn an_unknown_parameter_is_named_once() {
    let mut engine = new_engine();
    engine.enter(|| {
        let probe = probe("Probe");
        (dc(1.0) >> &probe).play();
        spawn(AUDIO, metro(ms(1.0), move |_| probe.param("Gian").set(0.0)));
    });
    assert_eq!(steps(&next(&mut engine, 480)[0]), [(0, 1.0)]);
    let said = complaints(engine.monitor());
    let start = "error: the plugin Probe has no parameter \"Gian\"; it has: Gain, ";
    assert!(said.len() == 1 && said[0].starts_with(start), "{said:?}");
}

#[test]
fn a_plugin_that_fails_is_named_and_left_out() {
    for (name, value, from, cause) in [
        ("Trick", 1.0, 64, "reported an error at 0.001 s"),
        ("Trick", 2.0, 64, "gave NaN or infinity at 0.001 s"),
        ("Latency", 1000.0, 128, "is left out, since it could not restart"),
    ] {
        let mut engine = new_engine();
        engine.enter(|| {
            let probe = probe("Probe");
            probe.param("Gain").set(2.0);
            set_after(100, probe.param(name), value);
            (dc(1.0) >> probe).play();
        });
        assert_eq!(steps(&next(&mut engine, 400)[1]), [(0, 2.0), (from, 1.0)]);
        let said = complaints(engine.monitor()).join("\n");
        assert_eq!(said.matches(&format!("the plugin Probe {cause}")).count(), 1, "{said}");
    }
}

#[test]
fn of_two_voices_of_one_plugin_the_newer_is_heard() {
    let mut engine = new_engine();
    engine.enter(|| {
        let probe = probe("Probe");
        (dc(1.0) >> &probe).play();
        let newer = (dc(3.0) >> &probe).play();
        after(1280, move || newer.stop());
    });
    let [left, _] = next(&mut engine, 2000);
    assert_eq!((steps(&left[..1280]), left[1999]), (vec![(0, 3.0)], 1.0));
    let said = complaints(engine.monitor());
    assert!(said.len() == 1 && said[0].contains("is played twice"), "{said:?}");
}

#[test]
fn outside_the_audio_domain_it_is_refused() {
    let mut engine = new_engine();
    let _node = engine.enter(|| (dc(1.0) >> probe("Probe")) | GRAPHICS);
    next(&mut engine, 2000);
    let said = complaints(engine.monitor());
    assert!(said.iter().any(|it| it.contains("a plugin belongs to the AUDIO domain")), "{said:?}");
}

#[test]
fn a_plugin_that_is_left_out_is_no_longer_late() {
    let state = crate::effects::late_probe(50.0);
    for (name, value) in [("Trick", 1.0), ("Trick", 2.0), ("Latency", 1000.0)] {
        let mut engine = new_engine();
        let probe = engine.enter(|| probe("Probe"));
        probe.restore_state(&state).unwrap();
        let sound = engine.enter(|| dc(1.0) >> &probe);
        engine.enter(|| (sound.play(), set_after(100, probe.param(name), value)));
        next(&mut engine, 64);
        assert_eq!(sound.latency(), 50);
        next(&mut engine, 256);
        assert_eq!((sound.latency(), probe.latency()), (0, 0), "{name} at {value}");
    }
}
