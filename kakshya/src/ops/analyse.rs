//! Measuring.

use super::{Levels, PrincipalComponents, Stft, components, onsets, pitch, spectral};
use crate::data::{Data, Modality, Region, Role, Shape, Shaped};

/// Statistics are gathered this many numbers at a time, so that a stream is never in memory whole.
const PIECE: usize = 1 << 16;

/// A summary of some numbers. With none, every field is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// How many there are.
    pub count: u64,
    /// The lowest.
    pub min: f32,
    /// The highest.
    pub max: f32,
    /// Their mean.
    pub mean: f64,
    /// Their variance, as a whole population.
    pub variance: f64,
}

impl Statistics {
    /// Their standard deviation.
    pub fn deviation(&self) -> f64 {
        self.variance.sqrt()
    }

    /// Takes in more, by Welford's method, which stays accurate when the mean is large.
    fn add(&mut self, values: &[f32], shape: &Shape) {
        let (is_alpha, mut squares) = (shape.alpha(), self.variance * self.count as f64);
        for (_, &x) in values.iter().enumerate().filter(|(index, _)| !is_alpha(*index)) {
            (self.min, self.max) =
                if self.count == 0 { (x, x) } else { (self.min.min(x), self.max.max(x)) };
            self.count += 1;
            let step = f64::from(x) - self.mean;
            self.mean += step / self.count as f64;
            squares += step * (f64::from(x) - self.mean);
        }
        self.variance = squares / self.count.max(1) as f64;
    }
}

/// Measures of any data. Statistics, RMS and peak take in every number. The others work on the mean
/// at each step of the axis: for a sound, its mono mix. Frequencies are in hertz, or in cycles per
/// step for data with no rate.
pub trait Analyse: Shaped {
    /// The count, extremes, mean and variance.
    fn statistics(&self) -> Statistics {
        let (shape, mut statistics) = (self.shape(), Statistics::default());
        let (outer, steps, inner) = shape.around_axis();
        let length = (PIECE / (outer * inner).max(1)).max(1);
        for first in (0..steps).step_by(length) {
            let piece = self.segment(&Region::of(shape.axis().role, first..first + length));
            statistics.add(&piece.levels(), &piece.shape());
        }
        statistics
    }

    /// The root of the mean square.
    fn rms(&self) -> f32 {
        let Statistics { mean, variance, .. } = self.statistics();
        (mean * mean + variance).sqrt() as f32
    }

    /// The largest magnitude.
    fn peak(&self) -> f32 {
        let Statistics { min, max, .. } = self.statistics();
        max.max(-min)
    }

    /// How many times it changes sign. Zeros are passed over.
    fn zero_crossings(&self) -> usize {
        let mut signs: Vec<_> = Levels::of(self)
            .profile()
            .into_iter()
            .filter(|x| x.abs() > 0.0)
            .map(|x| x > 0.0)
            .collect();
        signs.dedup();
        signs.len().saturating_sub(1)
    }

    /// Its Fourier transform, with no window and no scaling: for n steps, n / 2 + 1 complex bins, of
    /// which bin k is at k × rate / n.
    fn fft(&self) -> Data {
        let bins = spectral::fft(Levels::of(self).profile());
        let shape = Shape::new(Modality::Spectrum, [(Role::Frequency, bins.len())]);
        Data::shaped(bins, shape)
    }

    /// The short-time Fourier transform of each channel, in Hann windows of `size` every `hop`.
    ///
    /// # Panics
    /// Unless `size` is from 2 to 1,048,576 and `hop` from 1 to half of it.
    #[track_caller]
    fn stft(&self, size: usize, hop: usize) -> Stft<Self::Owned> {
        Stft::new(&Levels::of(self), size, hop, Self::rebuild)
    }

    /// The centre of gravity of its power spectrum, leaving out any offset. It is 0 for silence.
    fn centroid(&self) -> f32 {
        (spectral::centroid(&Levels::of(self).profile()) * self.shape().rate) as f32
    }

    /// How bright it is: a picture's mean level, and anything else's [`centroid`](Self::centroid).
    fn brightness(&self) -> f32 {
        if self.shape().is_picture() { self.statistics().mean as f32 } else { self.centroid() }
    }

    /// How much its spectrum has risen at each `hop`, summed over the bins of a window of `size`. The
    /// units are amplitudes.
    ///
    /// # Panics
    /// As [`stft`](Self::stft) does.
    #[track_caller]
    fn flux(&self, size: usize, hop: usize) -> Vec<f32> {
        spectral::flux(&Levels::of(self).profile(), size, hop, |amplitude| amplitude)
    }

    /// Its fundamental frequency, from 25 Hz up, if it has one for at least half of its sound.
    fn pitch(&self) -> Option<f32> {
        let rate = self.shape().rate;
        pitch::period(&Levels::of(self).profile(), rate).map(|period| (rate / period) as f32)
    }

    /// The steps at which notes or strokes begin, at least 30 ms apart.
    fn onsets(&self) -> Vec<usize> {
        onsets::find(&Levels::of(self).profile(), self.shape().rate)
    }

    /// The directions in which it varies most, taking all that is at one step as one point.
    ///
    /// # Panics
    /// If a point would have more than 4,096 coordinates.
    #[track_caller]
    fn principal_components(&self) -> PrincipalComponents {
        components::find(&Levels::of(self))
    }
}

impl<S: Shaped> Analyse for S {}
