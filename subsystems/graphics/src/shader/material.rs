//! A shader as a mesh's material.

use std::sync::Arc;

use triveni_vruta::DomainContext;

use super::Shader;
use super::wgsl::Job;
use crate::Material;
use crate::frame::Invocation;

impl Material {
    /// The same, with its vertices moved by the shader's `displace` function and its pixels coloured by
    /// its `surface` function. Either may be left out. If the shader cannot run, the mesh is drawn plain.
    ///
    /// ```
    /// # use triveni_graphics::prelude::*;
    /// # fn compose() -> Result<(), ShaderError> {
    /// let shivering = Shader::new(
    ///     "fn displace(at: Vertex) -> vec3f {
    ///          return at.position + at.normal * 0.1 * noise(at.position + drift(1.0));
    ///      }
    ///      fn surface(at: Surface) -> vec4f { return lit(at) + vec4f(at.normal * 0.1, 0.0); }",
    /// )?;
    /// let material = Material::lit(Color::WHITE).faceted().shader(&shivering);
    /// # Ok(()) }
    /// ```
    #[must_use]
    pub fn shader(self, shader: &Shader) -> Self {
        Self { shader: Some(shader.clone()), ..self }
    }

    pub(crate) fn invoke(&self, here: &DomainContext) -> Option<Arc<Invocation>> {
        self.shader.as_ref()?.invoke(here, Job::Material, 0).map(Arc::new)
    }
}

/// A lit, white material with this shader.
impl From<&Shader> for Material {
    fn from(shader: &Shader) -> Self {
        Self::default().shader(shader)
    }
}
