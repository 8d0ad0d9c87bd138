//! Changing data.

use crate::*;

fn middle(sound: &Sound) -> Sound {
    sound.segment(&Region::of(Role::Time, sound.frames() / 4..3 * sound.frames() / 4)).copy()
}

#[test]
fn simple_transforms_chain_on_each_channel() {
    let stereo = Sound::new(vec![1.0, -2.0, 1.0, -4.0, 1.0, -8.0, 1.0, -2.0], 2, RATE).unwrap();
    assert_eq!(
        stereo.reverse().normalise(1.0).gain(8.0).fade(2, 1).samples(),
        [0.0, 0.0, 0.5, -4.0, 1.0, -4.0, 0.0, 0.0]
    );
    assert_eq!(stereo.gain(0.0).normalise(1.0).peak(), 0.0);
}

#[test]
fn resampling_keeps_pitch_level_and_timing_and_does_not_alias() {
    for rate in [8000.0, 44_100.0, 31_234.0, 96_000.0] {
        let changed = tone(100.0, 0.5).resample(rate);
        assert_eq!((changed.rate(), changed.frames()), (rate, rate as usize / 2));
        let ideal: Vec<_> =
            (0..changed.frames()).map(|n| (TAU * 100.0 * n as f64 / rate).sin() as f32).collect();
        let error = distance(
            middle(&changed).samples(),
            middle(&Sound::new(ideal, 1, rate).unwrap()).samples(),
        );
        assert!(error < 1e-3, "{error} at {rate}");
    }
    let alias = middle(&tone(4100.0, 0.5).resample(8000.0)).peak();
    assert!(alias < 1e-5, "{alias}");
}

#[test]
fn stretching_keeps_the_pitch_and_shifting_keeps_the_length() {
    let original = tone(440.0, 0.5);
    for (changed, frames, hz) in [
        (original.time_stretch(2.5), 60_000, 440.0),
        (original.time_stretch(0.6), 14_400, 440.0),
        (original.pitch_shift(12.0), 24_000, 880.0),
        (original.pitch_shift(-7.0), 24_000, 293.665),
    ] {
        let steady = middle(&changed);
        assert!(
            changed.frames() == frames && (steady.pitch().unwrap() / hz - 1.0).abs() < 5e-4,
            "{hz}"
        );
        assert!(
            (steady.peak() - 1.0).abs() < 0.02 && (steady.rms() - 0.707).abs() < 0.02,
            "{hz}: {}",
            steady.rms()
        );
    }
}

#[test]
fn editing_an_stft_filters() {
    let mut spectra =
        sound(0.5, |t| (TAU * 500.0 * t).sin() + (TAU * 9000.0 * t).sin()).stft(1024, 256);
    assert_eq!(
        spectra.to_data().shape().dimensions.iter().map(|it| it.size).collect::<Vec<_>>(),
        [1, 95, 513]
    );
    spectra.windows_mut().for_each(|bins| bins[100..].fill(Complex32::ZERO));
    assert!(
        distance(middle(&spectra.inverse()).samples(), middle(&tone(500.0, 0.5)).samples()) < 1e-4
    );
}

#[test]
#[should_panic(expected = "stretching can change a length by 1/256 to 256 times, not NaN")]
fn an_impossible_factor_is_named() {
    tone(440.0, 0.1).time_stretch(f64::NAN);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn an_stft_comes_back(frames in prop::collection::vec([-1.0..1.0f32, -1.0..1.0], 0..300), size in 2..70usize, hop in 1..35usize) {
        let sound = Sound::new(frames.concat(), 2, RATE).unwrap();
        prop_assert!(distance(sound.stft(size, hop.min(size / 2)).inverse().samples(), sound.samples()) < 1e-5);
    }

    #[test]
    fn convolution_is_the_direct_sum(line in prop::collection::vec(-1.0..1.0f32, 1..700), kernel in prop::collection::vec(-1.0..1.0f32, 1..200)) {
        let mut direct = vec![0.0; line.len() + kernel.len() - 1];
        for (n, x) in line.iter().enumerate() {
            direct[n..].iter_mut().zip(&kernel).for_each(|(sum, k)| *sum += x * k);
        }
        prop_assert!(distance(&Data::from(line).convolve(&Data::from(kernel)).levels(), &direct) < 1e-4);
    }
}

#[test]
fn a_picture_keeps_its_edges_and_its_alpha() {
    let white = Image::new(vec![255u8; 4 * 4 * 9], 4, 9, 4).unwrap();
    for scale in [2.0, 0.4] {
        assert!(white.resample(scale).levels().iter().all(|x| (x - 1.0).abs() < 1e-4));
    }
    let edges = white.convolve(&Data::from(vec![1.0f32, -1.0]));
    assert!(
        edges.levels().chunks(4).all(|pixel| pixel[3] == 1.0) && edges.levels()[20].abs() < 1e-6
    );
}
