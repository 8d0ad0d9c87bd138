//! Writing a log as the piece plays.

use std::io::{self, Write};

use serde::Serialize;

use super::header::Header;
use super::{Batch, MAGIC, VERSION};
use crate::{Monitor, Settings};

/// Writes down all that reaches an engine: see [`Engine::logging`](crate::Engine::logging).
pub struct LogWriter {
    monitor: Monitor,
    /// Until it has been written.
    header: Option<Header>,
}

impl LogWriter {
    pub(crate) fn new(monitor: Monitor, settings: &Settings) -> Self {
        Self { monitor, header: Some(Header::of(settings)) }
    }

    /// Adds what has happened since the last call, and flushes. Call it several times a second, from
    /// a thread that drives no domain. The log can be replayed up to the last call that succeeded.
    pub fn write(&mut self, file: &mut impl Write) -> io::Result<()> {
        self.write_batch(file, false)
    }

    /// The same for the last time. A log without this is known to have been cut short.
    pub fn finish(mut self, file: &mut impl Write) -> io::Result<()> {
        self.write_batch(file, true)
    }

    fn write_batch(&mut self, file: &mut impl Write, is_last: bool) -> io::Result<()> {
        let mut bytes = Vec::new();
        if let Some(header) = self.header.take() {
            bytes.extend(MAGIC.iter().chain(&VERSION.to_le_bytes()));
            add_record(&mut bytes, &header)?;
        }
        let shared = &self.monitor.0;
        let journal = shared.runtime.journal();
        // In this order, so that the turns cover at least the length.
        let (length, fade) = (journal.length(), shared.audio.fade_began());
        let (turns, is_whole) = (journal.take(), !journal.has_overflowed());
        add_record(&mut bytes, &Batch { length, fade, is_last: is_last && is_whole, turns })?;
        file.write_all(&bytes)?;
        file.flush()?;
        is_whole
            .then_some(())
            .ok_or_else(|| io::Error::other("it could not be written fast enough"))
    }
}

fn add_record(bytes: &mut Vec<u8>, record: &impl Serialize) -> io::Result<()> {
    let body =
        postcard::to_allocvec(record).map_err(|cause| io::Error::other(cause.to_string()))?;
    bytes.extend((body.len() as u32).to_le_bytes());
    bytes.extend(crc32fast::hash(&body).to_le_bytes());
    bytes.extend(body);
    Ok(())
}
