//! Reading a log, a record at a time.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use serde::de::DeserializeOwned;
use triveni_vruta::Turn;

use super::header::Header;
use super::{Batch, LogError, MAGIC, MOST_BYTES, VERSION};
use crate::Settings;

/// A performance that was logged, for [`Engine::replaying`](crate::Engine::replaying).
pub struct InputLog {
    file: BufReader<Box<dyn Read + Send>>,
    pub(crate) settings: Settings,
    /// The last record that is sound, without its turns.
    end: Batch,
    /// How many sound records are yet to be read.
    unread: u64,
    turns: std::vec::IntoIter<Turn>,
}

impl InputLog {
    /// Checks a log from end to end. One that is cut short or damaged is kept up to that place.
    pub fn open(mut file: impl Read + Seek + Send + 'static) -> Result<Self, LogError> {
        let mut reader = BufReader::new(&mut file);
        let mut start = Vec::new();
        reader.by_ref().take(MAGIC.len() as u64 + 4).read_to_end(&mut start)?;
        let version = start.strip_prefix(MAGIC).ok_or(LogError::Foreign)?;
        match version.try_into().map(u32::from_le_bytes) {
            Ok(VERSION) => {}
            Ok(version @ 1..) => return Err(LogError::TooNew(version)),
            _ => return Err(LogError::Damaged),
        }
        let header: Header = record(&mut reader)?.ok_or(LogError::Damaged)?;
        let settings = header.settings().checked().map_err(|_| LogError::Damaged)?;
        let (first, mut end, mut unread) = (reader.stream_position()?, Batch::default(), 0);
        while !end.is_last
            && let Some(batch) = record::<Batch>(&mut reader)?
        {
            (end, unread) = (Batch { turns: Vec::new(), ..batch }, unread + 1);
        }
        file.seek(SeekFrom::Start(first))?;
        let file = BufReader::new(Box::new(file) as Box<_>);
        Ok(Self { file, settings, end, unread, turns: Default::default() })
    }

    /// How many frames of sound it covers.
    pub fn frames(&self) -> u64 {
        self.end.length
    }

    /// How many seconds that is.
    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.settings.config.rate)
    }

    /// Whether it goes on to the end of its run, rather than to a crash or to damage.
    pub fn is_whole(&self) -> bool {
        self.end.is_last
    }

    pub(crate) fn fade(&self) -> Option<u64> {
        self.end.fade
    }

    pub(super) fn next_turn(&mut self) -> Option<Turn> {
        while self.turns.len() == 0 {
            self.unread = self.unread.checked_sub(1)?;
            self.turns = record::<Batch>(&mut self.file).ok()??.turns.into_iter();
        }
        self.turns.next()
    }
}

/// The next record, unless it is cut short or damaged.
fn record<T: DeserializeOwned>(file: &mut impl Read) -> io::Result<Option<T>> {
    let mut bytes = Vec::new();
    file.by_ref().take(8).read_to_end(&mut bytes)?;
    let &[length, sum] = bytes.as_chunks().0 else { return Ok(None) };
    let (length, sum) = (u32::from_le_bytes(length), u32::from_le_bytes(sum));
    bytes.clear();
    file.take(length.min(MOST_BYTES).into()).read_to_end(&mut bytes)?;
    let is_sound = bytes.len() == length as usize && crc32fast::hash(&bytes) == sum;
    Ok(is_sound.then(|| postcard::from_bytes(&bytes).ok()).flatten())
}
