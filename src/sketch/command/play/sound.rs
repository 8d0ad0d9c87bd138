//! Playing a sound file.

use std::path::Path;

use triveni_vruta::LogLevel;

use super::Playable;
use crate::prelude::*;
use crate::sketch::console::tell;

pub fn open(file: &Path) -> Result<Playable> {
    let sound = Sound::load(file)?;
    sound.warning().into_iter().for_each(|warning| tell(LogLevel::Warning, warning));
    if sound.frames() == 0 {
        return Err(format!("{file:?} has no samples in it").into());
    }
    Ok(Playable {
        seconds: sound.seconds(),
        channels: sound.channels() as u16,
        // A file's own overshoots are kept in a copy of it.
        protects: false,
        start: Box::new(move || drop(sample(&sound).play())),
    })
}
