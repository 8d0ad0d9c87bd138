//! A file in three parts: a header that is rewritten, a body that grows, and a provisional tail.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

pub(super) struct Output {
    file: File,
    /// Where the body ends.
    pub end: u64,
    /// Whether bytes may lie past `end`: a tail, or part of a failed write.
    has_tail: bool,
}

impl Output {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(Self { file: File::create(path)?, end: 0, has_tail: false })
    }

    /// Adds to the body, in place of any tail.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.set_tail(bytes)?;
        self.end += bytes.len() as u64;
        self.has_tail = false;
        Ok(())
    }

    /// Ends the file with `bytes` until the body next grows.
    pub fn set_tail(&mut self, bytes: &[u8]) -> io::Result<()> {
        // A device such as the null one cannot be truncated, and has no need to be.
        if self.has_tail && self.file.metadata()?.is_file() {
            self.file.set_len(self.end)?;
        }
        self.has_tail = !bytes.is_empty();
        self.write_at(self.end, bytes)
    }

    pub fn set_header(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_at(0, bytes)
    }

    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.write_all(bytes)
    }
}
