//! Standing between Cargo and rustc, to build a program as a library.
//!
//! Cargo will not do that, and a generated crate would have other paths, features and builds of its
//! dependencies than the user's own. So Cargo is asked for the program, with this command as its
//! `RUSTC_WRAPPER`. The one call that bears the mark is changed, and all others are passed on.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, ExitCode};

/// The `--cfg` that marks the call.
pub const MARK: &str = "triveni_live";
/// The variables that name the sketch, the folder for the library, and the user's own wrapper.
pub const SOURCE: &str = "TRIVENI_LIVE_SOURCE";
pub const FOLDER: &str = "TRIVENI_LIVE_FOLDER";
pub const INNER: &str = "TRIVENI_LIVE_WRAPPER";

/// Runs rustc, if this process is such a wrapper.
pub fn run() -> Option<ExitCode> {
    let (source, folder) = (env::var_os(SOURCE)?, env::var_os(FOLDER)?);
    let mut words: Vec<_> = env::args_os().skip(1).collect();
    if words.iter().any(|word| word == MARK) {
        words = as_library(words, &source, folder.as_ref());
    } else {
        words.splice(..0, env::var_os(INNER).filter(|inner| !inner.is_empty()));
    }
    let (program, arguments) = words.split_first()?;
    let status = Command::new(program).args(arguments).env_remove(SOURCE).status();
    let code = status.inspect_err(|cause| eprintln!("error: cannot run {program:?}: {cause}"));
    Some(ExitCode::from(code.ok().and_then(|it| it.code()).map_or(1, |code| code as u8)))
}

fn as_library(words: Vec<OsString>, source: &OsStr, folder: &Path) -> Vec<OsString> {
    let (mut words, mut changed) = (words.into_iter().peekable(), Vec::new());
    let begins = |word: &OsStr, start: &str| word.as_encoded_bytes().starts_with(start.as_bytes());
    while let Some(word) = words.next() {
        let is_replaced = |next: &OsString| match word.to_str() {
            Some("--crate-type" | "--out-dir") => true,
            Some("-C") => begins(next, "extra-filename="),
            _ => false,
        };
        if words.next_if(is_replaced).is_some() {
            continue;
        }
        let is_source = Path::new(&word).extension() == Some("rs".as_ref()) && !begins(&word, "-");
        // Cargo's own name for the sketch is the shorter one, in messages.
        let is_other = is_source && !same_file::is_same_file(&word, source).unwrap_or(false);
        changed.push(if is_other { source.into() } else { word });
    }
    changed.extend(
        ["--crate-type", "cdylib", "-C", "strip=debuginfo", "--out-dir"].map(OsString::from),
    );
    changed.push(folder.into());
    changed
}
