//! How a mesh takes light.

use crate::{Canvas, Color, Texture, Window};

/// What a [`Mesh`](crate::Mesh) is made of. A colour, a texture or a canvas converts into a lit one.
///
/// Its colour, its texture and the vertices' colours are multiplied together. Both sides of a triangle
/// are drawn.
///
/// ```
/// # use triveni_graphics::prelude::*;
/// let ember = Material::lit(Color::rgb(0.2, 0.2, 0.2)).shininess(0.8).emission(Color::rgb(0.5, 0.1, 0.0));
/// ```
#[derive(Clone, Debug)]
pub struct Material {
    /// Its colour. Unless that is opaque, the mesh hides nothing that is drawn later.
    pub color: Color,
    /// A picture, whose top left is at the uv (0, 0) and bottom right at (1, 1). Beyond those it repeats.
    pub texture: Option<Texture>,
    /// From 0 for matt to 1 for polished, with small bright highlights.
    pub shininess: f32,
    /// Light that it gives off whatever shines on it. That lights nothing else.
    pub emission: Color,
    pub(crate) is_lit: bool,
    pub(crate) is_faceted: bool,
    #[cfg(feature = "picture")]
    pub(crate) shader: Option<crate::Shader>,
}

impl Material {
    /// A matt material that the scene's lights shade.
    pub fn lit(color: Color) -> Self {
        let emission = Color::BLACK;
        Self {
            color,
            texture: None,
            shininess: 0.0,
            emission,
            is_lit: true,
            is_faceted: false,
            #[cfg(feature = "picture")]
            shader: None,
        }
    }

    /// One that shows its own colour, whatever the lights.
    pub fn unlit(color: Color) -> Self {
        Self { is_lit: false, ..Self::lit(color) }
    }

    /// The same with this [`texture`](#structfield.texture).
    #[must_use]
    pub fn texture(self, texture: &Texture) -> Self {
        Self { texture: Some(texture.clone()), ..self }
    }

    /// The same with this [`shininess`](#structfield.shininess).
    #[must_use]
    pub fn shininess(self, shininess: f32) -> Self {
        Self { shininess, ..self }
    }

    /// The same with this [`emission`](#structfield.emission).
    #[must_use]
    pub fn emission(self, emission: Color) -> Self {
        Self { emission, ..self }
    }

    /// The same, with each triangle lit as if it were flat, whatever its normals.
    #[must_use]
    pub fn faceted(self) -> Self {
        Self { is_faceted: true, ..self }
    }
}

/// Lit, matt and white.
impl Default for Material {
    fn default() -> Self {
        Self::lit(Color::WHITE)
    }
}

impl From<Color> for Material {
    fn from(color: Color) -> Self {
        Self::lit(color)
    }
}

impl From<&Texture> for Material {
    fn from(texture: &Texture) -> Self {
        Self::default().texture(texture)
    }
}

impl From<Texture> for Material {
    fn from(texture: Texture) -> Self {
        Self::from(&texture)
    }
}

impl From<&Canvas> for Material {
    fn from(canvas: &Canvas) -> Self {
        canvas.texture().into()
    }
}

impl From<&Window> for Material {
    fn from(window: &Window) -> Self {
        window.texture().into()
    }
}

impl From<&Material> for Material {
    fn from(material: &Material) -> Self {
        material.clone()
    }
}
