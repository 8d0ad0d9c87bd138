//! Pieces.

use triveni::prelude::*;

/// Composes the piece of this name, if it is one of these.
pub fn compose(_name: &str) -> Option<Result<()>> {
    None
}
