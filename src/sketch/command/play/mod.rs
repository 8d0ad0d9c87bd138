//! `triveni play`: a file as a piece.

#[cfg(feature = "songs")]
mod midi;
mod sound;
#[cfg(feature = "trackers")]
mod tracker;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use super::check_targets;
use crate::prelude::*;
use crate::sketch::Piece;
use crate::sketch::flags::Flags;

/// How much of a file is enough to tell its format.
const HEAD: u64 = 8192;

/// What a file is as a piece.
struct Playable {
    seconds: f64,
    channels: u16,
    /// Whether a render is protected from overload, as a live run always is.
    protects: bool,
    start: Box<dyn FnOnce()>,
}

pub fn run(file: &Path, mut flags: Flags) -> Result<()> {
    let is_live = flags.render.is_empty();
    let bar = if is_live { ProgressBar::no_length() } else { ProgressBar::hidden() };
    bar.set_style(ProgressStyle::with_template("{wide_bar} {msg}")?);
    let Playable { seconds, channels, protects, start } = match &head_of(file)[..] {
        #[cfg(feature = "trackers")]
        head if tracker::is_meant(file, head) => tracker::open(file, &flags, &bar)?,
        head => open_unseen(file, head, &flags)?,
    };
    // A file sounds the same each time, so there is no seed to announce.
    flags.seed.get_or_insert(0);
    flags.seconds = Some(flags.seconds.unwrap_or(f64::INFINITY).min(seconds));
    bar.set_length((1000.0 * seconds) as u64);

    let shown = bar.clone();
    let compose = move || {
        start();
        // On INPUT, whose thread may write to the terminal, and whose clock is what is heard.
        spawn(
            INPUT,
            metro(ms(100.0), move |_| {
                shown.set_message(format!("{:.1} of {seconds:.1} s", now().seconds().min(seconds)));
                shown.set_position((1000.0 * now().seconds()) as u64);
            }),
        );
        Ok(())
    };
    let (channels, protects) = (Some(channels), protects || is_live);
    let outcome = Piece { channels, protects, ..Piece::new(&flags, compose) }.perform();
    bar.finish_and_clear();
    #[cfg(feature = "trackers")]
    tracker::wipe(&bar);
    outcome
}

/// A file that has no picture.
fn open_unseen(file: &Path, head: &[u8], flags: &Flags) -> Result<Playable> {
    check_targets(file, flags)?;
    match head {
        #[cfg(feature = "songs")]
        head if midi::is_meant(file, head) => midi::open(file),
        _ => sound::open(file),
    }
}

/// Nothing, if it cannot be read: the reader of sound files then says why.
fn head_of(file: &Path) -> Vec<u8> {
    let mut head = Vec::new();
    // Opening a pipe would wait for its writer.
    if file.is_file() {
        _ = File::open(file).and_then(|file| file.take(HEAD).read_to_end(&mut head));
    }
    head
}
