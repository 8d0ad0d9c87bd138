//! Changing.

use std::ops::RangeInclusive;

use super::{Analyse, Levels, from_lines, spectral, stretch};
use crate::data::{Data, Role, Shape, Shaped};

/// How much one resampling or stretching can change a length.
const RATIOS: RangeInclusive<f64> = 1.0 / 256.0..=256.0;

#[track_caller]
fn scaled_length(shape: &Shape, what: &str, ratio: f64) -> usize {
    assert!(
        RATIOS.contains(&ratio),
        "{what} can change a length by 1/256 to 256 times, not {ratio}"
    );
    (shape.axis().size as f64 * ratio).round() as usize
}

/// Changes to any data. Each gives a new container of floats, so they chain:
///
/// ```
/// # use triveni_kakshya::prelude::*;
/// let sound = Sound::new(vec![0.1, 0.2, 0.4], 1, 48_000.0)?;
/// assert_eq!(sound.reverse().normalise(1.0).samples(), [1.0, 0.5, 0.25]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// One whose result would pass [`MAX_NUMBERS`](crate::data::MAX_NUMBERS), or that would change a
/// length more than 256 times, panics and says so.
pub trait Transform: Shaped {
    /// Multiplied by `gain`.
    fn gain(&self, gain: f32) -> Self::Owned {
        Self::rebuild(Levels::of(self).scale(&|_| gain))
    }

    /// Scaled so that its largest magnitude is `peak`. Silence stays silent.
    fn normalise(&self, peak: f32) -> Self::Owned {
        self.gain(Some(peak / self.peak()).filter(|gain| gain.is_finite()).unwrap_or(1.0))
    }

    /// Backwards.
    fn reverse(&self) -> Self::Owned {
        let levels = Levels::of(self);
        let mut lines = levels.lines().map(|line| line.into_iter().rev().collect());
        Self::rebuild(from_lines(self.shape(), levels.shape.axis().size, &mut lines))
    }

    /// Faded in a straight line from 0 over its first steps, and to 0 over its last.
    fn fade(&self, fade_in: usize, fade_out: usize) -> Self::Owned {
        let last = self.shape().axis().size.saturating_sub(1);
        let ramp = |step: usize, length: usize| {
            if step < length { step as f32 / length as f32 } else { 1.0 }
        };
        Self::rebuild(
            Levels::of(self).scale(&|step| ramp(step, fade_in) * ramp(last - step, fade_out)),
        )
    }

    /// The same at another rate. Data with no time has a rate of 1, so for it `rate` is a scale.
    #[track_caller]
    fn resample(&self, rate: f64) -> Self::Owned {
        Self::rebuild(resample(&Levels::of(self), rate))
    }

    /// `factor` times as long, at the same pitch. Sharp attacks are smeared a little.
    #[track_caller]
    fn time_stretch(&self, factor: f64) -> Self::Owned {
        let (levels, shape) = (Levels::of(self), self.shape());
        let (steps, rate) = (scaled_length(&shape, "stretching", factor), shape.rate);
        Self::rebuild(from_lines(
            shape,
            steps,
            &mut levels.lines().map(|line| stretch::stretch(&line, rate, steps)),
        ))
    }

    /// This many semitones higher, at the same length.
    #[track_caller]
    fn pitch_shift(&self, semitones: f64) -> Self::Owned {
        let (levels, shape, ratio) = (Levels::of(self), self.shape(), (semitones / 12.0).exp2());
        let (steps, longer, rate) =
            (shape.axis().size, scaled_length(&shape, "shifting pitch", ratio), shape.rate);
        let mut lines = levels
            .lines()
            .map(|line| stretch::resample(&stretch::stretch(&line, rate, longer), ratio.recip()));
        Self::rebuild(from_lines(shape, steps, &mut lines))
    }

    /// Convolved with `kernel`, and so longer by all but one of its steps. Channels take the kernel's
    /// in turn. If both are sounds, a kernel at another rate is resampled first. A picture's alpha is
    /// only extended.
    #[track_caller]
    fn convolve(&self, kernel: &impl Shaped) -> Self::Owned {
        Self::rebuild(convolve(&Levels::of(self), &Levels::of(kernel)))
    }
}

impl<S: Shaped> Transform for S {}

#[track_caller]
fn resample(levels: &Levels<'_>, rate: f64) -> Data {
    let (mut shape, ratio) = (levels.shape.clone(), rate / levels.shape.rate);
    let steps = scaled_length(&shape, "resampling", ratio);
    if shape.axis().role == Role::Time {
        shape.rate = rate;
    }
    // Beyond a sound's ends is silence. Beyond a picture's is nothing, so what the filter loses there is put back.
    let reach = shape.is_picture().then(|| stretch::resample(&vec![1.0; shape.axis().size], ratio));
    let mut lines = levels.lines().map(|line| {
        let mut line = stretch::resample(&line, ratio);
        line.iter_mut().zip(reach.iter().flatten()).for_each(|(x, reach)| *x /= reach.max(0.1));
        line
    });
    from_lines(shape, steps, &mut lines)
}

#[track_caller]
fn convolve(levels: &Levels<'_>, kernel: &Levels<'_>) -> Data {
    let mut kernels: Vec<_> = kernel.lines().collect();
    if [levels, kernel].iter().all(|it| it.shape.modality == crate::data::Modality::Audio) {
        // More steps would add up to more, so the gain is put back.
        let ratio = levels.shape.rate / kernel.shape.rate;
        scaled_length(&kernel.shape, "resampling a kernel", ratio);
        let matched = |line: &Vec<f32>| {
            stretch::resample(line, ratio).into_iter().map(|x| x / ratio as f32).collect()
        };
        kernels = kernels.iter().map(matched).collect();
    }
    let length = kernels.first().map_or(0, Vec::len);
    assert!(length > 0, "cannot convolve with a kernel that is empty");
    let steps = levels.shape.axis().size + length - 1;
    let ((_, before, inner), is_alpha) = (levels.shape.around_axis(), levels.shape.alpha());
    let mut lines =
        levels.lines().zip(kernels.iter().cycle()).enumerate().map(|(number, (line, kernel))| {
            if before > 0 && is_alpha(number / inner * before * inner + number % inner) {
                return (0..steps)
                    .map(|step| line[step.saturating_sub(length / 2).min(before - 1)])
                    .collect();
            }
            spectral::convolve(&line, kernel)
        });
    from_lines(levels.shape.clone(), steps, &mut lines)
}
