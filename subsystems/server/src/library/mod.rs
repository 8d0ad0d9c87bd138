//! The definitions and resource types that every server has.

mod instruments;
mod methcla;
mod sounds;

use crate::setup::ServerSetup;

pub fn add(setup: ServerSetup) -> ServerSetup {
    sounds::add(instruments::add(methcla::add(setup)))
}
