//! Sounds as signals.

use std::f64::consts::TAU;

use crate::bench::*;

fn tone(hz: f64, rate: f64) -> Sound {
    let samples = (0..rate as usize / 2).map(|n| (TAU * hz * n as f64 / rate).sin() as f32);
    Sound::new(samples.collect(), 1, rate).unwrap()
}

#[test]
fn a_sound_starts_and_ends_on_its_samples_untouched() {
    let (sound, trace) = (tone(1234.0, RATE), Trace::new());
    let output = render(25_000, || {
        let (sound, trace) = (sound.clone(), trace.clone());
        spawn(AUDIO, async move {
            SampleDelay(7).await;
            sample(&sound).play().ended().await;
            trace.note(());
        });
    });
    assert!(output[7..24_007] == *sound.samples() && trace.samples() == [24_007]);
}

#[test]
fn at_another_rate_it_is_clean_and_does_not_alias() {
    for (hz, rate) in
        [(1000.0, 44_100.0), (18_000.0, 44_100.0), (2000.0, 5298.25), (20_000.0, 192_000.0)]
    {
        let output = render(24_000, || drop(sample(&tone(hz, rate)).play()));
        let error = error(&output[2400..21_600], |t| (TAU * hz * (t + 0.05)).sin());
        assert!(decibels(error) < -90.0, "{hz} Hz at {rate}: {} dB", decibels(error));
    }
    let too_high = render(24_000, || drop(sample(&tone(25_000.0, 96_000.0)).play()));
    assert!(decibels(peak(&too_high[2400..21_600]).into()) < -90.0);
}
