//! Measuring and extracting.

use crate::*;

#[test]
fn levels_and_crossings_match_the_formulas() {
    let wave = sound(3.0, |t| 0.5 * (TAU * 100.0 * t).cos() - 0.1);
    let statistics = wave.statistics();
    assert!((statistics.mean + 0.1).abs() < 1e-7 && (statistics.variance - 0.125).abs() < 1e-7);
    assert_eq!(
        (statistics.count, statistics.min, statistics.max, wave.peak()),
        (144_000, -0.6, 0.4, 0.6)
    );
    assert!((wave.rms() - 0.135f32.sqrt()).abs() < 1e-6 && wave.zero_crossings() == 600);
}

#[test]
fn spectra_put_tones_where_they_are() {
    let pair = sound(0.5, |t| (TAU * 1000.0 * t).sin() + 0.5 * (TAU * 4000.0 * t).cos());
    let spectrum = pair.fft();
    let bins = spectrum.view::<Complex32>().unwrap();
    assert!(
        (bins[500] - Complex32::new(0.0, -12_000.0)).norm() < 0.1
            && (bins[2000] - 6000.0).norm() < 0.1
    );
    let peaks: Vec<_> = spectrum
        .peaks(1.0, 1)
        .iter()
        .map(|peak| peak.range(Role::Frequency).unwrap().start)
        .collect();
    assert_eq!(peaks, [500, 2000]);
    assert!(
        (pair.centroid() - 1600.0).abs() < 10.0
            && (sound(1.0, hiss).centroid() - 12_000.0).abs() < 200.0
    );

    let flux = sound(0.2, |t| f64::from(t >= 0.1) * (TAU * 3000.0 * t).sin()).flux(256, 64);
    assert!(
        flux[..73].iter().all(|&x| x == 0.0)
            && flux[75] > 0.5
            && flux[80..145].iter().all(|&x| x < 1e-3)
    );
}

#[test]
fn pitch_is_found_within_a_cent_even_with_no_fundamental() {
    for hz in [30.0, 110.0, 441.3, 3520.0] {
        let hollow = sound(0.5, |t| (2..5).map(|n| (TAU * hz * f64::from(n) * t).sin()).sum());
        for found in [tone(hz, 0.5).pitch(), hollow.pitch()] {
            assert!(
                (1200.0 * (f64::from(found.unwrap()) / hz).log2()).abs() < 1.0,
                "{found:?} for {hz}"
            );
        }
    }
    assert_eq!((sound(0.5, hiss).pitch(), sound(0.5, |_| 0.0).pitch()), (None, None));
}

#[test]
fn onsets_are_found_to_a_millisecond_and_slices_sort_by_brightness() {
    let notes = [(0.0, 900.0, 1.0), (0.2137, 200.0, 0.1), (0.4, 3000.0, 0.5), (0.5, 500.0, 0.8)];
    let ring = |t: f64| {
        notes
            .iter()
            .filter(|n| t >= n.0)
            .map(|n| n.2 * (TAU * n.1 * (t - n.0)).sin() * (-30.0 * (t - n.0)).exp())
            .sum()
    };
    let played = sound(0.8, ring);
    let onsets = played.onsets();
    assert!(
        onsets.len() == 4
            && onsets.iter().zip(notes).all(|(&at, n)| (at as f64 - n.0 * RATE).abs() < 48.0),
        "{onsets:?}"
    );
    let slices = played.onset_slices().sort_by(&played, |slice| slice.brightness());
    let starts: Vec<_> =
        slices.iter().map(|slice| slice.range(Role::Time).unwrap().start).collect();
    assert_eq!(starts, [1, 3, 0, 2].map(|note| onsets[note]));

    // A tone that is cut off, steady noise, and a change of pitch with no change of level.
    assert_eq!(sound(1.0, |t| f64::from(t < 0.5) * (TAU * 441.0 * t).cos()).onsets(), [0]);
    assert_eq!(sound(2.0, hiss).onsets(), [0]);
    let legato = sound(1.0, |t| (TAU * if t < 0.5 { 400.0 } else { 600.0 } * t).sin()).onsets();
    assert!(legato.len() == 2 && legato[1].abs_diff(24_000) < 240, "{legato:?}");
}

