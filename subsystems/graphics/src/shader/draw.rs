//! Drawing with a shader.

use std::sync::Arc;

use glam::Affine2;
use triveni_vruta::DomainContext;

use super::wgsl::Job;
use super::{Shader, checked_count};
use crate::frame::{Cover, Invocation, Laying, Shading, Sheet, Step};
use crate::stage::Stage;
use crate::{Blend, Canvas};

impl Canvas {
    /// Gives every pixel the colour that the shader's `paint` function returns for it.
    ///
    /// That replaces what was there, which the shader can read as `canvas(uv)`; through
    /// [`blend`](Self::blend) it adds or multiplies instead. `previous(uv)` is what this shader last
    /// gave on this canvas, whatever has been drawn since. Its `place` follows this handle's transform.
    ///
    /// ```
    /// # use triveni_graphics::prelude::*;
    /// # fn compose(window: Window) -> Result<(), ShaderError> {
    /// let swirl = Shader::new("fn paint(at: Pixel) -> vec4f { return canvas(uv_of(rotate(at.place, 0.01))); }")?;
    /// window.shade(&swirl);
    /// # Ok(()) }
    /// ```
    #[track_caller]
    pub fn shade(&self, shader: &Shader) {
        let shader = shader.clone();
        self.at_home(move |canvas, here| {
            let Some(call) = canvas.invoke(here, &shader, Job::Paint, 0) else { return };
            let (sheet, transform) = (&canvas.board.sheet, canvas.transform);
            let memory = call.program.reads_previous.then(|| shader.memory(sheet));
            let (target, blend) =
                memory.as_ref().map_or((sheet, canvas.blend), |it| (it, Blend::Alpha));
            here.local(|stage: &mut Stage| {
                // Like a background, it leaves nothing that could hide what is drawn later.
                if !call.program.reads_canvas && canvas.blend == Blend::Alpha {
                    stage.flatten(sheet);
                }
                stage.push(whole(target, sheet, call, transform, blend))?;
                stage.push(Step::Lay(Laying {
                    sheets: [memory.clone()?, sheet.clone()],
                    blend: canvas.blend,
                }))
            });
        });
    }

    /// Draws `count` discs, in order, as the shader's `spot` function places and colours them. It
    /// can read them from [`GpuData`](super::GpuData), which then never leaves the graphics card.
    ///
    /// ```
    /// # use {triveni_graphics::prelude::*, glam::*};
    /// # fn compose(window: Window) -> Result<(), ShaderError> {
    /// let stars = Shader::new(
    ///     "var<storage> places: array<vec2f>;
    ///      fn spot(index: u32) -> Spot { return Spot(places[index], 2.0, vec4f(1.0)); }",
    /// )?;
    /// let places = GpuData::new(vec![vec2(-50.0, 0.0), vec2(50.0, 20.0)]);
    /// window.spots(&stars.bind("places", &places)?, places.len());
    /// # Ok(()) }
    /// ```
    ///
    /// # Panics
    /// If `count` is above [`Shader::MAX_COUNT`].
    #[track_caller]
    pub fn spots(&self, shader: &Shader, count: usize) {
        let (shader, count) = (shader.clone(), checked_count(count));
        self.at_home(move |canvas, here| {
            let Some(call) = canvas.invoke(here, &shader, Job::Spot, count) else { return };
            let Self { transform, blend, .. } = *canvas;
            let (sheet, reads) = (canvas.board.sheet.clone(), call.sheets().cloned().collect());
            let shading = Shading { sheet, cover: Cover::Spots, call, transform, blend, reads };
            here.local(|stage: &mut Stage| stage.push(Step::Shade(Box::new(shading))));
        });
    }

    /// Nothing is drawn through a transform that is flat, or has a NaN in it.
    fn invoke(
        &self,
        here: &DomainContext,
        shader: &Shader,
        job: Job,
        count: u32,
    ) -> Option<Invocation> {
        let is_sound =
            self.transform.is_finite() && self.transform.matrix2.determinant().is_normal();
        is_sound.then(|| shader.invoke(here, job, count))?
    }
}

/// The step that paints all of `sheet`.
pub fn whole(
    sheet: &Arc<Sheet>,
    under: &Arc<Sheet>,
    call: Invocation,
    transform: Affine2,
    blend: Blend,
) -> Step {
    let reads_under =
        call.program.reads_canvas || blend != Blend::Alpha || !Arc::ptr_eq(sheet, under);
    let own = [reads_under.then_some(under), call.program.reads_previous.then_some(sheet)];
    let reads = own.into_iter().flatten().chain(call.sheets()).cloned().collect();
    let (sheet, cover) = (sheet.clone(), Cover::Whole { under: under.clone() });
    Step::Shade(Box::new(Shading { sheet, cover, call, transform, blend, reads }))
}

/// A new sheet like this one.
pub fn twin(sheet: &Sheet) -> Arc<Sheet> {
    Arc::new(Sheet { size: sheet.size, kind: sheet.kind })
}
