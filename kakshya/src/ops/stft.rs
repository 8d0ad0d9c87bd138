//! The short-time Fourier transform, and its inverse.

use num_complex::Complex32;

use super::spectral::Fourier;
use super::{Levels, from_lines};
use crate::data::{Data, MAX_NUMBERS, Modality, Role, Shape};

/// The spectra of some data over time. Change them, and turn them back into a `T`.
///
/// Window n is centred on step n × hop, and bin k is at k × rate / size.
pub struct Stft<T> {
    spectra: Spectra,
    rebuild: fn(Data) -> T,
}

struct Spectra {
    /// By channel, then window, then bin.
    bins: Vec<Complex32>,
    original: Shape,
    size: usize,
    hop: usize,
}

impl<T> Stft<T> {
    #[track_caller]
    pub(super) fn new(
        levels: &Levels<'_>,
        size: usize,
        hop: usize,
        rebuild: fn(Data) -> T,
    ) -> Self {
        Self { spectra: Spectra::new(levels, size, hop), rebuild }
    }

    /// Each window's bins, channel after channel.
    pub fn windows_mut(&mut self) -> impl Iterator<Item = &mut [Complex32]> {
        self.spectra.bins.chunks_exact_mut(self.spectra.size / 2 + 1)
    }

    /// A copy of the bins, by channel, time and frequency.
    pub fn to_data(&self) -> Data {
        Data::shaped(
            self.spectra.bins.clone(),
            Spectra::shape(&self.spectra.original, self.spectra.size, self.spectra.hop),
        )
    }

    /// What these spectra stand for, at the original length.
    pub fn inverse(&self) -> T {
        (self.rebuild)(self.spectra.inverse())
    }
}

impl Spectra {
    fn shape(original: &Shape, size: usize, hop: usize) -> Shape {
        let (outer, steps, inner) = original.around_axis();
        let dimensions = [
            (Role::Channel, outer * inner),
            (Role::Time, Fourier::frames(steps, hop)),
            (Role::Frequency, size / 2 + 1),
        ];
        Shape { rate: original.rate / hop as f64, ..Shape::new(Modality::Spectrum, dimensions) }
    }

    #[track_caller]
    fn new(levels: &Levels<'_>, size: usize, hop: usize) -> Self {
        let (fourier, count) =
            (Fourier::new(size, hop), Self::shape(&levels.shape, size, hop).count());
        assert!(
            count <= MAX_NUMBERS / 2,
            "these spectra would have more than {MAX_NUMBERS} numbers"
        );
        let mut bins = Vec::with_capacity(count);
        for line in levels.lines() {
            (0..Fourier::frames(line.len(), hop))
                .for_each(|frame| bins.extend(fourier.at(&line, (frame * hop) as isize)));
        }
        Self { bins, original: levels.shape.clone(), size, hop }
    }

    fn inverse(&self) -> Data {
        let (fourier, steps, width) =
            (Fourier::new(self.size, self.hop), self.original.axis().size, self.size / 2 + 1);
        let line = |bins: &[Complex32]| {
            fourier.resynthesise(&mut bins.chunks_exact(width).map(Vec::from), self.hop, steps)
        };
        from_lines(
            self.original.clone(),
            steps,
            &mut self.bins.chunks_exact(width * Fourier::frames(steps, self.hop)).map(line),
        )
    }
}
