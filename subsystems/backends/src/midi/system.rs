//! What is needed of a system of MIDI ports, so that tests can supply one.

use std::any::Any;

/// Which way messages go, as the piece sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The piece reads it.
    Input,
    /// The piece writes to it.
    Output,
}

/// A port, as the system lists it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listed {
    /// What stays the same when it is plugged in again. Two devices of one make can share it.
    pub name: String,
    /// What tells it from others of that name, for as long as it is plugged in.
    pub id: String,
}

/// What is to be opened.
#[derive(Clone, Copy, Debug)]
pub enum Target<'a> {
    /// A port that was listed.
    Listed(&'a Listed),
    /// A new one with this name.
    Virtual(&'a str),
}

/// Takes the bytes that come in, with their time in microseconds on any steady clock.
pub type Sink = Box<dyn FnMut(u64, &[u8]) + Send>;

/// An open input. Once this is dropped, its sink is called no more.
pub type Reading = Box<dyn Any>;

/// An open output, which takes one whole message at a time. Dropping it closes the port.
pub type Writing = Box<dyn FnMut(&[u8]) -> Result<(), String> + Send>;

/// A machine's MIDI ports. Each error gives the cause, and the remedy if there is one.
pub trait System {
    /// The ports that are there now, without those that were opened as [`Target::Virtual`].
    fn list(&mut self, direction: Direction) -> Result<Vec<Listed>, String>;

    /// Opens an input.
    fn read(&mut self, target: Target<'_>, sink: Sink) -> Result<Reading, String>;

    /// Opens an output.
    fn write(&mut self, target: Target<'_>) -> Result<Writing, String>;
}
