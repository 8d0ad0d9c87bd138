//! *Kakshya*, "enclosure": the containers that hold Triveni's data.

pub mod ring;
