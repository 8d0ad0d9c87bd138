//! *Kakshya*, "enclosure": the containers that hold Triveni's data.

#[cfg(feature = "files")]
pub mod file;
pub mod ring;
