//! Many copies of one mesh.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::{Collection, Mesh};
use crate::{Color, Drawable, Scene, Spatial};

/// Copies of a mesh, drawn in one call. It has all the methods of a [`Collection`].
///
/// ```
/// # use {triveni_graphics::prelude::*, glam::*};
/// let posts = (0..100).map(|n| Instance::at(Vec3::X * n as f32).scale(0.5));
/// let fence = Instances::new(&Mesh::cuboid(vec3(0.2, 2.0, 0.2)), posts);
/// ```
#[derive(Clone, Debug)]
pub struct Instances {
    /// What they are copies of.
    pub mesh: Mesh,
    copies: Collection<Instance>,
}

/// One copy of a mesh: scaled, then turned, then moved. With a NaN in it, it is not drawn.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Instance {
    /// How it is turned.
    pub rotation: Quat,
    /// What the mesh's colour is multiplied by.
    pub color: Color,
    /// Where its origin is.
    pub position: Vec3,
    /// How much it is stretched along each of its own axes.
    pub scale: Vec3,
    padding: [u32; 2],
}

impl Instance {
    /// A plain copy at a place.
    pub fn at(position: impl Spatial) -> Self {
        let (rotation, position) = (Quat::IDENTITY, position.in_space());
        Self { rotation, color: Color::WHITE, position, scale: Vec3::ONE, padding: [0; 2] }
    }

    /// The same with this rotation.
    #[must_use]
    pub fn rotation(self, rotation: Quat) -> Self {
        Self { rotation, ..self }
    }

    /// The same with this scale along every axis.
    #[must_use]
    pub fn scale(self, factor: f32) -> Self {
        Self { scale: Vec3::splat(factor), ..self }
    }

    /// The same with this colour.
    #[must_use]
    pub fn color(self, color: Color) -> Self {
        Self { color, ..self }
    }
}

impl Instances {
    /// These copies of a mesh.
    pub fn new(mesh: &Mesh, copies: impl IntoIterator<Item = Instance>) -> Self {
        Self { mesh: mesh.clone(), copies: copies.into_iter().collect() }
    }

    /// The same, keeping only this many of the newest, as [`Collection::keeping`] does.
    #[must_use]
    #[track_caller]
    pub fn keeping(self, capacity: usize) -> Self {
        Self { copies: self.copies.keeping(capacity), ..self }
    }
}

impl Deref for Instances {
    type Target = Collection<Instance>;

    fn deref(&self) -> &Self::Target {
        &self.copies
    }
}

impl DerefMut for Instances {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.copies
    }
}

impl Drawable for Instances {
    fn draw_in(&self, scene: &Scene) {
        self.mesh.draw_copies(scene, Some(self.copies.items.clone()));
    }
}
