//! Ready-made plots of an analyser.

use glam::{Vec2, vec2};

use super::Analyser;
use crate::{Canvas, Shape};

/// A scope shows a fortieth of a second, and looks as far back again for where to begin.
const SCOPES_PER_SECOND: usize = 40;
const SPECTRUM_BANDS: usize = 256;

/// Each plot fills an upright rectangle.
impl Canvas {
    /// The last 25 ms of a sound as a line, from -1 at the bottom to 1 at the top. It begins where the
    /// wave rises through 0, up to 25 ms earlier, so that a steady tone stands still.
    #[must_use = "a scope is drawn by `.stroke(..)`"]
    #[track_caller]
    pub fn scope(&self, analyser: &Analyser, centre: Vec2, size: Vec2) -> Shape<'_> {
        let count = analyser.0.rate as usize / SCOPES_PER_SECOND;
        let samples = analyser.samples(2 * count + 2);
        let (start, lead) = steadiest_start(&samples[..count + 2]).unwrap_or((count + 1, 0.0));
        let point = |(n, sample): (usize, &f32)| {
            let across = ((n as f32 - lead) / count as f32).max(0.0) - 0.5;
            centre + vec2(across, sample.clamp(-1.0, 1.0) / 2.0) * size
        };
        self.polyline(samples[start..=start + count].iter().enumerate().map(point))
            .join(crate::Join::Bevel)
    }

    /// A sound's [bands](Analyser::bands) as a skyline, to fill or to stroke.
    #[must_use = "a spectrum is drawn by `.fill(..)` or `.stroke(..)`"]
    #[track_caller]
    pub fn spectrum(&self, analyser: &Analyser, centre: Vec2, size: Vec2) -> Shape<'_> {
        let across = (0..).map(|band| (band as f32 + 0.5) / SPECTRUM_BANDS as f32);
        let tops = across.zip(analyser.bands(SPECTRUM_BANDS)).map(Vec2::from);
        let points = [Vec2::ZERO].into_iter().chain(tops).chain([Vec2::X]);
        self.polyline(points.map(|point| centre + (point - 0.5) * size)).join(crate::Join::Round)
    }

    /// Draws a sound's [last five seconds](Analyser::history_texture), from black through red to white.
    #[track_caller]
    pub fn spectrogram(&self, analyser: &Analyser, centre: Vec2, size: Vec2) {
        self.rect(centre, size).fill(analyser.heat_texture());
    }
}

/// The sample before a rise through 0, and how far after it the wave crosses. Of several rises in one
/// period, it is the same one each time: that with the most wave above 0 after it.
fn steadiest_start(samples: &[f32]) -> Option<(usize, f32)> {
    let rises = (1..samples.len()).filter(|&n| samples[n - 1] <= 0.0 && samples[n] > 0.0);
    let hump = |n: usize| samples[n..].iter().take_while(|&&sample| sample > 0.0).sum::<f32>();
    let humps: Vec<_> = rises.map(|n| (n, hump(n))).collect();
    let largest = humps.iter().map(|&(_, hump)| hump).fold(0.0, f32::max);
    let &(n, _) = humps.iter().rfind(|&&(_, hump)| hump >= 0.95 * largest)?;
    Some((n - 1, samples[n - 1] / (samples[n - 1] - samples[n])))
}
