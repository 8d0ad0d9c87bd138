//! The definitions that every server has.

use crate::*;

/// A level of 2 through one of Methcla's effects, from sample 100.
fn through(name: &str, arrays: &str, done_flags: u32) -> Studio {
    let mut studio = Studio::new();
    let effect = synth(2, &format!("http://methc.la/plugins/{name}"), arrays, "0 0", "0 1");
    studio.now(&synth(1, "dc", "[ 2 ]", "", "0 0"));
    studio.at(100, &format!("{effect} /synth/property/doneFlags/set 2 {done_flags}")).run(2048);
    assert_eq!(studio.heard[0].drain(..100).sum::<f32>(), 0.0);
    studio
}

#[test]
fn the_cable_and_the_amplifier_pass_their_input() {
    assert_eq!(through("patch-cable", "", 1).steps(0), [(0, 2.0)]);
    assert_eq!(through("amplifier", "[ -0.25 ]", 1).steps(0), [(0, -0.5)]);
}

#[test]
fn the_envelope_has_three_straight_lines_even_with_no_attack() {
    let mut studio = through("asr-envelope", "[ ] [ 0.005 0.01 0.5 0.02 ]", 1);
    assert_close(&studio.heard[0], 1e-5, |n| (n / 240.0).min((1680.0 - n) / 960.0).clamp(0.0, 1.0));
    assert_eq!(studio.said(), ["/node/ended 2"]);
    assert_eq!(through("asr-envelope", "[ ] [ 0 0.01 0.5 0 ]", 0).steps(0), [(0, 1.0), (480, 0.0)]);
}

#[test]
fn the_fade_is_exponential_and_holds_its_last_level() {
    let mut studio = through("exponential-fade", "[ ] [ 0.5 0.005 0.01 ]", 0x20);
    assert_close(&studio.heard[0], 1e-5, |n| 0.01f64.powf(n.min(480.0) / 480.0));
    assert_eq!(studio.said(), ["/node/done 2"]);
    assert_eq!(
        through("exponential-fade", "[ ] [ -1 -1 0.01 ]", 1).steps(0),
        [(0, -2.0), (480, 0.0)]
    );
    let mut studio = through("exponential-fade", "[ ] [ 3 1 0 ]", 0x20);
    assert_eq!((studio.steps(0), studio.said()), (vec![(0, 6.0)], vec!["/node/done 2".into()]));
}

#[test]
fn a_release_closes_the_gate_of_an_envelope_and_fades_anything_else() {
    let mut studio = Studio::new();
    studio.now(
        &(synth(1, "dc", "[ 1 ]", "", "0 0")
            + &synth(2, "triveni:adsr", "[ 0 0 0.5 0.01 ]", "0 0", "0 1")),
    );
    studio.now(&synth(3, "dc", "[ 1 ]", "", "1 1"));
    for id in [2, 3] {
        studio.at(1000, &format!("/synth/property/doneFlags/set {id} 1; /synth/release {id}"));
    }
    assert_eq!(studio.run(4096).said(), ["/node/ended 3", "/node/ended 2"]);
    let [left, right] = &studio.heard;
    assert!(left[999] == 0.5 && left[1100] > 0.0 && left[1100] < 0.5 && left[1490] == 0.0);
    assert!(right[999] == 1.0 && right[1100] > 0.0 && right[1100] < 1.0 && right[1240] == 0.0);
}

#[test]
fn every_listed_definition_that_needs_no_file_sounds_with_the_ports_that_it_lists() {
    let mut studio = Studio::new();
    studio.now("/engine/definitions 4").run(64);
    let mut listed: Vec<_> = studio.replies.drain().collect();
    assert_eq!(
        listed.pop().unwrap().to_string(),
        format!("/engine/definitions {} 4", listed.len())
    );
    assert_eq!(
        listed.iter().filter(|it| it.text(0).unwrap().starts_with("http://methc.la/")).count(),
        8
    );
    let sine = listed.iter().find(|it| it.text(0) == Some(SINE)).unwrap().to_string();
    assert!(sine.ends_with(r#"["freq" "amp"] [] 1 [] 4"#), "{sine}");

    for definition in listed.iter().filter(|it| it.text(0).unwrap().starts_with("triveni:")) {
        let [
            OscArg::Text(uri),
            OscArg::Array(controls),
            OscArg::Array(inputs),
            OscArg::Int(outputs),
            OscArg::Array(options),
            _,
        ] = definition.args()
        else {
            panic!("{definition}")
        };
        if options.contains(&"resource".into()) {
            continue;
        }
        let values = |names: &[OscArg]| {
            let value = |name: &OscArg| if *name == "freq".into() { "440 " } else { "0.5 " };
            names.iter().map(value).collect::<String>()
        };
        let mut studio = Studio::new();
        studio.now(&synth(1, "triveni:saw", "[ 220 0.5 ]", "", "0 0"));
        studio.now(&synth(
            2,
            uri,
            &format!("[ {} ] [ {} ]", values(controls), values(options)),
            "",
            "",
        ));
        (0..inputs.len())
            .for_each(|port| _ = studio.now(&format!("/synth/map/input 2 {port} 0 0")));
        (0..*outputs)
            .for_each(|port| _ = studio.now(&format!("/synth/map/output 2 {port} {port} 1")));
        assert_eq!(studio.run(36_000).said(), [""; 0], "{uri}");
        for heard in &studio.heard[..*outputs as usize] {
            let peak = heard.iter().fold(0.0f32, |peak, x| peak.max(x.abs()));
            assert!((0.02..=2.0).contains(&peak), "{uri} peaks at {peak}");
        }
    }
}
