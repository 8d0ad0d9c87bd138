//! Things that are built once and drawn many times. Each shares its data with its clones and with
//! the frames that show it, and copies that only when it changes.

mod collection;
mod instances;
mod material;
mod mesh;
mod surfaces;

pub use collection::Collection;
pub use instances::{Instance, Instances};
pub use material::Material;
pub use mesh::{Mesh, MeshError, Vertex};
