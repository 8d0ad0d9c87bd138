//! The frame that is being drawn.

use std::sync::Arc;

use triveni_vruta::{DomainContext, LogLevel};

use crate::frame::{Depth, Figure, Form, Frame, Mark, Pane, Pass, Picture, Sheet, Step};
use crate::{Blend, Color};

/// The graphics domain's open windows, and its steps since the last frame.
#[derive(Default)]
pub struct Stage {
    pub windows: Vec<Pane>,
    /// What comes from engines that run inside this one.
    pub lodgers_windows: Vec<Pane>,
    pub lodger_computes_from_sheets: bool,
    steps: Vec<Step>,
    /// No step from here on reads what another of them changes, so their passes can still be added
    /// to. Drawing on several canvases by turns then costs one pass for each.
    first_open: usize,
    /// The sheets on which something has had depth, since this frame began and since their backgrounds.
    deep: Vec<Arc<Sheet>>,
    weight: usize,
    has_overflowed: bool,
    has_warned: bool,
}

impl Stage {
    pub fn finish_frame(here: &DomainContext, number: u64) -> Frame {
        #[cfg(feature = "picture")]
        let computes_from_sheets = crate::shader::finish_frame(here, number);
        #[cfg(not(feature = "picture"))]
        let computes_from_sheets = false;
        here.local(|stage: &mut Self| {
            if stage.has_overflowed && !std::mem::replace(&mut stage.has_warned, true) {
                let text = format_args!(
                    "frame {number} was given more than {} shapes and points of paths, or {} \
                     passes; the rest are not drawn",
                    Frame::MAX_WEIGHT,
                    Frame::MAX_STEPS
                );
                here.runtime().log(LogLevel::Warning, text);
            }
            (stage.first_open, stage.weight) = (0, 0);
            stage.deep.clear();
            let windows = stage.windows.iter().chain(&stage.lodgers_windows).cloned().collect();
            let steps = std::mem::take(&mut stage.steps);
            let computes_from_sheets = computes_from_sheets || stage.lodger_computes_from_sheets;
            Frame { number, time: here.time(), windows, steps, computes_from_sheets }
        })
    }

    /// Replaces all that is on a sheet.
    pub fn clear(&mut self, sheet: &Arc<Sheet>, color: Color) {
        let Some(pass) = self.open_pass(sheet) else { return };
        let cleared = Pass { clear: Some(color), ..Pass::new(sheet.clone()) };
        self.weight -= std::mem::replace(pass, cleared).weight;
        self.deep.retain(|deep| !Arc::ptr_eq(deep, sheet));
    }

    /// Lets nothing that is on a sheet hide what is drawn later.
    pub fn flatten(&mut self, sheet: &Arc<Sheet>) {
        if let Some(at) = self.deep.iter().position(|deep| Arc::ptr_eq(deep, sheet)) {
            self.deep.swap_remove(at);
            self.push(Step::Draw(Pass::new(sheet.clone())));
        }
    }

    /// The same as [`add`](Self::add) for one figure with no pattern, which needs no allocation.
    #[inline]
    pub fn add_figure(&mut self, sheet: &Arc<Sheet>, blend: Blend, figure: Figure) {
        if self.weight < Frame::MAX_WEIGHT
            && let Some(pass) = self.open_pass(sheet)
            && let Some(last) = pass.marks.last_mut()
            && let Mark { form: Form::Figures(figures), pattern: None, .. } = last
            && last.blend == blend
        {
            figures.push(figure);
            pass.weight += 1;
            self.weight += 1;
        } else {
            self.add(sheet, Mark { form: Form::Figures(vec![figure]), pattern: None, blend });
        }
    }

    pub fn add(&mut self, sheet: &Arc<Sheet>, mark: Mark) {
        let weight = self.weight + mark.form.weight();
        if weight > Frame::MAX_WEIGHT {
            self.has_overflowed = true;
            return;
        }
        let reads: Vec<_> = mark.pictures().filter_map(Picture::sheet).cloned().collect();
        let is_deep = self.deep.iter().any(|deep| Arc::ptr_eq(deep, sheet));
        let pass =
            if reads.is_empty() { self.open_pass(sheet) } else { self.pass_reading(sheet, reads) };
        if let Some(pass) = pass {
            let has_depth = mark.form.has_depth();
            if has_depth {
                pass.depth.get_or_insert(if is_deep { Depth::Kept } else { Depth::Fresh });
            }
            pass.add(mark);
            self.weight = weight;
            self.deep.extend((has_depth && !is_deep).then(|| sheet.clone()));
        }
    }

    /// Adds a step after all that has been drawn so far, and before all that is drawn later.
    pub fn push(&mut self, step: Step) -> Option<()> {
        self.append(step)?;
        self.first_open = self.steps.len();
        Some(())
    }

    /// Keeps what is drawn later out of the steps so far, and counts those.
    #[cfg(feature = "picture")]
    pub fn seal(&mut self) -> usize {
        self.first_open = self.steps.len();
        self.first_open
    }

    /// Whether a sheet has been drawn on since this frame was [sealed](Self::seal) with that count.
    #[cfg(feature = "picture")]
    pub fn has_changed(&self, sheet: &Arc<Sheet>, steps: usize) -> bool {
        self.steps.iter().skip(steps).any(|step| step.changes(sheet))
    }

    fn append(&mut self, step: Step) -> Option<usize> {
        let has_room = self.steps.len() < Frame::MAX_STEPS;
        self.has_overflowed |= !has_room;
        has_room.then(|| {
            self.steps.push(step);
            self.steps.len() - 1
        })
    }

    #[inline]
    fn find_open(&self, sheet: &Arc<Sheet>) -> Option<usize> {
        let is_its = |at: &usize| {
            self.steps[*at].as_pass().is_some_and(|pass| Arc::ptr_eq(&pass.sheet, sheet))
        };
        (self.first_open..self.steps.len()).rev().find(is_its)
    }

    #[inline]
    fn open_pass(&mut self, sheet: &Arc<Sheet>) -> Option<&mut Pass> {
        let at = self.find_open(sheet);
        let at = at.or_else(|| self.append(Step::Draw(Pass::new(sheet.clone()))))?;
        self.steps[at].as_pass_mut()
    }

    /// A pass on `sheet` that comes after all that has been drawn on `reads`.
    fn pass_reading(&mut self, sheet: &Arc<Sheet>, reads: Vec<Arc<Sheet>>) -> Option<&mut Pass> {
        let is_last = self.find_open(sheet).is_some_and(|at| at + 1 == self.steps.len());
        if !is_last || reads.iter().any(|read| Arc::ptr_eq(read, sheet)) {
            self.push(Step::Draw(Pass::new(sheet.clone())))?;
        }
        self.first_open = self.steps.len() - 1;
        let pass = self.steps.last_mut()?.as_pass_mut()?;
        for read in reads {
            if !pass.reads.iter().any(|known| Arc::ptr_eq(known, &read)) {
                pass.reads.push(read);
            }
        }
        Some(pass)
    }
}
