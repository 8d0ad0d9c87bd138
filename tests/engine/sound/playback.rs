//! Playing what is in memory: samples, wavetables and grains.

use std::f64::consts::TAU;

use super::spectra::{partial, spectrum};
use super::*;

fn tone(hz: f64, rate: f64, frames: usize) -> Sound {
    let samples = (0..frames).map(|n| (TAU * (hz * n as f64 / rate).fract()).sin() as f32);
    Sound::new(samples.collect(), 1, rate).unwrap()
}

/// Each frame is its number, counted from 1.
fn counting(frames: usize) -> Sound {
    Sound::new((1..=frames).map(|n| n as f32).collect(), 1, RATE).unwrap()
}

#[test]
fn a_sample_is_clean_at_any_rate() {
    for (hz, rate) in [
        (1000.0, 0.3),
        (19_000.0, 0.91),
        (9000.0, 1.04),
        (7000.0, 2.7),
        (100.0, 20.0),
        (5000.0, -1.3),
    ] {
        let sound = tone(hz, RATE, 96_001);
        let output = heard(4000, || sample(&sound).rate(rate).into());
        let error = error(&output[480..], |t| (TAU * hz * rate * (t + 0.01)).sin());
        println!("{hz} Hz at {rate}: {:.1} dB", decibels(error));
        assert!(decibels(error) < -90.0, "{hz} Hz at {rate}: {} dB", decibels(error));
    }
    for (hz, rate) in [(23_000.0, 1.25), (16_000.0, 1.8), (5200.0, 5.0)] {
        let output = heard(4000, || sample(&tone(hz, RATE, 48_000)).rate(rate).into());
        assert!(decibels(peak(&output[480..]).into()) < -90.0, "{hz} Hz at {rate}");
    }
}

#[test]
fn the_quick_interpolation_is_as_clean_up_to_a_quarter_of_the_rate() {
    for (hz, rate) in [(1000.0, 0.3), (12_000.0, 0.91), (12_000.0, 1.9)] {
        let output = heard(4000, || sample(&tone(hz, RATE, 9600)).quick().rate(rate).into());
        let error = decibels(error(&output[480..], |t| (TAU * hz * rate * (t + 0.01)).sin()));
        println!("{hz} Hz at {rate}: {error:.1} dB");
        assert!(error < -90.0, "{hz} Hz at {rate}: {error} dB");
    }
}

#[test]
fn a_moving_rate_is_clean_and_each_channel_is_its_own() {
    let mono = tone(1000.0, RATE, 20_000);
    for count in [1, 2, 3] {
        let frames = mono.samples().iter().flat_map(|&x| (1..=count).map(move |n| x * n as f32));
        let sound = Sound::new(frames.collect(), count, RATE).unwrap();
        let rate = || sine(5.0) * 0.5 + 1.0;
        let output = heard(9600, || sample(&sound).rate(rate()).channel(count - 1) / count as f32);
        let positions = heard(9600, rate)
            .into_iter()
            .scan(0.0, |at, rate| Some(std::mem::replace(at, *at + f64::from(rate))));
        let errors =
            positions.zip(output).map(|(at, x)| (f64::from(x) - (TAU * at / 48.0).sin()).abs());
        assert!(decibels(errors.skip(100).fold(0.0, f64::max)) < -90.0);
    }
}

#[test]
fn minute_fifty_of_an_hour_is_as_clean_as_its_start() {
    // Only what is played is filled in, so that the rest takes no memory.
    let (part, mut samples) = (tone(3000.0, RATE, 9600), vec![0.0; 3600 * 48_000]);
    for from in [0, 3000 * 48_000] {
        samples[from..][..9600].copy_from_slice(part.samples());
    }
    let sound = Sound::new(samples, 1, RATE).unwrap();
    let [early, late] = [0.0, 3000.0]
        .map(|from| heard(24_000, || sample(&sound).starting_at(secs(from)).rate(0.3).into()));
    assert!(early == late && decibels(error(&late[4800..], |t| (TAU * 900.0 * t).sin())) < -90.0);
}

#[test]
fn regions_loops_and_reversal_give_their_frames() {
    let play = |set: fn(Sample) -> Sample| {
        heard(9, || set(sample(&counting(6))).into())
            .into_iter()
            .map(|x| x as u8)
            .collect::<Vec<_>>()
    };
    assert_eq!(play(|s| s.region(&Region::of(Role::Time, 2..5))), [3, 4, 5, 0, 0, 0, 0, 0, 0]);
    assert_eq!(play(|s| s.rate(-1.0)), [6, 5, 4, 3, 2, 1, 0, 0, 0]);
    assert_eq!(play(|s| s.looped()), [1, 2, 3, 4, 5, 6, 1, 2, 3]);
    assert_eq!(
        play(|s| s.between(samples(3), samples(5)).looped().starting_at(0.0)),
        [1, 2, 3, 4, 5, 4, 5, 4, 5]
    );
    assert_eq!(
        play(|s| s.between(samples(1), samples(4)).looped().rate(-1.0)),
        [4, 3, 2, 4, 3, 2, 4, 3, 2]
    );
    assert_eq!(
        play(|s| s.triggered(impulse(RATE / 4.0).delay(samples(2)))),
        [0, 0, 1, 2, 3, 4, 1, 2, 3]
    );
    assert_eq!(play(|s| s.between(samples(4), samples(2)).looped()), [0; 9]);
}

