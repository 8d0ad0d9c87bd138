//! What a strip is made of, and the gains that its fader, mute and solo come to.

use std::fmt;
use std::sync::Arc;

use triveni_nodes::{Bus, Param, Signal, channels, dc};
use triveni_vruta::ms;

use crate::directory::Directory;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Channel,
    Return,
    Master,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Channel => "a channel",
            Self::Return => "a return",
            Self::Master => "the master",
        })
    }
}

pub struct Parts {
    pub name: Arc<str>,
    pub kind: Kind,
    /// Where voices with no latency play.
    pub input: Bus,
    /// Where all its inputs meet, and which its inserts replace.
    pub bus: Bus,
    pub gain: Param,
    pub pan: Param,
    pub mute: Param,
    pub solo: Param,
}

/// The sums of the channels' solos, and of the returns'.
#[derive(Clone)]
pub struct Solos {
    channels: Bus,
    returns: Bus,
}

impl Solos {
    pub fn new() -> Self {
        Self { channels: Bus::new(1), returns: Bus::new(1) }
    }

    pub fn enrol(&self, strip: &Parts) {
        let sum = match strip.kind {
            Kind::Channel => &self.channels,
            Kind::Return => &self.returns,
            Kind::Master => return,
        };
        switch(&strip.solo).to(sum).play();
    }
}

/// A switch is a share from 0 to 1, so that a scene can fade it.
fn switch(param: &Param) -> Signal {
    dc(param).clip(0.0, 1.0)
}

impl Parts {
    pub fn add_to(directory: &mut Directory, name: &str, kind: Kind) -> Result<Arc<Self>, String> {
        let mut add = |own: &str, first| directory.add_param(&format!("{name}/{own}"), first);
        let strip = Arc::new(Self {
            name: name.into(),
            kind,
            input: Bus::new(2),
            bus: Bus::new(2),
            gain: add("gain", 1.0)?,
            pan: add("pan", 0.0)?,
            mute: add("mute", 0.0)?,
            solo: add("solo", 0.0)?,
        });
        directory.strips.push(strip.clone());
        Ok(strip)
    }

    /// The gains on its way to the master.
    pub fn output_gains(&self, solos: &Solos) -> Signal {
        let silencers = match self.kind {
            Kind::Channel => &solos.channels + dc(&solos.returns),
            Kind::Return => dc(&solos.returns),
            Kind::Master => dc(0.0),
        };
        self.fader(self.openness(silencers, switch(&self.solo)))
    }

    /// The gains on its way to a return. Only a channel's solo closes a send, and not to a return in solo.
    pub fn send_gains(
        &self,
        to: &Self,
        amount: &Param,
        is_pre_fader: bool,
        solos: &Solos,
    ) -> Signal {
        let silencers = if self.kind == Kind::Channel { dc(&solos.channels) } else { dc(0.0) };
        let open = self.openness(silencers, switch(&self.solo).max(switch(&to.solo))) * amount;
        if is_pre_fader { channels([&open, &open]) } else { self.fader(open) }
    }

    fn openness(&self, silencers: Signal, spared: Signal) -> Signal {
        let open = (1.0 - silencers).max(spared) * (1.0 - switch(&self.mute));
        open.slew(ms(5.0), ms(5.0))
    }

    fn fader(&self, open: Signal) -> Signal {
        let gain = open * &self.gain;
        channels([&gain, &gain]).pan(&self.pan)
    }
}
