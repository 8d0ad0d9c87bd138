//! One connection, which can be made to wait.

use triveni_nodes::{Bus, NodeHandle, Param, Place, Signal, channels, envelope, param};
use triveni_vruta::ms;

use super::align::align;
use crate::bounds::bounded;

/// A voice that carries a bus into another. It costs no delay line until it first needs one.
pub struct Wire {
    from: Bus,
    gains: Option<Signal>,
    end: End,
    /// The sample on which `from` was made. After it, there may be sound that must be faded in.
    since: u64,
    voice: Option<NodeHandle>,
    delays: Option<([Param; 2], [u64; 2])>,
}

enum End {
    Into(Bus),
    /// It delays its own bus, at this place among the inserts.
    InPlace(Place),
}

impl Wire {
    /// `gains` is stereo.
    pub fn new(from: &Bus, gains: Option<Signal>, to: &Bus, since: u64) -> Self {
        Self {
            from: from.clone(),
            gains,
            end: End::Into(to.clone()),
            since,
            voice: None,
            delays: None,
        }
    }

    pub fn in_place(bus: &Bus, place: Place, since: u64) -> Self {
        Self { end: End::InPlace(place), ..Self::new(bus, None, bus, since) }
    }

    /// Has a sound that is `late` already come out `due` late. Its gains wait for all of that, so a
    /// move of a fader meets the sound that was played as it was made.
    pub fn align(&mut self, late: u64, due: u64, now: u64) {
        let wait = due.saturating_sub(late);
        let wanted = [wait, if self.gains.is_some() { due } else { wait }];
        match &mut self.delays {
            Some((_, given)) if *given == wanted => {}
            Some((params, given)) => {
                params.iter().zip(wanted).for_each(|(param, samples)| param.set(samples as f32));
                *given = wanted;
            }
            None if wanted != [0; 2] => {
                let params = wanted.map(|samples| param(samples as f32));
                let gains = self.gains.clone().unwrap_or_else(|| channels([1.0; 2]));
                self.start(&align(&self.sound(now), &gains, &params));
                self.delays = Some((params, wanted));
            }
            None if self.voice.is_none() && matches!(self.end, End::Into(_)) => {
                self.start(&self.gains.iter().fold(self.sound(now), |sound, gains| sound * gains));
            }
            None => {}
        }
    }

    pub fn stop(&self) {
        self.voice.iter().for_each(NodeHandle::stop);
    }

    fn sound(&self, now: u64) -> Signal {
        let sound = bounded(&self.from);
        if now > self.since { sound * envelope([(ms(5.0), 1.0)]) } else { sound }
    }

    fn start(&mut self, signal: &Signal) {
        self.stop();
        self.voice = Some(match &self.end {
            End::Into(bus) => signal.to(bus).play(),
            End::InPlace(place) => signal.instead_of(&self.from).at(place.clone()).play(),
        });
    }
}
