//! From a file's bytes to a score.
//!
//! xmrs unpacks patterns, samples and text. The headers are read here: to refuse, before xmrs
//! allocates for it, what is too large; and for the tunings, pans and flags that it rounds or leaves out.

mod amiga;
mod bytes;
mod it;
mod s3m;
mod xm;

use std::panic::{UnwindSafe, catch_unwind};
use std::path::Path;

use triveni_kakshya::file::whole;
use xmrs::prelude::CellNote;
use xmrs::tracker::import::bin_reader::ImportError;
use xmrs::tracker::import::raw::{PatternSlot, RawModule, RawPcm};

pub use bytes::Bytes;

use crate::mad::{self, MadSong};
use crate::score::{Cell, Note, Order, Pattern, Sample, Score, TrackerFormat};

const WHAT: &str = "a module";
pub const LARGEST: usize = 128 << 20;
/// Of all a file's samples together. Its headers can all point at the same bytes.
const MOST_NUMBERS: u64 = 1 << 27;
/// Of all its patterns together.
const MOST_ROWS: u64 = 1 << 16;

/// The cause, for an error that will name the file.
pub type Outcome<T> = Result<T, String>;

pub fn bytes_of(path: &Path) -> Outcome<Vec<u8>> {
    whole::read(path, LARGEST, WHAT)
}

pub fn check_size(bytes: u64) -> Outcome<()> {
    whole::check_size(bytes, LARGEST, WHAT)
}

/// A MOD begins with its title, which can look like another format's signature.
pub fn format_of(head: &[u8]) -> Option<TrackerFormat> {
    let bytes = Bytes(head);
    Some(match () {
        _ if bytes.part(0, 16).eq_ignore_ascii_case(b"Extended Module:") => TrackerFormat::Xm,
        _ if bytes.part(44, 4) == b"SCRM" && bytes.u8(29) == 16 => TrackerFormat::S3m,
        _ if amiga::is_tagged(bytes) => TrackerFormat::Mod,
        _ if head.starts_with(b"IMPM") => TrackerFormat::It,
        _ if mad::is_signed(head) => TrackerFormat::Mad,
        _ if amiga::is_soundtracker(bytes) => TrackerFormat::Mod,
        _ => return None,
    })
}

pub fn score(bytes: &[u8]) -> Outcome<Score> {
    check_size(bytes.len() as u64)?;
    let Some(format) = format_of(bytes) else {
        return Err(match bytes {
            [] => "it is empty".into(),
            _ => "this is not a MOD, XM, S3M, IT or ToooT module, or its header is damaged".into(),
        });
    };
    let read = match format {
        TrackerFormat::Mod => amiga::read,
        TrackerFormat::Xm => xm::read,
        TrackerFormat::S3m => s3m::read,
        TrackerFormat::It => it::read,
        TrackerFormat::Mad => return MadSong::read(bytes).map(|song| song.score()),
    };
    read(Bytes(bytes)).map_err(|cause| format!("this {format} module cannot be read: {cause}"))
}

/// Runs one of xmrs's readers, and makes its panic an error.
fn unpacked<M>(load: impl FnOnce() -> Result<M, ImportError> + UnwindSafe) -> Outcome<M> {
    match catch_unwind(load) {
        Ok(Ok(module)) => Ok(module),
        Ok(Err(ImportError::UnexpectedEof)) => Err("it is cut short, or damaged".into()),
        Ok(Err(cause)) => Err(format!("it is damaged ({cause})")),
        Err(_) => Err("it is damaged, so that it cannot be unpacked".into()),
    }
}

fn at_most(most: u64, what: &str, count: impl Into<u64>) -> Outcome<()> {
    match count.into() {
        count if count > most => Err(format!("it claims {count} {what}, and the limit is {most}")),
        _ => Ok(()),
    }
}

/// The patterns, each with at least `rows` rows. `column` finds the volume column, if there is one.
fn patterns(
    module: &impl RawModule,
    rows: usize,
    octaves_up: u8,
    column: fn(u8) -> Option<u8>,
) -> Vec<Pattern> {
    let cell = |slot: &PatternSlot| Cell {
        note: match slot.note {
            CellNote::Empty => Note::None,
            CellNote::Play(pitch) => Note::On(pitch.value() + 12 * octaves_up),
            CellNote::KeyOff => Note::Off,
            CellNote::NoteCut => Note::Cut,
            CellNote::NoteFade => Note::Fade,
        },
        instrument: slot.instrument.map_or(0, |index| (index + 1) as u8),
        column: column(slot.volume),
        effect: slot.effect_type,
        parameter: slot.effect_parameter,
    };
    let row = |slots: &Vec<PatternSlot>| {
        let used = slots.iter().rposition(|slot| cell(slot) != Cell::default());
        slots[..used.map_or(0, |last| last + 1)].iter().map(cell).collect()
    };
    let pattern = |given: &[Vec<PatternSlot>]| {
        // xmrs gives a pattern that is left out of the file one row of no cells.
        let is_blank = given.first().is_none_or(Vec::is_empty);
        let mut pattern: Pattern = given.iter().map(row).collect();
        pattern.resize(if is_blank { 64 } else { given.len().max(rows) }, Box::default());
        pattern
    };
    module.raw_patterns().map(pattern).collect()
}

/// The number of the last channel with anything in it.
fn channels_used(patterns: &[Pattern]) -> usize {
    patterns.iter().flatten().map(|row| row.len()).max().unwrap_or(0).max(1)
}

/// An order list with the marks of S3M and IT.
fn marked_orders(list: &[u8]) -> Vec<Order> {
    let order = |&entry| match entry {
        254 => Order::Skip,
        255 => Order::End,
        pattern => Order::Pattern(pattern),
    };
    list.iter().map(order).collect()
}

/// A sample with only its sound filled in.
fn sound(module: &impl RawModule, index: usize) -> Sample {
    let widened = |pcm: &[i8]| pcm.iter().map(|&x| i16::from(x) << 8).collect();
    let (pcm, stereo) = match module.raw_sample(index).map(|sample| sample.pcm) {
        Some(RawPcm::Mono8(pcm)) => (widened(pcm), false),
        Some(RawPcm::Stereo8(pcm)) => (widened(pcm), true),
        Some(RawPcm::Mono16(pcm)) => (pcm.to_vec(), false),
        Some(RawPcm::Stereo16(pcm)) => (pcm.to_vec(), true),
        _ => (Vec::new(), false),
    };
    Sample { pcm, stereo, ..Sample::default() }
}

fn cut_short(sample: usize) -> String {
    format!("it is cut short in sample {}, and plays without the rest", sample + 1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_in_xmrs_is_an_error() {
        let outcome = super::unpacked::<()>(|| panic!("index out of bounds"));
        assert!(outcome.unwrap_err().contains("damaged"));
    }
}
