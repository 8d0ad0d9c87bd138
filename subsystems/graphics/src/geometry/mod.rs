//! Things that are built once and drawn many times. Each shares its data with its clones and with
//! the frames that show it, and copies that only when it changes.

mod collection;
mod instances;
mod links;
mod material;
mod mesh;
mod neighbours;
mod outline;
mod points;
mod surfaces;

pub use collection::Collection;
pub(crate) use collection::MAX_ITEMS;
pub use instances::{Instance, Instances};
pub use links::{Linkable, Links};
pub use material::Material;
pub use mesh::{Mesh, MeshError, Vertex};
pub(crate) use neighbours::each_near_pair;
pub use outline::Outline;
pub use points::{Point, Points, Trail};
