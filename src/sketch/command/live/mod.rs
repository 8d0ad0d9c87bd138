//! `triveni live`: a host whose piece is whichever build of a sketch is the newest.

mod build;
mod curtain;
mod loader;
mod swap;
mod watch;
pub mod wrapper;

use std::path::Path;
use std::thread;

use triveni_vruta::{EngineHandle, LogLevel};

use crate::Result;
use crate::sketch::Piece;
use crate::sketch::console::tell;
use crate::sketch::flags::{BadFlag, Flags};
use build::Builder;
use loader::Loader;

pub fn run(file: &Path, is_release: bool, flags: &Flags) -> Result<()> {
    if flags.log_input.is_some() || flags.replay.is_some() {
        let text = "a log cannot follow a piece that changes; use --record here, or --log-input with `cargo run`";
        return Err(BadFlag(text.into()).into());
    }
    let is_live = flags.render.is_empty();
    let mut builder = Builder::new(file, is_release)?;
    let library = loop {
        match builder.build(true) {
            Ok(library) => break library,
            Err(_) if is_live => {
                tell(LogLevel::Info, format_args!("{file:?} is built again when it is saved"));
                builder.watch.wait(Vec::new);
            }
            Err(_) => return Err(format!("{file:?} could not be built").into()),
        }
    };
    let compose = || {
        let mut loader = Loader::new(flags.settings());
        match loader.start(library) {
            Err(cause) if !is_live => return Err(cause.into()),
            Err(cause) => {
                loader.complain(&format!("{cause}\nthe sketch is tried again when it is saved"))
            }
            Ok(()) => {}
        }
        if is_live {
            let engine = EngineHandle::current();
            let follow = move || engine.enter(|| loader.follow(builder));
            thread::Builder::new().name("triveni live".into()).spawn(follow)?;
        }
        Ok(())
    };
    Piece::new(flags, compose).perform()
}
