//! A sketch as a library: what `triveni live` swaps, and what a piece loads as a [`Module`].
//!
//! The library has an engine of its own, on the same clock as its host's. Each of the host's domains
//! drives the same domain there, through the C functions of [`interface`].

mod description;
pub mod guest;
mod handle;
mod inside;
pub mod interface;
mod layer;
mod library;
pub mod lodger;
mod packed;
mod player;
pub mod protocol;
mod state;

pub use description::{ModuleInfo, ModuleKind, ValueInfo};
pub use handle::{Module, ModuleOptions};
pub use inside::bit;
pub use inside::{Kept, Mooring, describe, inlet, input_channels, keep, layer_input, outlet};
pub use inside::{output_channels, setting, swap_on_bar};
pub use library::{Library, ModuleError};
pub use packed::Port;
pub use player::Fades;
pub use state::ModuleState;
