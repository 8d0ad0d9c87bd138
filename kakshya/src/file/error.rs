//! The error that every file operation returns.

use std::fmt::Display;
use std::path::Path;

/// A file could not be read or written. It prints as one line: the file, then the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{line}")]
pub struct FileError {
    line: String,
}

impl FileError {
    /// An error about the file at `path`.
    pub fn new(path: &Path, cause: impl Display) -> Self {
        Self { line: format!("{}: {cause}", path.display()).replace(char::is_control, " ") }
    }
}
