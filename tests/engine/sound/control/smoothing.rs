//! Lag and slew, and the clicks that they and the engine keep out.

use std::f64::consts::TAU;

use triveni::host::Event;

use super::*;

#[test]
fn a_lag_starts_on_its_input_falls_60_db_in_its_time_and_settles_exactly() {
    for (rate, time) in [(48_000, 0.001), (44_100, 0.05), (96_000, 0.05), (48_000, 4.0)] {
        let ticks = (time * f64::from(rate)) as usize;
        let output = render_with(mono().rate(rate), 100 + 3 * ticks, || {
            steps(440.0, &[(100, 660.0)]).lag(secs(time)).play();
        });
        assert_eq!(output[..100], [440.0; 100]);
        for n in [1, ticks / 10, ticks / 2, ticks] {
            let ideal = 220.0 * 0.001f64.powf(n as f64 / ticks as f64);
            let left = 660.0 - f64::from(output[99 + n]);
            assert!((left / ideal - 1.0).abs() < 1e-3, "{left} after {n} of {ticks}");
        }
        assert_eq!(output.last(), Some(&660.0));
    }
    assert_eq!(heard(3000, || steps(1.0, &[(9, 0.0)]).lag(ms(10.0)))[2999], 0.0);
    assert_eq!(heard(500, || saw(440.0).lag(0.0)), heard(500, || saw(440.0)));
}

#[test]
fn a_slew_moves_in_straight_lines_at_every_rate() {
    for rate in [44_100, 96_000] {
        let output = render_with(mono().rate(rate), 6000, || {
            steps(0.25, &[(100, 1.25), (2000, 0.75)]).slew(ms(10.0), ms(40.0)).play();
        });
        for (n, &x) in output.iter().enumerate() {
            let since = |start: f64| (n as f64 + 1.0 - start).max(0.0) / f64::from(rate);
            let ideal = 0.25 + (since(100.0) / 0.01).min(1.0) - (since(2000.0) / 0.04).min(0.5);
            assert!((f64::from(x) - ideal).abs() < 1e-6, "{x} on sample {n}");
        }
        assert_eq!((output[0], output[1999], output[5999]), (0.25, 1.25, 0.75));
    }
    assert_eq!(heard(500, || sine(10.0).slew(0.01, 0.0)), heard(500, || sine(10.0)));
    // Each step is a thirtieth of what an `f32` of this size can show.
    let slow = heard(48_001, || steps(1000.0, &[(1, 2000.0)]).slew(10.0, 10.0));
    assert!(error(&slow, |t| 1000.0 + t / 10.0) < 1e-4);
}

#[test]
fn both_end_once_they_have_followed_their_input_to_silence() {
    let step = || envelope([(ms(0.0), 1.0), (samples(100), 1.0), (ms(0.0), 0.0)]);
    assert!((4100..4500).contains(&end_of(move || step().lag(ms(50.0))).unwrap()));
    assert!((2500..2900).contains(&end_of(move || step().slew(0.0, ms(50.0))).unwrap()));
    assert_eq!(end_of(|| dc(0.0).lag(open_for(10))), None);
}

/// The peak above a few kilohertz, where a click is heard and a low tone is not.
fn crackle(output: &[f32]) -> f64 {
    let bend = |x: &[f32]| (f64::from(x[0]) - 2.0 * f64::from(x[1]) + f64::from(x[2])).abs();
    output.windows(3).map(bend).fold(0.0, f64::max)
}

#[test]
fn a_low_voice_that_is_stopped_or_released_at_its_peak_does_not_click() {
    let cut: Vec<_> = (0..1000).map(|n| (TAU * f64::from(n) / 480.0).sin() as f32).collect();
    let cut = crackle(&[&cut[..600], &[0.0; 9]].concat());
    let stopped = render(2000, || {
        let tone = sine(100.0).play();
        at(600, move || tone.stop());
    });
    let released =
        heard(2000, || sine(100.0) * steps(1.0, &[(600, 0.0)]).adsr(ms(5.0), 0.0, 1.0, ms(20.0)));
    assert!(stopped[600] > 0.999 && decibels(crackle(&stopped) / cut) < -60.0);
    assert!(released[600] > 0.999 && decibels(crackle(&released) / cut) < -40.0);
    assert_eq!(peak(&stopped[840..]) + peak(&released[1560..]), 0.0);
}

#[test]
fn a_gain_from_a_7_bit_controller_has_no_zipper() {
    // A fader is pushed up in half a second, sending a value every 12 ms.
    let fade = |gain: fn() -> Signal, outside: bool| {
        let mut engine = start(mono(), || drop(gain().play()));
        let mut output = Vec::new();
        for value in (0..=127u8).step_by(3).map(|n| f32::from(n) / 127.0) {
            if outside {
                engine.take_event(Event::Control(triveni::host::ControlEvent::set("gain", value)));
            } else {
                engine.enter(|| control("gain", 0.0, 0.0..=1.0).set(value));
            }
            output.extend(step(&mut engine, 576));
        }
        output.extend(step(&mut engine, 9600));
        assert_eq!(output.last(), Some(&(126.0 / 127.0)));
        crackle(&output)
    };
    let raw = || dc(control("gain", 0.0, 0.0..=1.0));
    let lagged = || dc(control("gain", 0.0, 0.0..=1.0)).lag(ms(50.0));
    let zipper = fade(raw, false);
    assert!(zipper > 0.02);
    for smoothed in [fade(raw, true), fade(lagged, false)] {
        assert!(decibels(smoothed / zipper) < -48.0, "{smoothed}");
    }
}

#[test]
fn drum_attacks_stay_sharp() {
    let drums: [fn() -> Signal; 4] = [
        || click().attack_decay(0.0, ms(50.0)),
        || open_for(500).adsr(0.0, ms(50.0), 0.0, ms(5.0)),
        || curved_envelope([(ms(0.0), 1.0, 0.0), (ms(50.0), 0.0, -6.0)]),
        || click().attack_decay(0.0, ms(50.0)) * dc(param(1.0)).lag(ms(50.0)),
    ];
    for drum in drums {
        assert_eq!(render(200, || at(77, move || drop(drum().play())))[76..78], [0.0, 1.0]);
    }
    let again = heard(4801, || impulse(10.0).attack_decay(0.0, ms(150.0)));
    assert!(again[4799] < 0.1 && again[4800] == 1.0);
}
