//! Sending the piece's tempo.

use triveni_kriya::next_bar;
use triveni_vruta::{AUDIO, TaskHandle, beats, spawn};

use super::TICKS_PER_BEAT;
use crate::midi::{MidiMessage, MidiOut};

impl MidiOut {
    /// Sends `Start` on the next bar line, or on this one, and then clock at the piece's tempo.
    /// Cancelling it sends `Stop`, and so does the end of the run. The piece's swing bends it too.
    ///
    /// ```
    /// # use {triveni_input::*, triveni_vruta::*};
    /// # async fn task() {
    /// let clock = MidiOut::open("volca").send_clock();
    /// bars(8.0).await;
    /// clock.cancel();
    /// # }
    /// ```
    pub fn send_clock(&self) -> TaskHandle {
        self.send_clock_from(0.0)
    }

    /// The same, but the other end goes on from this beat of its song, to the nearest sixteenth note.
    ///
    /// # Panics
    /// Unless it is from 0 to 4,095.75, which is as far as MIDI counts.
    #[track_caller]
    pub fn send_clock_from(&self, beat: f64) -> TaskHandle {
        assert!(
            (0.0..=4095.75).contains(&beat),
            "a song's position is 0 to 4095.75 beats, not {beat}"
        );
        let (out, sixteenths) = (self.clone(), (beat * 4.0).round() as u16);
        let leading = async move {
            // Early, to give the other end time to find the place.
            if sixteenths > 0 {
                out.send(MidiMessage::SongPosition(sixteenths));
            }
            next_bar().await;
            out.send(if sixteenths > 0 { MidiMessage::Continue } else { MidiMessage::Start });
            let running = Running(out);
            loop {
                running.0.send(MidiMessage::Clock);
                beats(1.0 / TICKS_PER_BEAT).await;
            }
        };
        spawn(AUDIO, leading).handle()
    }
}

struct Running(MidiOut);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.send(MidiMessage::Stop);
    }
}
