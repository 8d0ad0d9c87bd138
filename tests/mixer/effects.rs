//! The mastering effects against their curves.

use std::f64::consts::TAU;

use crate::*;

/// The gain in decibels, at a frequency, of what gave this response to a click.
fn gain_at(response: &[f32], hz: f64, rate: u32) -> f64 {
    let turn = TAU * hz / f64::from(rate);
    let part = |wave: fn(f64) -> f64| -> f64 {
        response.iter().enumerate().map(|(n, &x)| f64::from(x) * wave(turn * n as f64)).sum()
    };
    20.0 * part(f64::cos).hypot(part(f64::sin)).log10()
}

#[test]
fn the_equaliser_follows_its_curve_and_its_response_is_symmetric() {
    let gains = [4.0, 6.0, 0.0, -6.0, -3.0, 0.0, 12.0, -12.0, 3.0, -4.0];
    for rate in [44_100, 48_000, 96_000] {
        let mut latency = 0;
        let response = render_with(mono().rate(rate), 20_000, || {
            let filtered = click().linear_eq(gains);
            latency = filtered.latency() as usize;
            filtered.play();
        });
        assert!((1..latency).all(|n| (response[latency - n] - response[latency + n]).abs() < 1e-6));
        let mut worst = [0f64; 2];
        for quarter in -3..=37 {
            let place = (f64::from(quarter) / 4.0).clamp(0.0, 9.0);
            let band = (place as usize).min(8);
            let wanted = gains[band] + (gains[band + 1] - gains[band]) * (place - band as f64);
            let hz = 31.25 * (f64::from(quarter) / 4.0).exp2();
            let error = (gain_at(&response, hz, rate) - wanted).abs();
            worst[usize::from(hz > 200.0)] = worst[usize::from(hz > 200.0)].max(error);
        }
        println!("at {rate}, below and above 200 Hz: {worst:?} dB");
        assert!(worst[0] < 0.5 && worst[1] < 0.1, "{worst:?} at {rate}");
    }
}

#[test]
fn a_step_in_the_equaliser_is_faded_and_its_last_gain_holds_for_its_tail() {
    let output = render(30_000, || {
        let gain = param(0.0);
        (sine(100.0) >> ms(500.0)).linear_eq([&gain; 10]).play();
        at(10_000, move || gain.set(-12.0));
    });
    assert!(largest_step(&output) < 0.015);
    assert_close(peak(&output[9000..10_000]), 1.0, 1e-3);
    assert_close(to_db(peak(&output[11_000..])), -12.0, 0.01);
}

#[test]
fn width_scales_the_difference_and_leaves_the_sum() {
    for (width, wanted) in [(0.0, [0.625, 0.625]), (1.0, [1.0, 0.25]), (2.0, [1.375, -0.125])] {
        let output = sides(1, || drop(channels([1.0, 0.25]).width(width).play()));
        assert_eq!(output.map(|side| side[0]), wanted);
    }
}

#[test]
fn the_three_bands_add_up_flat_when_nothing_is_compressed() {
    // Adding a number keeps its quiet tail from being cut.
    let response =
        render(8000, || drop((click() * 0.01 + 0.0).multiband(Multiband::default()).play()));
    for third in 0..30 {
        assert_close(
            gain_at(&response, 20.0 * (f64::from(third) / 3.0).exp2(), 48_000),
            -40.0,
            0.01,
        );
    }
}

#[test]
fn the_multiband_follows_the_curves_of_its_crossover_and_of_each_band() {
    let (curves, makeup) = ([(-18.0, 4.0), (-14.0, 3.0), (-12.0, 2.5)], [1.0, -2.0, 3.0]);
    let mut worst = 0f64;
    for hz in [60.0, 250.0, 800.0, 2500.0, 9100.0] {
        // The share that a Linkwitz-Riley lowpass of four poles lets through. The highpass has the rest.
        let warp = |hz: f64| (TAU / 2.0 * hz / RATE).tan();
        let [low, high] =
            [250.0, 2500.0].map(|split| 1.0 / (1.0 + (warp(hz) / warp(split)).powi(4)));
        let shares = [low, (1.0 - low) * high, (1.0 - low) * (1.0 - high)];
        for level in [-40.0, -15.0, -6.0, 6.0] {
            let height = 10f64.powf(level / 20.0);
            let band = |n: usize| {
                let (over, ratio): (f64, f64) =
                    (decibels(height * shares[n]) - curves[n].0, curves[n].1);
                let bent = if over > 3.0 { over } else { (over + 3.0).max(0.0).powi(2) / 12.0 };
                height * shares[n] * 10f64.powf((makeup[n] - bent * (1.0 - 1.0 / ratio)) / 20.0)
            };
            let settings = Multiband::new(curves).gains(makeup);
            let swell = || sine(hz) * envelope([(ms(50.0), height as f32)]);
            let output = render(24_000, || drop(swell().multiband(settings).play()));
            let error = decibels(amplitude(&output[14_400..], hz) / (0..3).map(band).sum::<f64>());
            worst = worst.max(error.abs());
        }
    }
    println!("the multiband is within {worst} dB");
    assert!(worst < 0.25, "{worst}");
}

