//! Meshes from glTF and OBJ files.

mod files;
mod gltf;
mod obj;

use std::path::{Path, PathBuf};

use glam::Vec3;

use crate::{Drawable, Mesh, Scene};

type Failure = Box<dyn std::error::Error>;

/// The meshes of a file, with their materials and textures, each in its place.
///
/// ```no_run
/// # use {triveni_graphics::prelude::*, glam::*};
/// # fn compose(window: Window) -> Result<(), ModelError> {
/// let bust = Model::load("bust.glb")?.fitted(2.0);
/// window.through(&Camera::perspective(vec3(0.0, 1.0, 4.0), Vec3::ZERO)).draw(&bust);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// Its parts, in the order in which they are drawn: the opaque ones first.
    pub meshes: Vec<Mesh>,
}

/// Why a [`Model`] could not be loaded.
#[derive(Debug, thiserror::Error)]
#[error("cannot load the model {path:?}: {cause}")]
pub struct ModelError {
    path: PathBuf,
    cause: String,
}

impl Model {
    /// Reads a glTF 2 (`.gltf`, `.glb`) or Wavefront (`.obj`) file, and the files that it names.
    ///
    /// Of glTF it takes the default scene's triangles, without animation, skins or lights. A texture or
    /// `.mtl` file that cannot be read is named in a warning, and done without. Each file can have 1 GiB,
    /// and the whole model as many vertices and triangles as one [`Mesh`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        let path = path.as_ref();
        let read = || -> Result<Self, Failure> {
            let (bytes, mut parts) = (files::read(path)?, Parts::default());
            let text = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes);
            let mut beside = files::Beside::new(path);
            match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
                Some("gltf" | "glb") => gltf::read(text, &mut beside, &mut parts)?,
                Some("obj") => obj::read(text, &mut beside, &mut parts)?,
                _ => Err("its name must end in .gltf, .glb or .obj; Blender can convert others")?,
            }
            if parts.triangles == 0 {
                Err("it has no triangles")?;
            }
            parts.meshes.sort_by_key(|mesh| mesh.material.color.a < 1.0);
            Ok(Self { meshes: parts.meshes })
        };
        // The parsers index with numbers from the file, and do not check them all.
        let outcome =
            std::panic::catch_unwind(read).unwrap_or_else(|_| Err("it is damaged".into()));
        outcome.map_err(|cause| ModelError { path: path.into(), cause: cause.to_string() })
    }

    /// The lowest and highest corners of the upright box that holds it.
    pub fn bounds(&self) -> [Vec3; 2] {
        let places = self.meshes.iter().flat_map(Mesh::vertices).map(|vertex| [vertex.position; 2]);
        places.reduce(|[low, high], [at, _]| [low.min(at), high.max(at)]).unwrap_or_default()
    }

    /// The same, centred on the origin and scaled so that its longest side is `size`, whatever units
    /// it was made in.
    #[must_use]
    pub fn fitted(mut self, size: f32) -> Self {
        let [low, high] = self.bounds();
        let (centre, scale) = (low.midpoint(high), size / (high - low).max_element());
        for vertex in self.meshes.iter_mut().flat_map(Mesh::vertices_mut) {
            vertex.position = (vertex.position - centre) * scale;
        }
        self
    }
}

impl Drawable for Model {
    fn draw_in(&self, scene: &Scene) {
        for mesh in &self.meshes {
            mesh.draw_in(scene);
        }
    }
}

/// The meshes that have been read so far.
#[derive(Default)]
struct Parts {
    meshes: Vec<Mesh>,
    vertices: usize,
    triangles: usize,
}

impl Parts {
    /// A small file can use one mesh many times, so the whole is counted as it grows.
    fn add(&mut self, mesh: Mesh) -> Result<(), Failure> {
        self.vertices += mesh.vertices().len();
        self.triangles += mesh.triangles().len();
        if self.vertices > Mesh::MAX_VERTICES || self.triangles > Mesh::MAX_TRIANGLES {
            let (vertices, triangles) = (Mesh::MAX_VERTICES, Mesh::MAX_TRIANGLES);
            Err(format!(
                "it has more than {vertices} vertices or {triangles} triangles; simplify it"
            ))?;
        }
        self.meshes.push(mesh);
        Ok(())
    }
}
