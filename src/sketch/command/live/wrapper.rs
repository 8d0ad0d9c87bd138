//! Standing between Cargo and rustc, to build a program as a library.
//!
//! Cargo will not do that, and a generated crate would have other paths, features and builds of its
//! dependencies than the user's own. So Cargo is asked for the program, with this command as its
//! `RUSTC_WRAPPER`. The one call that bears the mark is changed, and all others are passed on.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use serde::{Deserialize, Serialize};

/// The `--cfg` that marks the call.
pub const MARK: &str = "triveni_live";
/// The variables that name the sketch, the folder for the library, and the user's own wrapper.
pub const SOURCE: &str = "TRIVENI_LIVE_SOURCE";
pub const FOLDER: &str = "TRIVENI_LIVE_FOLDER";
pub const INNER: &str = "TRIVENI_LIVE_WRAPPER";
/// The names of the variables that Cargo was started with, with `=` between them.
pub const INHERITED: &str = "TRIVENI_LIVE_INHERITED";

/// The changed call, which can be made again without Cargo for as long as only the sketch changes.
#[derive(Serialize, Deserialize)]
pub struct Compilation {
    words: Vec<OsString>,
    variables: Vec<(OsString, OsString)>,
    folder: PathBuf,
}

impl Compilation {
    const FILE: &str = "call";

    fn note(words: &[OsString], folder: &Path) -> Option<()> {
        let is_for_cargo = |word: &&OsString| {
            word.to_str()
                .is_some_and(|it| it.starts_with("--error-format=") || it.starts_with("--json="))
        };
        let words = words.iter().filter(|word| !is_for_cargo(word)).cloned().collect();
        // Only what Cargo has added is written down. Its job server will be gone.
        let inherited = env::var(INHERITED).unwrap_or_default();
        let is_added = |name: &str| {
            name != "CARGO_MAKEFLAGS"
                && (name.starts_with("CARGO") || !inherited.split('=').any(|it| it == name))
        };
        let variables = env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_added));
        let variables =
            variables.filter(|(name, _)| !name.to_string_lossy().ends_with("TOKEN")).collect();
        let call = Self { words, variables, folder: env::current_dir().ok()? };
        std::fs::write(folder.join(Self::FILE), postcard::to_allocvec(&call).ok()?).ok()
    }

    /// The call that a wrapper has noted in this folder.
    pub fn noted(folder: &Path) -> Option<Self> {
        postcard::from_bytes(&std::fs::read(folder.join(Self::FILE)).ok()?).ok()
    }

    /// Makes it again. If that succeeds, it gives the warnings.
    pub fn repeat(&self) -> Option<Vec<u8>> {
        let (program, arguments) = self.words.split_first()?;
        let mut rustc = Command::new(program);
        rustc.args(arguments).envs(self.variables.iter().cloned()).current_dir(&self.folder);
        rustc.output().ok().filter(|output| output.status.success()).map(|output| output.stderr)
    }
}

/// Runs rustc, if this process is such a wrapper.
pub fn run() -> Option<ExitCode> {
    let (source, folder) = (env::var_os(SOURCE)?, env::var_os(FOLDER)?);
    let mut words: Vec<_> = env::args_os().skip(1).collect();
    if words.iter().any(|word| word == MARK) {
        words = as_library(words, &source, folder.as_ref());
        Compilation::note(&words, folder.as_ref());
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
    changed
        .extend(["--crate-type", "cdylib", "-C", "strip=symbols", "--out-dir"].map(OsString::from));
    changed.push(folder.into());
    changed
}