#[test]
fn a_loud_bass_does_not_turn_down_the_treble() {
    let mix = || sine(60.0) * 2.0 + sine(9000.0) * 0.05;
    let output = render(24_000, || drop(mix().multiband(Multiband::default()).play()));
    assert_close(decibels(amplitude(&output[14_400..], 9000.0) / 0.05), 0.0, 0.05);
    assert!(amplitude(&output[14_400..], 60.0) < 0.3);
}

#[test]
fn the_limiter_keeps_true_peaks_under_its_ceiling_by_ffmpegs_measure_too() {
    let cases: [(&str, Source); 6] = [
        // Its samples are all 3 dB below its peaks, and so under the ceiling.
        ("between samples", || pm_sine(12_000.0, TAU / 8.0) * 1.2),
        ("white noise", || noise() * 8.0),
        ("clicks", || dust(30.0) * 50.0),
        ("clipped", || (saw(997.0) * 4.0).clip(-1.0, 1.0)),
        ("sweep", || sine(envelope([(ms(0.0), 20.0), (secs(1.0), 20_000.0)])) * 3.0),
        ("bursts", || (pink_noise() + sine(50.0)) * pulse(7.0, 0.2).above(0.0) * 10.0),
    ];
    for (name, source) in cases {
        let output = render_with(mono().seed(3), 52_800, || {
            drop((source() >> secs(1.0)).limit(-1.0).play())
        });
        let sound = Sound::new(output, 1, RATE).unwrap();
        let peaks = [Loudness::of(&sound).true_peak.into(), reference_of(&sound).true_peak];
        println!("{name}: {peaks:?}");
        assert!(peaks.iter().all(|peak| (-1.3..=-1.0).contains(peak)), "{name}: {peaks:?}");
    }
}

#[test]
fn the_limiter_is_exactly_a_delay_before_and_after_a_peak_and_links_its_channels() {
    let [left, right] = sides(144_000, || {
        let blast = strikes();
        let limited = channels([dc(0.25), &blast + 0.25]).limit(0.0);
        assert_eq!(limited.latency(), 126);
        limited.play();
        at(1000, move || blast.strike(3.75));
    });
    assert!(peak(&left[..126]) == 0.0 && left[126..1000].iter().all(|&x| x == 0.25));
    assert_close(right[1126], 1.0, 0.01);
    assert_close(left[1126] * 16.0, right[1126].into(), 1e-6);
    assert_eq!(left[143_999], 0.25);
}

#[test]
fn the_limiter_turns_a_bass_tone_down_without_bending_it() {
    let output = render(24_000, || drop((sine(60.0) * 4.0).limit(-6.0).play()));
    let tone = amplitude(&output[14_400..], 60.0);
    assert_close(decibels(tone), -6.05, 0.01);
    assert!(decibels(amplitude(&output[14_400..], 180.0) / tone) < -90.0);
}

#[test]
fn the_master_runs_its_stages_in_order_after_its_fader() {
    let source = || channels([saw(110.0), saw(165.0)]) * 0.5;
    let (eq, bands) = ([0.0, 6.0, 0.0, -3.0, 0.0, 0.0, 2.0, 0.0, 0.0, 1.0], [(-20.0, 3.0); 3]);
    let settings = Mastering::new().ceiling(-3.0).multiband(bands).drive(12.0).width(1.5).eq(eq);
    let mixed = render_with(stereo(), 24_000, || {
        let mixer = Mixer::new().mastered(settings.reverb(0.25, secs(1.0)));
        mixer.master().gain().set(2.0);
        mixer.channel("lead").play(source());
    });
    let by_hand = render_with(stereo(), 24_000, || {
        let wide = (source() * 2.0).linear_eq(eq).width(1.5);
        let wet = &wide + wide.highpass(120.0, 0.7).reverb(secs(1.0), 0.5, 0.7) * 0.25;
        (wet.multiband(Multiband::new(bands)) * db(12.0)).limit(-3.0).play();
    });
    assert!(mixed.iter().zip(&by_hand).all(|(a, b)| (a - b).abs() < 1e-4));
    assert_close(to_db(peak(&mixed)), -3.1, 0.1);
}

#[test]
fn a_setting_of_nan_is_the_lowest_of_its_range() {
    let uses: [(fn(f32), f32); 4] = [
        (|ceiling| drop(sine(440.0).limit(ceiling).play()), -60.0),
        (|gain| drop(sine(440.0).linear_eq([gain; 10]).play()), -24.0),
        (|threshold| duck(Ducking::by(6.0).threshold(threshold)), -120.0),
        (|depth| duck(Ducking::by(depth)), 0.0),
    ];
    fn duck(ducking: Ducking) {
        let mixer = Mixer::new();
        mixer.channel("key").play(1e-4);
        mixer.channel("pad").play(1.0);
        mixer.channel("pad").duck(&mixer.channel("key"), ducking);
    }
    for (play, lowest) in uses {
        let [found, wanted] =
            [f32::NAN, lowest].map(|setting| step(&mut start(mono(), || play(setting)), 6000));
        assert!(peak(&wanted) > 0.0 && found == wanted, "{lowest}");
    }
}
