//! The files that clients may read, and the memory that those may take.

use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use triveni_kakshya::containers::Sound;
use triveni_kakshya::file::{FileError, SoundReader};
use triveni_vruta::{LogLevel, log};

use crate::error::{FORBIDDEN, INVALID_FILE, MEMORY, NO_FILE, ServerError, quoted};
use crate::options::ServerOptions;

const LONGEST_PATH: usize = 4096;
/// How many samples the clients of one server can have in memory: 2 GiB of them.
const MOST_SAMPLES: usize = 1 << 29;
/// A file is read this many frames at a time.
const BLOCK: usize = 16_384;

/// The folder that clients' paths start from, and cannot leave.
pub struct Folder {
    named: PathBuf,
    /// The same with no link in it.
    real: PathBuf,
    samples: AtomicUsize,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let open = || -> io::Result<_> {
            let (named, real) = (std::path::absolute(path)?, path.canonicalize()?);
            let folder = real.is_dir().then(|| Self { named, real, samples: 0.into() });
            folder.ok_or(ErrorKind::NotADirectory.into())
        };
        open().map_err(|cause| FileError::new(path, format!("not a folder of sounds: {cause}")))
    }

    /// Checks a path by its spelling alone, so that the answer tells nothing of what is outside.
    pub fn locate(&self, name: &str) -> Result<PathBuf, ServerError> {
        if name.len() > LONGEST_PATH {
            return Err(ServerError::argument(format!("a path has at most {LONGEST_PATH} bytes")));
        }
        let (given, mut path) = (Path::new(name), self.real.clone());
        let within =
            [&self.real, &self.named].into_iter().find_map(|it| given.strip_prefix(it).ok());
        for part in within.unwrap_or(given).components() {
            match part {
                Component::Normal(part) => path.push(part),
                Component::CurDir => {}
                Component::ParentDir if path != self.real => _ = path.pop(),
                _ => return Err(outside(name)),
            }
        }
        Ok(path)
    }

    /// Follows its links as well.
    pub fn find(&self, name: &str) -> Result<PathBuf, ServerError> {
        let path = self.locate(name)?.canonicalize().map_err(|cause| {
            let code =
                if cause.kind() == ErrorKind::PermissionDenied { FORBIDDEN } else { NO_FILE };
            ServerError::new(code, format!("cannot open {}: {cause}", quoted(name)))
        })?;
        if path.starts_with(&self.real) { Ok(path) } else { Err(outside(name)) }
    }
}

fn outside(name: &str) -> ServerError {
    ServerError::new(
        FORBIDDEN,
        format!("{} is outside the server's folder of sounds", quoted(name)),
    )
}

/// The samples that one synth or resource has in memory. Dropping it gives them back.
pub struct Allowance {
    folder: Arc<Folder>,
    samples: AtomicUsize,
}

impl Allowance {
    pub fn new(folder: &Arc<Folder>) -> Arc<Self> {
        Arc::new(Self { folder: folder.clone(), samples: 0.into() })
    }

    pub fn take(&self, samples: usize) -> Result<(), ServerError> {
        let more = |used: usize| used.checked_add(samples).filter(|&sum| sum <= MOST_SAMPLES);
        if self.folder.samples.fetch_update(Relaxed, Relaxed, more).is_err() {
            let text =
                format!("a server holds {MOST_SAMPLES} samples; free some, or stream from disk");
            return Err(ServerError::new(MEMORY, text));
        }
        self.samples.fetch_add(samples, Relaxed);
        Ok(())
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        self.folder.samples.fetch_sub(*self.samples.get_mut(), Relaxed);
    }
}

impl From<FileError> for ServerError {
    fn from(error: FileError) -> Self {
        Self::new(INVALID_FILE, error.to_string())
    }
}

/// Reads up to `frames` frames, from `start` on, of the file that the first option names.
pub fn load(options: &ServerOptions, start: u64, frames: u64) -> Result<Sound, ServerError> {
    let path = options.file(0)?;
    let mut reader = SoundReader::open(&path)?;
    reader.seek(start)?;
    let (channels, mut left) = (reader.channels(), frames);
    let (mut samples, mut block) = (Vec::new(), vec![0.0; BLOCK * channels]);
    loop {
        let read = reader.read(&mut block[..left.min(BLOCK as u64) as usize * channels])?;
        if read == 0 {
            break;
        }
        options.allowance.take(read * channels)?;
        samples.extend_from_slice(&block[..read * channels]);
        left -= read as u64;
    }
    reader.warning().inspect(|warning| log(LogLevel::Warning, format_args!("{warning}")));
    samples.shrink_to_fit();
    Ok(Sound::new(samples, channels, reader.rate())
        .map_err(|cause| FileError::new(&path, cause))?)
}
