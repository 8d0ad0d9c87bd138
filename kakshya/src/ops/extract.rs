//! Finding parts.

use std::ops::Range;

use super::{Analyse, Levels};
use crate::data::{Region, RegionGroup, Shape, Shaped};

/// Ways of dividing any data into regions along its axis, in order.
pub trait Extract: Shaped {
    /// Regions of `size` steps, every `hop`. The last may be shorter. `windows(1, 1)` of an image
    /// are its rows.
    ///
    /// # Panics
    /// If either is 0.
    #[track_caller]
    fn windows(&self, size: usize, hop: usize) -> RegionGroup {
        assert!(
            size > 0 && hop > 0,
            "windows need a size and a hop of at least 1, not {size} and {hop}"
        );
        let steps = self.shape().axis().size;
        let starts = (0..steps)
            .step_by(hop)
            .take_while(|&start| start == 0 || (start - hop).saturating_add(size) < steps);
        regions(&self.shape(), starts.map(|start| start..steps.min(start.saturating_add(size))))
    }

    /// The steps at which the magnitude peaks at `threshold` or above, each with the attribute `level`.
    /// Of two that are less than `gap` steps apart, the higher is kept.
    fn peaks(&self, threshold: f32, gap: usize) -> RegionGroup {
        let (levels, role) = (Levels::of(self).magnitudes(), self.shape().axis().role);
        let region = |step: usize| Region::of(role, step..step + 1).with("level", levels[step]);
        peaks(&levels, threshold, gap).into_iter().map(region).collect()
    }

    /// The stretches of at least `length` steps in which every magnitude is at most `threshold`.
    fn silences(&self, threshold: f32, length: usize) -> RegionGroup {
        let (levels, mut end) = (Levels::of(self).magnitudes(), 0);
        let runs =
            levels.chunk_by(|a, b| (*a <= threshold) == (*b <= threshold)).filter_map(|run| {
                end += run.len();
                (run[0] <= threshold && run.len() >= length).then_some(end - run.len()..end)
            });
        regions(&self.shape(), runs)
    }

    /// A region from each [onset](Analyse::onsets) to the next, or to the end.
    fn onset_slices(&self) -> RegionGroup {
        let mut edges = self.onsets();
        edges.push(self.shape().axis().size);
        regions(&self.shape(), edges.windows(2).map(|pair| pair[0]..pair[1]))
    }
}

impl<S: Shaped> Extract for S {}

fn regions(shape: &Shape, ranges: impl Iterator<Item = Range<usize>>) -> RegionGroup {
    ranges.map(|range| Region::of(shape.axis().role, range)).collect()
}

fn peaks(levels: &[f32], threshold: f32, gap: usize) -> std::collections::BTreeSet<usize> {
    let is_top = |&step: &usize| {
        let rises = step == 0 || levels[step - 1] < levels[step];
        let next = || levels[step..].iter().find(|&&level| level != levels[step]);
        levels[step] >= threshold && rises && next().is_none_or(|&next| next < levels[step])
    };
    let mut tops: Vec<usize> = (0..levels.len()).filter(is_top).collect();
    tops.sort_by(|&a, &b| levels[b].total_cmp(&levels[a]));
    let (mut kept, reach) = (std::collections::BTreeSet::new(), gap.saturating_sub(1));
    for step in tops {
        if kept.range(step.saturating_sub(reach)..=step.saturating_add(reach)).next().is_none() {
            kept.insert(step);
        }
    }
    kept
}
