//! What is wrong with a shader, and where.

use std::fmt;
use std::ops::Range;
use std::panic::Location;
use std::path::{Path, PathBuf};

/// How many characters of a faulty line are shown on each side of the fault.
const CONTEXT: usize = 80;

/// Why a shader cannot be made, a value cannot be bound, or data cannot be read back.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ShaderError(pub(super) String);

/// Where a shader's text came from.
#[derive(Clone)]
pub enum Origin {
    File(PathBuf),
    /// The call that it was given to.
    Inline(&'static Location<'static>),
}

/// A fault in a shader's text.
pub struct Flaw {
    /// The bytes at fault. With none, the message is about the whole, and follows its name.
    pub place: Option<Range<usize>>,
    pub message: String,
}

impl Flaw {
    pub fn at(place: Range<usize>, message: impl Into<String>) -> Self {
        Self { place: Some(place), message: message.into() }
    }

    pub fn whole(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into() }
    }

    pub fn locate(self, source: &str, origin: &Origin) -> ShaderError {
        let Self { place: Some(place), message } = self else {
            return ShaderError(format!("{origin} {}", self.message));
        };
        let start = source.floor_char_boundary(place.start);
        let (line, column) = line_and_column(&source[..start]);
        let heading = match origin {
            Origin::File(path) => format!("{}:{line}:{column}", path.display()),
            Origin::Inline(call) => match find_in_rust(source, start, call) {
                Some((line, column)) => format!("{}:{line}:{column}", call.file()),
                None => format!("line {line}, column {column} of {origin}"),
            },
        };
        let skipped = (column - 1).saturating_sub(CONTEXT);
        let text = source.split('\n').nth(line - 1).unwrap_or_default().chars().skip(skipped);
        let text: String =
            text.take(2 * CONTEXT).map(|c| if c.is_control() { ' ' } else { c }).collect();
        let indent = column - 1 - skipped;
        let width = source[start..source.floor_char_boundary(place.end).max(start)].chars().count();
        let marks = "^".repeat(width.min(text.chars().count().saturating_sub(indent)).max(1));
        ShaderError(format!("{heading}: {message}\n  | {text}\n  | {:indent$}{marks}", ""))
    }
}

/// Of the place that follows `before`, counted from 1.
fn line_and_column(before: &str) -> (usize, usize) {
    let last = before.rsplit('\n').next().unwrap_or_default();
    (1 + before.matches('\n').count(), 1 + last.chars().count())
}

/// Where a byte of inline source is in its Rust file, if that is at hand and spells it out. The
/// call's own line would not do: the string may begin on a later one, or be a constant.
fn find_in_rust(source: &str, offset: usize, call: &Location<'_>) -> Option<(usize, usize)> {
    let folders =
        [std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from), std::env::current_dir().ok()];
    let path = folders.iter().flatten().find_map(|folder| rust_file(folder, call.file()))?;
    let rust = super::files::read(&path, 16 << 20).ok()?;
    let distance = |&at: &usize| line_and_column(&rust[..at]).0.abs_diff(call.line() as usize);
    let start = rust.match_indices(source).map(|(at, _)| at).take(64).min_by_key(distance)?;
    Some(line_and_column(&rust[..start + offset]))
}

/// The compiler names a file from the root of its workspace, which is `folder` or one around it.
pub fn rust_file(folder: &Path, file: &str) -> Option<PathBuf> {
    folder.ancestors().map(|root| root.join(file)).find(|path| path.is_file())
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => write!(f, "the shader {}", path.display()),
            Self::Inline(call) => write!(f, "the shader at {}:{}", call.file(), call.line()),
        }
    }
}

/// As it is displayed, so that `unwrap` shows the faulty line.
impl fmt::Debug for ShaderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
