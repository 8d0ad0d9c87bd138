//! Playing a MIDI file on the built-in instrument.

use std::path::Path;

use triveni_vruta::LogLevel;

use super::Playable;
use crate::prelude::*;
use crate::sketch::console::tell;

/// How long the last notes have to die away.
const TAIL_SECONDS: f64 = 1.0;

/// By its content or else, so that the error is about MIDI, by its name.
pub fn is_meant(file: &Path, head: &[u8]) -> bool {
    let extension = file.extension().unwrap_or_default();
    let is_named =
        ["mid", "midi", "kar", "rmi"].iter().any(|it| extension.eq_ignore_ascii_case(it));
    head.starts_with(b"MThd")
        || head.get(8..12) == Some(b"RMID")
        || is_named && Sound::load(file).is_err()
}

pub fn open(file: &Path) -> Result<Playable> {
    let song = MidiFile::load(file)?;
    song.warning().into_iter().for_each(|warning| tell(LogLevel::Warning, warning));
    let is_note =
        |event: &SongEvent| matches!(event.kind, SongEventKind::Midi(MidiMessage::NoteOn { .. }));
    if !song.events().iter().any(is_note) {
        tell(LogLevel::Info, format_args!("{file:?} has no notes in it"));
    }
    Ok(Playable {
        seconds: song.seconds() + TAIL_SECONDS,
        channels: 2,
        protects: true,
        start: Box::new(move || drop(song.play(general_midi(&Bus::output())))),
    })
}
