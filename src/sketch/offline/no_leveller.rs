//! What stands for `leveller` in a build without the mixer.

use std::path::PathBuf;

use triveni_kakshya::file::Encoding;
use triveni_vruta::Config;

use crate::Result;
use crate::sketch::film::Dub;
use crate::sketch::flags::{BadFlag, Flags};

pub enum Leveller {}

impl Leveller {
    pub fn new(_: f32, _: Vec<(PathBuf, Encoding)>, _: &Flags, _: &Config) -> Result<Self> {
        let text = "--loudness needs Triveni's `mixer` feature, which this piece was built without";
        Err(BadFlag(text.into()).into())
    }

    pub fn add(&mut self, _: &[f32]) -> Result<()> {
        match *self {}
    }

    pub fn finish(self, _: Vec<(Dub, u64)>) -> Result<()> {
        match self {}
    }
}
