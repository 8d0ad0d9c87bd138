//! Work that can keep a thread waiting.

use std::io::Read;
use std::path::Path;

use triveni_vruta::{Clock, DomainContext};

/// Whether the caller makes the sound, and so must not do such work.
pub fn is_audio_task() -> bool {
    DomainContext::try_current(|here| here.clock() == Clock::Samples && !here.is_composing())
        .unwrap_or(false)
}

/// A whole file of at most this many bytes, or why there is none. A device or a pipe is refused, since
/// it might never begin or end.
pub fn read_file(path: &Path, most: usize) -> Result<Vec<u8>, String> {
    let about = path.metadata().map_err(|cause| cause.to_string())?;
    if !about.is_file() {
        return Err("it is not a file".into());
    }
    let (mut bytes, limit) = (Vec::new(), most as u64);
    if about.len() <= limit {
        let read =
            std::fs::File::open(path).and_then(|it| it.take(limit + 1).read_to_end(&mut bytes));
        if read.map_err(|cause| cause.to_string())? <= most {
            return Ok(bytes);
        }
    }
    let (count, unit) = if most < 1 << 20 { (most >> 10, "KiB") } else { (most >> 20, "MiB") };
    Err(format!("it is longer than the limit of {count} {unit}"))
}
