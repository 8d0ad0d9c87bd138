//! The file of `--log-input` and `--replay`. `docs/replay.md` gives its layout.

mod header;
mod reader;
mod replay;
mod writer;

use std::io;

use serde::{Deserialize, Serialize};
use triveni_vruta::Turn;

pub(crate) use header::Header;
pub use reader::InputLog;
pub(crate) use replay::Replay;
pub use writer::LogWriter;

const MAGIC: &[u8; 12] = b"Triveni log\n";
const VERSION: u32 = 1;
/// The most bytes in one record. A journal ends before its turns could fill one.
const MOST_BYTES: u32 = 64 << 20;

/// Each record after the header.
#[derive(Default, Serialize, Deserialize)]
struct Batch {
    /// How many frames of sound the log covers, with this record.
    length: u64,
    /// The sample on which the final fade began, once it has.
    fade: Option<u64>,
    is_last: bool,
    turns: Vec<Turn>,
}

/// Why an input log cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LogError {
    /// The file cannot be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It is some other kind of file.
    #[error("it is not an input log; --log-input FILE writes one")]
    Foreign,
    /// It is of a later version.
    #[error(
        "it is of version {0}, and this piece reads up to {VERSION}; build it with a newer Triveni"
    )]
    TooNew(u32),
    /// Its beginning is damaged or missing.
    #[error("its beginning is damaged or cut short")]
    Damaged,
}
