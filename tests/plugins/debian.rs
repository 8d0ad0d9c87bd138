//! Plugins that others wrote: Debian's `zam-plugins`, found by name.

use triveni::prelude::*;

use crate::common::peak;
use crate::{complaints, new_engine, next, render, set_after};

fn load(name: &str) -> Plugin {
    Plugin::load(name).expect("install Debian's zam-plugins")
}

fn loudest(samples: &[f32]) -> usize {
    (0..samples.len()).max_by(|&a, &b| samples[a].abs().total_cmp(&samples[b].abs())).unwrap()
}

#[test]
fn zamcomp_follows_its_makeup() {
    let [left, _] = render(9600, || {
        let compressor = load("ZamComp");
        ((sine(1000.0) * 0.1) >> &compressor).play();
        set_after(4800, compressor.param("Makeup"), 12.0);
    });
    assert!((peak(&left[..4800]) - 0.1).abs() < 1e-3);
    assert!((peak(&left[4800..]) - 0.398).abs() < 1e-3);
}

#[test]
fn zamcomp_compresses_by_its_threshold_and_ratio_and_its_meter_shows_it() {
    let mut engine = new_engine();
    let compressor = engine.enter(|| {
        let compressor = load("com.zamaudio.zamcomp");
        compressor.param("threshold").set(-30.0);
        compressor.param("ratio").set(4.0);
        (dc(db(-6.0)) >> &compressor).play();
        compressor
    });
    let [left, _] = next(&mut engine, 24_000);
    assert!((to_db(left[23_999]) + 24.0).abs() < 0.1, "{}", to_db(left[23_999]));
    assert!((compressor.param("Gain Reduction").get() - 18.0).abs() < 0.1);
    assert_eq!(complaints(engine.monitor()), [""; 0]);
}

#[test]
fn zamcomp_ducks_to_its_sidechain() {
    let [left, _] = render(24_000, || {
        let (compressor, key) = (load("ZamComp"), param(0.0));
        for (name, value) in [("Threshold", -30.0), ("Ratio", 4.0), ("Sidechain", 1.0)] {
            compressor.param(name).set(value);
        }
        (dc(0.5) >> compressor.sidechain(&key)).play();
        set_after(4800, key, db(-10.0));
    });
    assert!((left[4799] - 0.5).abs() < 1e-3, "{}", left[4799]);
    assert!((to_db(left[23_999] / 0.5) + 15.0).abs() < 0.1, "{}", left[23_999]);
}

#[test]
fn zamdelay_echoes_after_its_time_though_its_input_has_ended() {
    for time in [100.0, 1500.0] {
        let [left, _] = render(96_000, || {
            let delay = load("ZamDelay");
            delay.param("Time").set(time);
            delay.param("Dry/Wet").set(1.0);
            (click().delay(ms(100.0)) >> delay).play();
        });
        let expected = 4800 + 48 * time as usize;
        assert!(loudest(&left).abs_diff(expected) < 8, "{} for {expected}", loudest(&left));
    }
}

#[test]
fn zamaxim_is_as_late_as_it_says() {
    let mut latency = 0;
    let [left, _] = render(9600, || {
        let limited = (click().delay(ms(100.0)) * 0.1) >> load("ZaMaximX2");
        latency = limited.latency();
        limited.play();
    });
    assert_eq!((latency, loudest(&left)), (480, 4800 + 480));
}

#[test]
fn the_parameters_of_zamcomp_are_saved_and_restored() {
    let saved = new_engine().enter(|| {
        let compressor = load("ZamComp");
        compressor.param("Makeup").set(12.0);
        compressor.save_state().unwrap()
    });
    let [left, _] = render(4800, || {
        let compressor = load("ZamComp");
        compressor.restore_state(&saved).unwrap();
        ((sine(1000.0) * 0.1) >> compressor).play();
    });
    assert!((peak(&left) - 0.398).abs() < 1e-3);
}

#[test]
fn what_does_not_fit_a_plugin_is_named_once() {
    let mut engine = new_engine();
    engine.enter(|| {
        let delay = load("ZamDelay");
        delay.param("Dry/Wet").set(0.0);
        let _ = channels([0.2, 0.4]) >> delay.sidechain(1.0);
        (channels([0.2, 0.4]) >> delay.sidechain(1.0)).play();
        delay.note_on(midi(60), 1.0);
    });
    assert!((next(&mut engine, 4800)[0][4799] - 0.3).abs() < 1e-3);
    let said = complaints(engine.monitor());
    let expected = ["has no sidechain", "takes 1, so they are averaged", "takes no notes"];
    assert!(said.len() == 3 && said.iter().zip(expected).all(|(a, b)| a.contains(b)), "{said:?}");
}
