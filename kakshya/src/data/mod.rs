//! Numbers with a shape, and regions of them.

mod array;
mod convert;
mod region;
mod shape;
mod shaped;
mod variant;

pub use array::{Data, DataError};
pub use convert::{Converted, Number, OutOfRange, try_convert};
pub use num_complex::{Complex32, Complex64};
pub use region::{Attribute, Attributes, Region, RegionGroup};
pub use shape::{Dimension, Layout, Modality, Role, Shape};
pub use shaped::{Segment, Shaped};
pub use variant::{Component, DataVariant, Element, GpuFormat};

/// The most numbers in a loaded sound, a recording, an image or the result of a transform: 4 GiB as
/// floats, which is three hours of stereo at 48 kHz.
pub const MAX_NUMBERS: usize = 1 << 30;
