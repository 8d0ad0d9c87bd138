//! What stands for `understudy.rs` in a build without pictures, which has no shaders.

use triveni_graphics::Frame;

pub struct Understudy;

impl Understudy {
    pub fn new(_: bool) -> Self {
        Self
    }

    pub fn add(&mut self, _: &mut Frame, _: bool) {}
}
