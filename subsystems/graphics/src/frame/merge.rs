//! Making one frame of two, for a backend that has no use for the first one's picture.

use std::sync::Arc;

use super::{Cover, Frame, Laying, Pass, Sheet, Step};
use crate::Blend;

impl Frame {
    /// Becomes one frame that leaves the same pictures, to the bit, as this and then `later` would.
    /// Work that a later background covers is left out.
    pub fn merge(&mut self, mut later: Self) {
        let mut steps = std::mem::take(&mut self.steps);
        for step in later.steps.drain(..) {
            match (steps.last_mut().and_then(Step::as_pass_mut), step) {
                (Some(last), Step::Draw(pass)) if last.can_go_on_with(&pass) => {
                    pass.marks.into_iter().for_each(|mark| last.add(mark));
                }
                (_, step) => steps.push(step),
            }
        }
        drop_covered(&mut steps);
        let mut weight = 0;
        let fits = |step: &&Step| {
            weight += step.weight();
            weight <= Self::MAX_WEIGHT
        };
        let kept = steps.iter().rev().take(Self::MAX_STEPS).take_while(fits).count();
        for step in steps.drain(..steps.len() - kept) {
            // A picture is soon drawn over, but an array stays wrong.
            if let Step::Compute(computing) = step {
                computing.call.program.verdict.note_missed_run();
            }
        }
        *self = Self { steps, ..later };
    }
}

impl Pass {
    /// Whether one pass with the marks of both draws what the two do. It is kept well under a
    /// frame's limit, so that dropping the oldest step loses only a part.
    fn can_go_on_with(&self, later: &Self) -> bool {
        Arc::ptr_eq(&self.sheet, &later.sheet)
            && later.clear.is_none()
            && later.reads.is_empty()
            && self.weight + later.weight <= Frame::MAX_WEIGHT / 16
            && !(self.is_multisampled() || later.is_multisampled())
    }
}

/// What a step does to sheets.
struct Effect<'a> {
    /// The sheet that it changes, if that is all that it does.
    changes: Option<&'a Arc<Sheet>>,
    /// Whether nothing that the sheet held is left.
    covers: bool,
    reads: &'a [Arc<Sheet>],
}

impl Step {
    fn effect(&self) -> Effect<'_> {
        match self {
            Self::Draw(pass) => Effect {
                changes: Some(&pass.sheet),
                covers: pass.clear.is_some(),
                reads: &pass.reads,
            },
            Self::Shade(shading) => Effect {
                changes: Some(&shading.sheet),
                covers: matches!(shading.cover, Cover::Whole { .. }),
                reads: &shading.reads,
            },
            Self::Lay(Laying { sheets, blend }) => Effect {
                changes: Some(&sheets[1]),
                covers: *blend == Blend::Alpha,
                reads: &sheets[..1],
            },
            Self::Compute(computing) => {
                Effect { changes: None, covers: false, reads: &computing.reads }
            }
            Self::Read(_) => Effect { changes: None, covers: false, reads: &[] },
        }
    }

    #[cfg(feature = "picture")]
    pub(crate) fn changes(&self, sheet: &Arc<Sheet>) -> bool {
        self.effect().changes.is_some_and(|changed| Arc::ptr_eq(changed, sheet))
    }
}

/// Drops each step whose sheet is covered before anything reads it. Depth needs no care: a step that
/// covers a sheet without reading it also ends its depth.
fn drop_covered(steps: &mut Vec<Step>) {
    let mut covered: Vec<*const Sheet> = Vec::new();
    steps.reverse();
    steps.retain(|step| {
        let Effect { changes, covers, reads } = step.effect();
        let changes = changes.map(Arc::as_ptr);
        if changes.is_some_and(|sheet| covered.contains(&sheet)) {
            return false;
        }
        covered.extend(changes.filter(|_| covers));
        covered.retain(|&sheet| reads.iter().all(|read| Arc::as_ptr(read) != sheet));
        true
    });
    steps.reverse();
}
