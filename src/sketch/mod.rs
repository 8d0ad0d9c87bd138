//! What `sketch!` expands to: the host that plays a piece live or renders it to files.

mod console;
mod flags;
mod guard;
mod live;
mod offline;
mod report;
mod targets;

use std::hash::{BuildHasher, RandomState};
use std::process::ExitCode;

use triveni_vruta::{DomainContext, LogLevel};

use crate::{Engine, Result, Settings};
use flags::Flags;

/// What `compose` may return.
pub trait Composed {
    /// Whether the piece can start.
    fn into_result(self) -> Result<()>;
}

impl Composed for () {
    fn into_result(self) -> Result<()> {
        Ok(())
    }
}

impl<E: Into<crate::Error>> Composed for Result<(), E> {
    fn into_result(self) -> Result<()> {
        self.map_err(Into::into)
    }
}

/// A piece, ready to be composed into an engine.
struct Piece<'a> {
    flags: &'a Flags,
    seed: u64,
    compose: Box<dyn FnOnce() -> Result<()> + 'a>,
}

impl Piece<'_> {
    /// Makes the engine from the flags, as `adjust` amends them, and runs `compose` in it.
    fn compose(self, adjust: impl FnOnce(Settings) -> Settings) -> Result<Engine> {
        let mut engine = Engine::new(adjust(self.flags.settings().seed(self.seed)))?;
        let composed =
            engine.enter(|| DomainContext::current("compose", |here| here.catch(self.compose)));
        composed.map_err(|message| format!("compose panicked: {message}"))??;
        Ok(engine)
    }
}

/// A sketch's `main`.
pub fn run<R: Composed>(compose: impl FnOnce() -> R) -> ExitCode {
    console::quiet_headless_driver();
    let outcome = Flags::read().and_then(|flags| {
        let Some(flags) = &flags else { return Ok(()) };
        console::capture_log_macros();
        // 32 bits are plenty, and are easy to type again.
        let seed = flags.seed.unwrap_or_else(|| RandomState::new().hash_one(0) >> 32);
        let piece = Piece { flags, seed, compose: Box::new(|| compose().into_result()) };
        if flags.render.is_empty() { live::play(piece) } else { offline::render(piece) }
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::tell(LogLevel::Error, &error);
            ExitCode::from(if error.is::<flags::BadFlag>() { 2 } else { 1 })
        }
    }
}
