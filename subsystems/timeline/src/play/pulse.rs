//! The metronome, and MIDI clock.

use triveni_input::{Instrument, MidiMessage};
use triveni_nodes::{Bus, Mode, click};
use triveni_vruta::{DomainContext, ms};

use super::Stage;
use super::keys::Contained;
use crate::ticks::{BEAT, NEVER, Tick, line};

const SIXTEENTH: Tick = BEAT / 4;
/// MIDI counts no further than this many sixteenths.
const POSITIONS: Tick = 16_384;

#[derive(Default)]
pub struct Metronome {
    bus: Option<Bus>,
    unplayed: Tick,
}

impl Metronome {
    pub fn play_into(&mut self, bus: Option<Bus>) {
        self.bus = bus;
    }

    pub fn jump(&mut self, at: Tick) {
        self.unplayed = at;
    }

    pub fn perform(&mut self, stage: &Stage<'_>) -> Tick {
        let Some(bus) = &self.bus else { return NEVER };
        loop {
            let from = self.unplayed.max(stage.clock.earliest) - stage.origin;
            let metre = stage.song.metre_at(from);
            let count = line(metre.begins, metre.pulse(), from).min(metre.ends);
            if !stage.clock.is_due(stage.origin + count) {
                return stage.origin + count;
            }
            let is_first = count == metre.ends || (count - metre.begins) % metre.bar() == 0;
            let (hz, gain) = if is_first { (1760.0, 0.5) } else { (1320.0, 0.3) };
            click().modes([Mode::new(hz, gain, ms(60.0))]).to(bus).play();
            self.unplayed = stage.origin + count + 1;
        }
    }
}

#[derive(Default)]
pub struct MidiClock {
    out: Contained,
    unplayed: Tick,
    /// Whether the other end has been told where it is.
    is_cued: bool,
    is_running: bool,
}

impl MidiClock {
    pub fn send_to(&mut self, out: Box<dyn Instrument>) {
        self.stop();
        self.out = Contained::new(out);
    }

    pub fn stop(&mut self) {
        self.is_cued = false;
        if std::mem::take(&mut self.is_running) {
            self.out.send(&MidiMessage::Stop);
        }
    }

    pub fn jump(&mut self, at: Tick) {
        self.stop();
        self.unplayed = at;
    }

    /// After a jump the other end joins in on the next sixteenth, which is all that MIDI can name.
    pub fn perform(&mut self, stage: &Stage<'_>) -> Tick {
        while self.out.is_there() {
            let step = if self.is_running { BEAT / 24 } else { SIXTEENTH };
            let due = line(stage.origin, step, self.unplayed.max(stage.clock.earliest));
            let sixteenths = (due - stage.origin) / SIXTEENTH;
            if !std::mem::replace(&mut self.is_cued, true) && sixteenths > 0 {
                self.out.send(&MidiMessage::SongPosition((sixteenths % POSITIONS) as u16));
            }
            if !stage.clock.is_due(due) {
                return due;
            }
            if !std::mem::replace(&mut self.is_running, true) {
                self.out.send(if sixteenths > 0 {
                    &MidiMessage::Continue
                } else {
                    &MidiMessage::Start
                });
            }
            self.out.send(&MidiMessage::Clock);
            self.unplayed = due + 1;
        }
        NEVER
    }
}

impl Drop for MidiClock {
    fn drop(&mut self) {
        // When the whole engine is dropped, nothing is left to hear it.
        if DomainContext::try_current(|_| ()).is_some() && !std::thread::panicking() {
            self.stop();
        }
    }
}
