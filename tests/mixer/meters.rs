//! Meters, against ffmpeg's `ebur128` filter and from every domain.

use crate::*;

#[test]
fn loudness_and_true_peak_agree_with_ffmpeg() {
    let cases: [(u32, u16, Source); 8] = [
        (48_000, 2, || sine(1000.0) * db(-23.0)),
        (44_100, 2, || channels([pink_noise(), pink_noise() * 0.3])),
        (48_000, 2, || noise() * 0.4),
        (48_000, 1, || pm_sine(12_000.0, 0.785) * envelope([(ms(20.0), 0.9)])),
        (96_000, 2, || (saw(55.0) * 0.3).pan(0.4)),
        // Each gate has something to leave out.
        (48_000, 2, || {
            let steps = [
                (0.0, 0.5),
                (1.0, 0.5),
                (0.01, 0.03),
                (1.0, 0.03),
                (0.01, 1e-4),
                (1.0, 1e-4),
                (0.01, 0.3),
            ];
            pink_noise() * envelope(steps.map(|(time, level)| (secs(time), level)))
        }),
        (22_050, 1, || impulse(3.0).modes(Spectrum::Inharmonic.modes(300.0, 12, secs(1.0))) * 0.2),
        (48_000, 6, || sine(channels([100.0, 300.0, 900.0, 60.0, 2000.0, 5000.0])) * 0.1),
    ];
    for (rate, count, source) in cases {
        let mut engine = start(stereo().rate(rate).channels(count).seed(2), || ());
        let meter = engine.enter(|| {
            source().play();
            dc(Bus::output()).meter()
        });
        let samples = step(&mut engine, 4 * rate as usize * usize::from(count));
        step(&mut engine, 128 * usize::from(count));
        let sound = Sound::new(samples, count.into(), rate.into()).unwrap();
        let wanted = reference_of(&sound);
        for found in [meter.read(), Loudness::of(&sound)] {
            let errors = [
                f64::from(found.momentary) - wanted.momentary,
                f64::from(found.short_term) - wanted.short_term,
                f64::from(found.integrated) - wanted.integrated,
                f64::from(found.true_peak) - wanted.true_peak,
            ];
            println!("{rate} {count}: {errors:.3?}");
            let limits = [0.1, 0.1, 0.1, 0.3];
            assert!(
                errors.iter().zip(limits).all(|(error, most)| error.abs() < most),
                "{found:?} {wanted:?}"
            );
        }
    }
}

#[test]
fn correlation_is_the_cosine_of_the_angle_between_the_sides() {
    let cases = [
        (0.0, 1.0, 1.0),
        (1.0, 0.1, 1f64.cos()),
        (std::f32::consts::PI, 1.0, -1.0),
        (0.0, 0.0, 0.0),
    ];
    for (angle, right, wanted) in cases {
        let mut engine = start(stereo(), || ());
        let meter = engine.enter(|| channels([sine(500.0), pm_sine(500.0, angle) * right]).meter());
        assert_eq!((meter.read().correlation, meter.read().integrated), (1.0, Loudness::SILENT));
        step(&mut engine, 2 * 24_000);
        assert_close(meter.read().correlation, wanted, 1e-4);
    }
}

#[test]
fn every_domain_reads_a_meter_and_reading_it_changes_no_sample() {
    let heard = |domains: &[Domain]| {
        let trace = Trace::new();
        let output = render_with(stereo(), 2 * 30_000, || {
            let mixer = Mixer::new().mastered(Mastering::new());
            let lead = mixer.channel("lead");
            lead.play(sine(1000.0) * db(-20.0));
            lead.gain().set(db(-3.0));
            for &domain in domains {
                let (meters, trace) = ([mixer.meter(), lead.meter()], trace.clone());
                spawn(domain, async move {
                    SampleDelay(26_001).await;
                    meters.iter().for_each(|meter| trace.note(meter.read().momentary));
                });
            }
            at(26_003, move || lead.gain().set(0.0));
        });
        (output, trace.take())
    };
    let (output, readings) = heard(&[AUDIO, GRAPHICS, INPUT]);
    assert!(output == heard(&[]).0 && readings.len() == 6);
    readings.into_iter().for_each(|(_, level)| assert_close(level, -23.0, 0.02));
}

#[test]
fn a_meter_can_be_reset_and_keeps_its_totals_after_the_end() {
    let mut engine = start(stereo(), || ());
    let meter = engine.enter(|| {
        let steps = [(10.0, 1.0), (500.0, 1.0), (10.0, 0.1), (1200.0, 0.1), (10.0, 0.0)];
        (sine(1000.0) * envelope(steps.map(|(time, level)| (ms(time), level)))).meter()
    });
    step(&mut engine, 2 * 30_000);
    assert_close(meter.read().true_peak, 0.0, 0.01);
    meter.reset();
    step(&mut engine, 2 * 70_000);
    let Loudness { momentary, integrated, true_peak, .. } = meter.read();
    assert!(momentary == Loudness::SILENT && engine.is_finished());
    assert_close(integrated, -23.0, 0.1);
    assert_close(true_peak, -20.0, 0.1);
}

#[test]
fn the_effects_and_the_meter_work_at_the_lowest_and_highest_rates() {
    for rate in [1000, 768_000] {
        let mut engine = start(mono().rate(rate), || ());
        let meter = engine.enter(|| {
            let mixer = Mixer::new().mastered(Mastering::new().eq([6.0; 10]));
            mixer.channel("lead").play(sine(250.0));
            mixer.meter()
        });
        assert_close(to_db(peak(&step(&mut engine, rate as usize / 2))), -1.2, 0.2);
        assert_close(meter.read().true_peak, -1.05, 0.05);
    }
}

#[test]
fn leaving_out_the_true_peak_changes_no_loudness() {
    let samples = render(24_000, || drop(hiss(24_000).play()));
    let fresh = || triveni_mixer::LoudnessAnalyser::new(48_000, 1);
    let [whole, quick] = [fresh(), fresh().without_true_peak()].map(|mut analyser| {
        analyser.add(&samples);
        analyser.finish()
    });
    assert!(whole.integrated > -20.0 && whole.true_peak > -7.0);
    assert_eq!((quick.integrated, quick.true_peak), (whole.integrated, Loudness::SILENT));
}
