//! Drawing a mesh with a piece's own shader.

use triveni_graphics::frame::Invocation;

use super::kit::{self, Recipe, Variant};
use super::{Call, Draft};
use crate::picture::depth::DepthUse;
use crate::picture::painter::Painter;
use crate::picture::shaders::{Purpose, Setting};

impl Draft<'_> {
    /// Has a call of this recipe run `shader`, joined to `host`. If that cannot be, it stays as it is.
    pub(super) fn use_material(
        &mut self,
        call: &mut Call,
        shader: &Invocation,
        recipe: &Recipe,
        host: &str,
        depth: DepthUse,
    ) {
        let Self { blend, samples, .. } = *self;
        let variant = Variant { blend, has_pattern: self.pattern.is_some(), samples, depth };
        let Painter { gpu, kit, shaders, .. } = &mut *self.painter;
        let (blocks, picture, program) = (&kit.blocks, &gpu.picture_layout, &shader.program);
        let made = shaders.pipeline(gpu, program, Purpose::Material(variant), |device, own| {
            kit::build(device, &[blocks, picture, own], &program.joined_to(host), recipe, variant)
        });
        let mut setting = Setting::new(self.logical, self.size.as_vec2() / 2.0, self.scale);
        setting.blend = blend;
        if let Some(pipeline) = made
            && let Some(group) = self.painter.bind_shader(shader, &setting)
        {
            call.pipeline = pipeline;
            call.groups.push(group);
        }
    }
}
