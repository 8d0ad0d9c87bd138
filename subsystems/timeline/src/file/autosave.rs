//! Saving as it plays, and recovering that.

use std::fs;
use std::path::{Path, PathBuf};

use triveni_kakshya::file::whole;
use triveni_kriya::{Receiver, join, timeout};
use triveni_vruta::{Span, background, ms};

use super::{encode, load, read};
use crate::error::{TimelineError, warn};
use crate::events::TimelineEvent;
use crate::song::Arrangement;
use crate::store::Store;

const NEWEST: &str = "autosave";
/// The last autosave of an earlier run.
const EARLIER: &str = "autosave-old";

impl Arrangement {
    /// Loads the newest that can be read of a file and its [autosaves](crate::Timeline::autosave). It names
    /// any that it passes over as damaged, and says so if it takes an autosave. It changes no file.
    pub fn recover(path: impl AsRef<Path>) -> Result<Self, TimelineError> {
        let path = path.as_ref();
        let files =
            [path.with_added_extension(NEWEST), path.into(), path.with_added_extension(EARLIER)];
        let dated = |file: PathBuf| Some((file.metadata().ok()?.modified().ok(), file));
        let mut found: Vec<_> = files.into_iter().filter_map(dated).collect();
        found.sort_by_key(|&(time, _)| std::cmp::Reverse(time));
        for (_, file) in &found {
            match load(file, path) {
                Ok(song) => {
                    if file != path {
                        warn(format_args!("the timeline is recovered from {}", file.display()));
                    }
                    return Ok(song);
                }
                Err(error) if found.len() == 1 => return Err(error),
                Err(error) => warn(error),
            }
        }
        load(path, path)
    }
}

struct Saver {
    store: Store,
    home: PathBuf,
    /// What it wrote last.
    written: Option<Vec<u8>>,
    has_failed: bool,
}

impl Saver {
    fn save(&mut self) {
        let file = self.home.with_added_extension(NEWEST);
        let outcome = self.write(&file);
        if let (Err(cause), false) = (&outcome, self.has_failed) {
            warn(format_args!("the timeline is not autosaved: {}: {cause}", file.display()));
        }
        self.has_failed = outcome.is_err();
    }

    fn write(&mut self, file: &Path) -> Result<(), String> {
        let bytes = encode(self.store.with_states(), &self.home)?;
        let is_there = |file: &Path| read(file).is_ok_and(|old| old == bytes);
        match &self.written {
            Some(written) if *written == bytes => return Ok(()),
            // There is nothing to lose yet.
            None if is_there(&self.home) || is_there(file) => return Ok(()),
            None if file.is_file() => {
                fs::rename(file, self.home.with_added_extension(EARLIER))
                    .map_err(whole::unwritable)?;
            }
            _ => {}
        }
        whole::replace(file, &bytes)?;
        self.written = Some(bytes);
        Ok(())
    }
}

/// Saves after each span, and once more when the timeline is gone, which closes `events`.
pub async fn autosave(
    store: Store,
    mut events: Receiver<TimelineEvent>,
    home: PathBuf,
    every: Span,
) {
    let (mut saver, mut is_gone) = (Saver { store, home, written: None, has_failed: false }, false);
    while !is_gone {
        let closing = async { while events.next().await.is_some() {} };
        is_gone = timeout(join(every, ms(100.0)), closing).await.is_some();
        saver = background(move || {
            saver.save();
            saver
        })
        .await;
    }
}
