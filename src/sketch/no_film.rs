//! What stands for `film` in a build without pictures.

use triveni_graphics::Frame;

use super::flags::Flags;
use super::targets::Target;
use crate::Result;

pub enum Film {}

pub enum Soundtrack {}

pub enum Dub {}

impl Film {
    pub fn new(_: Vec<Target>, _: &Flags, _: u32, _: u16) -> Result<Self> {
        Err("cannot save pictures: this piece was built without Triveni's `picture` feature".into())
    }

    pub fn soundtrack(&self) -> Option<Soundtrack> {
        match *self {}
    }

    pub fn dubs(&self) -> Vec<(Dub, u64)> {
        match *self {}
    }

    pub fn add(&mut self, _: Frame) -> Result<()> {
        match *self {}
    }

    pub fn is_spent(&self) -> bool {
        match *self {}
    }

    pub fn finish(self, _: u64) -> Result<()> {
        match self {}
    }
}

impl Soundtrack {
    pub fn push(&mut self, _: &[f32]) {
        match *self {}
    }
}

#[cfg(feature = "mixer")]
impl Dub {
    pub fn replace_sound(
        self,
        _: impl FnMut() -> std::io::Result<Vec<f32>>,
    ) -> std::io::Result<()> {
        match self {}
    }
}
