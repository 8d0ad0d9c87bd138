//! MIDI.