#[test]
fn a_loop_follows_its_bounds_even_after_they_have_crossed() {
    let output = render(300, || {
        let [start, end] = [0.0, 10.0].map(param);
        sample(&counting(100)).between(&start / RATE, &end / RATE).looped().play();
        at(100, move || start.set(20.0));
        at(101, move || end.set(30.0));
    });
    assert!(output[100] == 0.0 && output[101..].iter().all(|x| (21.0..=30.0).contains(x)));
}

#[test]
fn a_loop_has_no_seam_at_any_rate() {
    for rate in [0.37, 3.1, -0.8] {
        let output = heard(9600, || sample(&tone(1000.0, RATE, 96)).looped().rate(rate).into());
        let first = if rate < 0.0 { 95.0 / RATE } else { 0.0 };
        assert!(
            decibels(error(&output[960..], |t| (TAU * 1000.0 * (first + rate * (t + 0.02))).sin()))
                < -90.0
        );
    }
}

#[test]
fn a_sample_ends_when_it_has_played() {
    assert_eq!(end_within(9600, || sample(&counting(1000)).rate(0.5).into()).unwrap(), 2000);
    assert_eq!(end_within(9600, || sample(&counting(1000)).rate(-4.0).into()).unwrap(), 250);
    assert!(
        (2000..2400).contains(
            &end_within(9600, || sample(&counting(1000)).rate(param(0.5)).into()).unwrap()
        )
    );
    let triggered = || sample(&counting(1000)).triggered(click().delay(samples(5000))).into();
    assert!((6000..6400).contains(&end_within(9600, triggered).unwrap()));
}

#[test]
fn a_wavetable_plays_its_cycle_and_glides_to_the_next() {
    let cycle = |n: usize| {
        (0..100).map(move |k| (TAU * (n * k) as f64 / 100.0).cos() as f32).collect::<Vec<_>>()
    };
    let table = Wavetable::new([cycle(1), cycle(2), cycle(5)]);
    for (position, gains) in
        [(0.0, [1.0, 0.0, 0.0]), (0.25, [0.5, 0.5, 0.0]), (9.0, [0.0, 0.0, 1.0])]
    {
        let output = heard(4800, || wavetable(&table, 331.0, position));
        let ideal = |t: f64| {
            [1.0, 2.0, 5.0]
                .iter()
                .zip(gains)
                .map(|(n, gain)| gain * (TAU * n * 331.0 * t).cos())
                .sum()
        };
        assert!(decibels(error(&output, ideal)) < -100.0);
    }
}

#[test]
fn a_row_of_an_image_plays_as_a_wave() {
    let shade =
        |row: usize, x: usize| 0.6 + 0.25 * ((row * x) as f32 / 64.0 * std::f32::consts::TAU).sin();
    for channels in [1, 3] {
        let pixels = (0..4 * 64 * channels).map(|n| shade(n / channels / 64, n / channels % 64));
        let image = Image::new(pixels.collect::<Vec<_>>(), 64, 4, channels).unwrap();
        let table = Wavetable::from_rows(&image, [3, 0]);
        let played = |position: f32| heard(480, || wavetable(&table, 100.0, position));
        let expected = heard(480, || sine(300.0) * 0.5);
        assert!(played(0.0).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4));
        assert!(played(1.0).iter().all(|sample| sample.abs() < 1e-5));
    }
}

#[test]
fn a_wavetable_saw_is_bright_and_does_not_alias() {
    let table = Wavetable::from_harmonics([(1..2000).map(|n| 1.0 / n as f32).collect::<Vec<_>>()]);
    for hz in [61, 1234, 4567] {
        let bins = spectrum(&heard(48_000, || wavetable(&table, hz as f32, 0.0)));
        let between = (8..20_000).filter(|bin| (8..hz - 7).contains(&(bin % hz)));
        let (alias, highest) = (between.map(|bin| bins[bin]).fold(0.0, f64::max), 18_000 / hz);
        assert!(decibels(alias) < -100.0, "{hz}: {} dB", decibels(alias));
        assert!(decibels(bins[highest * hz] * highest as f64).abs() < 0.1, "{hz}");
    }
}

#[test]
fn a_grain_is_the_past_under_a_window_from_its_own_sample() {
    let output = render_with(mono().channels(2), 2 * 3000, || {
        let grains = Grains::on(click().delay(samples(2001)))
            .age(samples(500))
            .length(samples(400))
            .pan(-1.0);
        sine(1000.0).granulate(grains).play();
    });
    let left: Vec<_> = output.iter().copied().step_by(2).collect();
    assert_eq!((nonzero(&left)[0], *nonzero(&left).last().unwrap()), (2002, 2400));
    // It reads 24 frames further back, for its interpolation.
    let ideal =
        |t: f64| (TAU * 1000.0 * (t + 1077.0 / RATE)).sin() * (TAU * 60.0 * t).sin().powi(2);
    assert!(
        error(&left[2001..2401], ideal) < 1e-4
            && output.iter().skip(1).step_by(2).all(|&x| x == 0.0)
    );
}

#[test]
fn grains_transpose_and_go_on_from_a_frozen_past() {
    let output = render(48_000, || {
        let (hz, frozen) = (param(400.0), param(0.0));
        sine(&hz)
            .granulate(Grains::on(impulse(20.0)).length(ms(100.0)).rate(1.5).frozen(&frozen))
            .play();
        at(20_000, move || {
            frozen.set(1.0);
            hz.set(1000.0)
        });
    });
    let (found, level) = partial(&output[24_000..], RATE, 600.0);
    assert!((found - 600.0).abs() < 0.1 && (level - 0.707).abs() < 0.01, "{found} {level}");
}
