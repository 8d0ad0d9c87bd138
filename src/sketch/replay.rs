//! `--replay`: a log's settings take the place of flags.

use std::fs::File;
use std::path::Path;

use triveni_vruta::LogLevel;

use super::console::tell;
use super::flags::{BadFlag, Flags};
use super::live::Encore;
use super::{Piece, live, offline};
use crate::Result;
use crate::input_log::{InputLog, LogError};

pub fn perform(piece: Piece<'_>, path: &Path) -> Result<()> {
    let refusal =
        |cause: &dyn std::fmt::Display| BadFlag(format!("cannot replay {path:?}: {cause}"));
    let log = File::open(path).map_err(LogError::from).and_then(InputLog::open);
    let log = log.map_err(|cause| refusal(&cause))?;
    let (config, seconds) = (log.settings.config, log.seconds());
    if log.frames() == 0 {
        return Err(refusal(&"its run ended before there was any sound").into());
    }
    if !log.is_whole() {
        let text = format_args!("{path:?} is cut short, so it is replayed up to {seconds:.2} s");
        tell(LogLevel::Warning, text);
    }
    let flags = Flags {
        seed: Some(config.seed),
        rate: Some(config.rate),
        channels: Some(config.channels),
        fps: config.fps,
        seconds: Some(piece.flags.seconds.map_or(seconds, |wanted| wanted.min(seconds))),
        ..piece.flags.clone()
    };
    let piece = Piece { flags: &flags, seed: config.seed, ..piece };
    if !flags.render.is_empty() {
        return offline::render(piece, Some(log));
    }
    let encore = Encore::new(piece.compose_again(log)?);
    let sound = encore.sound();
    let player = Piece::new(&flags, move || {
        sound();
        Ok(())
    });
    live::play(Piece { protects: false, ..player }, Some(encore))
}
