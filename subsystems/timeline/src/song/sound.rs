//! The sound of a clip, and where it is kept.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use triveni_kakshya::containers::Sound;

use super::Unknown;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ClipSound {
    /// Absolute, except in a saved file. A sound that is only in memory has none.
    pub file: Option<PathBuf>,
    /// `None` if its file could not be read.
    #[serde(skip)]
    pub sound: Option<Sound>,
    /// Why not, or what was wrong with it.
    #[serde(skip)]
    pub trouble: Option<Arc<str>>,
    /// Of a sound in memory. Only saving touches it.
    #[serde(skip)]
    pub digest: Arc<OnceLock<u64>>,
    #[serde(flatten)]
    pub unknown: Unknown,
}

impl ClipSound {
    pub fn read(file: PathBuf) -> Self {
        let file = std::path::absolute(&file).unwrap_or(file);
        let (sound, trouble) = match Sound::load(&file) {
            Ok(sound) => (Some(sound.clone()), sound.warning().map(Arc::from)),
            Err(error) => (None, Some(error.to_string().into())),
        };
        Self { file: Some(file), sound, trouble, ..Self::default() }
    }

    /// Where its samples are, which tells one sound from another without reading them.
    pub fn identity(&self) -> Option<usize> {
        self.sound.as_ref().map(|sound| sound.samples().as_ptr().addr())
    }
}

impl PartialEq for ClipSound {
    fn eq(&self, other: &Self) -> bool {
        (&self.file, &self.unknown) == (&other.file, &other.unknown)
            && (self.identity() == other.identity() || self.sound == other.sound)
    }
}
