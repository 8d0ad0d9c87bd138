//! Scenes, and the state that a timeline saves.

use proptest::prelude::*;

use crate::*;

fn desk() -> Mixer {
    let mixer = Mixer::new().mastered(Mastering::new().width(1.0).multiband([(-12.0, 2.0); 3]));
    let (drums, hall) = (mixer.channel("drums"), mixer.return_bus("hall"));
    let cutoff = drums.param("cutoff", 900.0);
    drums.insert(|x| x.lowpass(&cutoff, 1.0));
    drums.send(&hall, 0.5);
    hall.duck(&drums, Ducking::by(3.0));
    drums.play(saw(110.0));
    mixer
}

fn values(mixer: &Mixer) -> Vec<(String, f32)> {
    mixer.params().into_iter().map(|(name, param)| (name, param.get())).collect()
}

fn stir(mixer: &Mixer) {
    for (number, (_, param)) in mixer.params().into_iter().enumerate() {
        param.set(param.get() + 0.37 / (number + 1) as f32);
    }
}

#[test]
fn a_scene_holds_every_parameter() {
    render(1, || {
        let mixer = desk();
        let first = values(&mixer);
        for name in
            ["drums/gain", "drums/cutoff", "drums/send/hall", "hall/duck/drums", "master/mid/ratio"]
        {
            assert!(first.iter().any(|(known, _)| known == name), "{name}");
        }
        mixer.store("first");
        stir(&mixer);
        assert_ne!(values(&mixer), first);
        mixer.recall("first", ms(0.0)).unwrap();
        assert_eq!(values(&mixer), first);

        mixer.store("other");
        mixer.forget("other");
        let error = mixer.recall("other", ms(0.0)).unwrap_err().to_string();
        assert_eq!(error, r#"the mixer has no scene "other"; it has: "first""#);
    });
}

#[test]
fn a_recall_starts_on_its_sample_and_fades_mutes_too() {
    let [left, right] = sides(6000, || {
        let mixer = Mixer::new();
        let (a, b) = (mixer.channel("a"), mixer.channel("b"));
        a.play(channels([1.0, 0.0]));
        b.play(channels([0.0, 1.0]));
        mixer.store("open");
        a.gain().set(0.0);
        b.mute().set(1.0);
        at(101, move || mixer.recall("open", ms(100.0)).unwrap());
    });
    for side in [left, right] {
        assert_eq!([101, 101 + 1200, 101 + 4800].map(|n| side[n]), [0.0, 0.25, 1.0]);
        assert!(side[102] > 0.0);
    }
}

#[test]
fn a_restored_mixer_renders_the_same_and_has_its_scenes() {
    let play = |mixer: Mixer| at(1000, move || mixer.recall("first", ms(20.0)).unwrap());
    let mut state = Vec::new();
    let original = sides(3000, || {
        let mixer = desk();
        mixer.store("first");
        stir(&mixer);
        state = mixer.save_state().unwrap();
        play(mixer);
    });
    let restored = sides(3000, || {
        let mixer = desk();
        mixer.restore_state(&[&b"\xef\xbb\xbf"[..], &state].concat()).unwrap();
        assert_eq!(mixer.save_state().unwrap(), state);
        play(mixer);
    });
    assert!(peak(&original[0]) > 0.1 && original == restored);
    let json: serde_json::Value = serde_json::from_slice(&state).unwrap();
    assert!(json["version"] == 1 && json["scenes"]["first"]["drums/cutoff"] == 900.0);
}

#[test]
fn an_unknown_parameter_is_named_and_kept_and_the_rest_are_applied() {
    render(1, || {
        let mixer = desk();
        let state =
            br#"{"version": 1, "params": {"drums/gain": 0.5, "bass/pan": -1, "\u001b": 0}}"#;
        let error = mixer.restore_state(state).unwrap_err().to_string();
        assert!(error.contains(r#"has no "\u{1b}", "bass/pan""#), "{error}");
        assert_eq!(mixer.channel("drums").gain().get(), 0.5);
        assert!(String::from_utf8(mixer.save_state().unwrap()).unwrap().contains("bass/pan"));
        assert_eq!(mixer.channel("bass").pan().get(), -1.0);
    });
}

#[test]
fn a_stale_name_in_a_scene_is_warned_of_once_and_the_rest_are_recalled() {
    let mut engine = start(stereo(), || {
        let mixer = desk();
        let scenes = r#"{"old": {"drums/gain": 0.5, "bass/pan": 1}}"#;
        let state = format!(r#"{{"version": 1, "params": {{}}, "scenes": {scenes}}}"#);
        mixer.restore_state(state.as_bytes()).unwrap();
        (0..3).for_each(|_| mixer.recall("old", ms(0.0)).unwrap());
        assert_eq!(mixer.channel("drums").gain().get(), 0.5);
    });
    step(&mut engine, 200);
    let said = log(&mut engine);
    assert!(said.contains(r#""old": the mixer has no "bass/pan""#), "{said}");
    assert_eq!(said.lines().count(), 1);
}

#[test]
fn a_state_that_cannot_be_read_is_refused_with_its_cause() {
    render(1, || {
        let mixer = desk();
        let before = mixer.save_state().unwrap();
        for (state, cause) in [
            ("", "not a mixer's state"),
            (&"[".repeat(100_000), "not a mixer's state"),
            (r#"{"version": 2, "params": []}"#, "version 2"),
            (r#"{"version": 1, "params": {"drums/gain": "loud"}}"#, "line 1 column"),
            (
                r#"{"version": 1, "params": {"drums/pan": 1, "drums/gain": 1e60}}"#,
                "out of range at line 1 column 60",
            ),
            (
                r#"{"version": 1, "params": {"drums/pan": 1}, "scenes": {"": {}}}"#,
                "cannot name a scene",
            ),
        ] {
            let error = mixer.restore_state(state.as_bytes()).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
            assert_eq!(mixer.save_state().unwrap(), before);
        }
    });
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_damaged_state_is_no_fault(damage in prop::collection::vec((any::<prop::sample::Index>(), 0x20..0x7fu8), 1..3)) {
        let output = render(300, || {
            let mixer = desk();
            mixer.store("first");
            let mut state = mixer.save_state().unwrap();
            damage.iter().for_each(|(place, byte)| *place.get_mut(&mut state) = *byte);
            let _ = mixer.restore_state(&state);
        });
        prop_assert!(peak(&output) <= db(24.0));
    }
}
