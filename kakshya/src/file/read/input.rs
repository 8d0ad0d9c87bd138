//! A file of known length, read at offsets that a header may have got wrong.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// Ends the walk of a file whose damage reads as countless empty chunks.
pub(super) const MAX_CHUNKS: usize = 1 << 16;

pub(super) struct Input {
    file: BufReader<File>,
    pub len: u64,
}

impl Input {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self { len: file.metadata()?.len(), file: BufReader::new(file) })
    }

    /// The `N` bytes at `offset`, with zeros for those past the end.
    pub fn padded<const N: usize>(&mut self, offset: u64) -> io::Result<[u8; N]> {
        let mut bytes = Vec::with_capacity(N);
        self.read(offset, N, &mut bytes)?;
        bytes.resize(N, 0);
        Ok(field(&bytes, 0))
    }

    /// Replaces `bytes` with up to `count` bytes from `offset`.
    pub fn read(&mut self, offset: u64, count: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        bytes.clear();
        if offset < self.len {
            self.file.seek(SeekFrom::Start(offset))?;
            self.file.by_ref().take(count as u64).read_to_end(bytes)?;
        }
        Ok(())
    }

    /// Another handle on the file, moved to `offset`. All handles share one position.
    pub fn handle_at(&self, offset: u64) -> io::Result<File> {
        let mut file = self.file.get_ref().try_clone()?;
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }

    /// Runs `look`, then puts the shared position back for the other handles.
    pub fn aside<T>(&mut self, look: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        let position = self.file.get_mut().stream_position()?;
        let found = look(self)?;
        self.file.seek(SeekFrom::Start(position))?;
        Ok(found)
    }

    /// Where the RIFF or IFF chunk after one that ends at `end` begins. Chunks start on even
    /// offsets, but some writers leave the padding out.
    pub fn next_chunk(&mut self, end: u64, size: u64) -> io::Result<u64> {
        if size.is_multiple_of(2) {
            return Ok(end);
        }
        let bytes = self.padded::<5>(end)?;
        let known = [b"fmt ", b"data", b"COMM", b"SSND"].contains(&&field(&bytes, 0));
        let unpadded = known || is_chunk_name(&bytes[..4]) && !is_chunk_name(&bytes[1..]);
        Ok(end.saturating_add(u64::from(!unpadded)))
    }
}

/// The `N` bytes at `offset` of a header that is known to hold them.
pub(super) fn field<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    std::array::from_fn(|i| bytes[offset + i])
}

pub(super) fn is_chunk_name(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// Whether a size too large for its file is what a program writing to a pipe puts in a header:
/// the most that 32 bits hold, or about 2 GB for the sake of readers that take it as signed.
pub(super) fn is_placeholder(size: u64) -> bool {
    matches!(size, 0x7EFF_0000..=0x7F00_0008 | 0x7FFE_0000..=0x8000_0000 | 0xFFFF_FF00..=0xFFFF_FFFF)
}
