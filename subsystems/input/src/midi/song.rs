//! Where the song is on one MIDI output, so that a device can join it late and is stopped at the end.

use super::MidiMessage;

const TICKS_PER_SIXTEENTH: u64 = 6;

/// Follows the clock that goes out on one port.
#[derive(Debug, Default)]
pub struct Song {
    /// The position of the next tick.
    ticks: u64,
    is_playing: bool,
    /// Whether the port was opened in mid-song, and has yet to be told.
    needs_cue: bool,
}

impl Song {
    /// Takes note of a message that is about to go out, and gives those that must go before it.
    pub fn hear(&mut self, message: &MidiMessage) -> impl Iterator<Item = MidiMessage> + use<> {
        let mut cue = None;
        match *message {
            MidiMessage::Start => *self = Self { is_playing: true, ..Self::default() },
            MidiMessage::Continue => self.is_playing = true,
            MidiMessage::Stop => (self.is_playing, self.needs_cue) = (false, false),
            MidiMessage::SongPosition(at) => self.ticks = u64::from(at) * TICKS_PER_SIXTEENTH,
            MidiMessage::Clock if self.is_playing => {
                if self.needs_cue && self.ticks.is_multiple_of(TICKS_PER_SIXTEENTH) {
                    let at = (self.ticks / TICKS_PER_SIXTEENTH % 16_384) as u16;
                    cue = Some([
                        MidiMessage::Stop,
                        MidiMessage::SongPosition(at),
                        MidiMessage::Continue,
                    ]);
                    self.needs_cue = false;
                }
                self.ticks += 1;
            }
            _ => {}
        }
        cue.into_iter().flatten()
    }

    /// Has a device that was just attached join in at the next sixteenth note.
    pub fn welcome(&mut self) {
        self.needs_cue = self.is_playing;
    }

    /// Whether it has been started, and not stopped.
    pub fn is_playing(&self) -> bool {
        self.is_playing
    }
}
