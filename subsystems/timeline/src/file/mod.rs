//! The saved form of an arrangement.

mod autosave;
mod json;
mod sounds;

use std::path::Path;

pub use autosave::autosave;
use triveni_kakshya::file::whole;

use crate::error::{TimelineError, warn};
use crate::song::Arrangement;

const MOST_BYTES: usize = 64 << 20;

impl Arrangement {
    /// Reads a saved timeline and its sounds. It blocks, so do it in `compose` or in a background job.
    /// A sound that cannot be read is no error: its clips are silent, and playing names it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, TimelineError> {
        load(path.as_ref(), path.as_ref())
    }

    /// Creates or replaces a file in one step, so that it is never half written. Sounds that are only in memory
    /// go in a folder beside it. A file there that is not a readable timeline is first copied, and that is
    /// named. It blocks too.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), TimelineError> {
        let path = path.as_ref();
        let save = || {
            let bytes = encode(self.clone(), path)?;
            keep_if_foreign(path)?;
            whole::replace(path, &bytes)
        };
        save().map_err(|cause| TimelineError::of_file(path, cause))
    }
}

/// Reads `file`, whose sounds are found from `home`.
fn load(file: &Path, home: &Path) -> Result<Arrangement, TimelineError> {
    let mut song = decode(file).map_err(|cause| TimelineError::of_file(file, cause))?;
    sounds::fetch(&mut song, home);
    Ok(song)
}

fn read(file: &Path) -> Result<Vec<u8>, String> {
    whole::read(file, MOST_BYTES, "a timeline's file")
}

fn decode(file: &Path) -> Result<Arrangement, String> {
    let mut song = json::read(&read(file)?)?;
    song.settle().map_err(|error| error.to_string())?;
    Ok(song)
}

/// Gives the text of the file `home`, and writes the sounds that it needs.
fn encode(mut song: Arrangement, home: &Path) -> Result<Vec<u8>, String> {
    song.settle().map_err(|error| error.to_string())?;
    whole::check_place(home)?;
    sounds::stow(&mut song, home)?;
    json::write(&song)
}

/// A damaged file, or one from a later version, may hold work that can yet be rescued.
fn keep_if_foreign(path: &Path) -> Result<(), String> {
    let has_content = path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0);
    if let Some(cause) = has_content.then(|| decode(path).err()).flatten() {
        let mut spares = (1..).map(|number| path.with_added_extension(format!("kept-{number}")));
        let spare = spares.find(|it| it.symlink_metadata().is_err()).unwrap_or_default();
        std::fs::copy(path, &spare).map_err(|error| {
            format!("it is no timeline, and no copy can be kept of it ({error})")
        })?;
        warn(format_args!("{}: {cause}; it is kept as {}", path.display(), spare.display()));
    }
    Ok(())
}