#[test]
fn windows_peaks_and_silences_are_regions_along_the_axis() {
    let data = Data::from(vec![0.0f32, 0.9, 0.9, 0.2, -1.0, 0.0, 0.0, 0.0, 0.5, 0.0]);
    let ranges = |group: RegionGroup| {
        group.iter().map(|region| region.range(Role::Index).unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(ranges(data.windows(5, 3)), [0..5, 3..8, 6..10]);
    assert_eq!(ranges(data.peaks(0.4, 1)), [1..2, 4..5, 8..9]);
    assert_eq!(ranges(data.peaks(0.4, 4)), [4..5, 8..9]);
    assert_eq!(ranges(data.silences(0.0, 1)), [0..1, 5..8, 9..10]);
    let loud = data
        .windows(2, 2)
        .measure(&data, "peak", |part| part.peak())
        .filter(|part| part.number("peak") > Some(0.6));
    assert_eq!(ranges(loud), [0..2, 2..4, 4..6]);
}

#[test]
fn principal_components_serve_a_cloud_and_a_stereo_sound() {
    let (long, short) = (glam::vec3(0.6, 0.8, 0.0), glam::Vec3::Z);
    let corners = [(3.0, 1.0), (3.0, -1.0), (-3.0, 1.0), (-3.0, -1.0)]
        .map(|(a, b)| long * a + short * b + 10.0);
    let found = Data::new(corners.to_vec(), Modality::Vertices, [(Role::Index, 4)])
        .unwrap()
        .principal_components();
    let near =
        |got: &[f64], ideal: &[f64]| got.iter().zip(ideal).all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(
        near(found.variances.as_slice(), &[9.0, 1.0, 0.0])
            && near(found.mean.as_slice(), &[10.0; 3])
    );
    assert!(near(found.axes.as_slice(), &[0.6, 0.8, 0.0, 0.0, 0.0, 1.0]));
    let panned = Sound::new(
        tone(100.0, 0.1).samples().iter().flat_map(|x| [0.8 * x, -0.6 * x]).collect(),
        2,
        RATE,
    )
    .unwrap();
    assert!(near(panned.principal_components().axes.as_slice(), &[0.8, -0.6]));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_operation_fails_on_short_or_wild_data(values in prop::collection::vec(prop::num::f32::ANY, 0..40)) {
        let (data, count) = (Data::from(values.clone()), values.len());
        let _ = (data.centroid(), data.pitch(), data.onset_slices(), data.fft(), data.flux(4, 2), data.principal_components(), data.peaks(0.0, 2));
        prop_assert_eq!(data.windows(1, 1).sort_by(&data, |part| part.rms()).len(), count);
        let changed = data.normalise(1.0).fade(9, 9).pitch_shift(5.0).time_stretch(2.0).resample(1.5).reverse();
        prop_assert_eq!(changed.convolve(&Data::from(vec![1u8])).stft(4, 1).inverse().levels().len(), 3 * count);
    }
}

#[test]
fn a_hit_is_as_bright_and_a_note_as_high_wherever_it_falls() {
    for start in [0.0, 0.1, 0.249] {
        let tick = sound(0.25, |t| {
            f64::from((start..start + 0.001).contains(&t)) * (TAU * 6000.0 * t).sin()
        });
        assert!((tick.centroid() - 6000.0).abs() < 100.0, "{} at {start}", tick.centroid());
    }
    let lone = sound(10.0, |t| f64::from((0.1..0.7).contains(&t)) * (TAU * 440.0 * t).sin());
    assert!((lone.pitch().unwrap() - 440.0).abs() < 0.1);
}
