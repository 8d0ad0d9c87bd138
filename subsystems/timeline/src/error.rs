//! What can go wrong, and how it is said.

use std::fmt::Display;
use std::path::Path;

use triveni_vruta::{LogLevel, log};

/// An arrangement breaks a rule, or its file cannot be read or written. It prints as one line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TimelineError(String);

impl TimelineError {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(printable(cause))
    }

    pub(crate) fn of_file(path: &Path, cause: impl Display) -> Self {
        Self::new(format_args!("{}: {cause}", path.display()))
    }
}

/// Names what the rest of the piece can play without.
pub fn warn(trouble: impl Display) {
    log(LogLevel::Warning, format_args!("{}", printable(trouble)));
}

fn printable(text: impl Display) -> String {
    text.to_string().replace(char::is_control, " ")
}
