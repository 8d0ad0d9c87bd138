//! Channels, returns and the master, as a composer holds them.

mod inserts;
mod parts;

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use triveni_nodes::{Bus, NodeHandle, Param, Signal};

use crate::bounds::bounded;
use crate::directory::{MOST_LATE_INPUTS, Send, check_name};
use crate::mixer::or_panic;
use crate::{LoudnessMeter, MixEffects, Mixer};
pub use inserts::MixerInsert;
pub use parts::{Kind, Parts, Solos};

/// A channel, a return or the master: a stereo input, its inserts, and then its fader and sends.
///
/// `&strip` serves wherever a `&Bus` is wanted, as in `signal.to(&strip).play()`.
#[derive(Clone)]
pub struct MixerStrip {
    mixer: Mixer,
    parts: Arc<Parts>,
}

impl MixerStrip {
    pub(crate) fn new(mixer: &Mixer, parts: &Arc<Parts>) -> Self {
        Self { mixer: mixer.clone(), parts: parts.clone() }
    }

    /// Its name, with which those of its parameters begin.
    pub fn name(&self) -> &str {
        &self.parts.name
    }

    /// Plays a mono or stereo signal into it, and makes up for the signal's [latency](Signal::latency).
    ///
    /// # Panics
    /// If it has more than two channels, or as [`late_input`](Self::late_input) does.
    #[track_caller]
    pub fn play(&self, signal: impl Into<Signal>) -> NodeHandle {
        let signal = signal.into();
        let (name, wide) = (self.name(), signal.channels());
        assert!(wide <= 2, "{name:?} takes a signal of one or two channels, not {wide}");
        let routed = signal.to(&self.late_input(signal.latency()));
        self.mixer.0.engine.enter(|| routed.play())
    }

    /// An input for sound that is this many samples late, as from hardware. All else waits for it
    /// from now on.
    ///
    /// # Panics
    /// Past 64 different latencies on one strip.
    #[track_caller]
    pub fn late_input(&self, samples: u64) -> Bus {
        let Parts { name, input, .. } = &*self.parts;
        let find = |inputs: &[(Arc<str>, u64, Bus)]| {
            inputs.iter().find(|it| it.0 == *name && it.1 == samples).map(|it| it.2.clone())
        };
        if samples == 0 {
            return input.clone();
        } else if let Some(known) = find(&self.mixer.0.directory.load().late_inputs) {
            return known;
        }
        let (bus, is_new) = or_panic(self.mixer.amend(|directory| {
            let inputs = &mut directory.late_inputs;
            if let Some(made_meanwhile) = find(inputs) {
                return Ok((made_meanwhile, false));
            } else if inputs.iter().filter(|it| it.0 == *name).count() == MOST_LATE_INPUTS {
                return Err(format!("{name:?} can have sources of {MOST_LATE_INPUTS} latencies"));
            }
            let bus = Bus::new(2);
            inputs.push((name.clone(), samples, bus.clone()));
            Ok((bus, true))
        }));
        if is_new {
            let (strip, input) = (self.parts.clone(), bus.clone());
            self.mixer.rewire(move |wiring| wiring.add_input(&strip, &input, samples));
        }
        bus
    }

    /// Its fader, as a factor: 1 at first, and `db(-6.0)` for about half. It is not smoothed, so
    /// [`ramp`](Param::ramp) it while there is sound.
    pub fn gain(&self) -> &Param {
        &self.parts.gain
    }

    /// Its balance, from -1 (left) to 1 (right). The far side fades, and the centre changes nothing.
    pub fn pan(&self) -> &Param {
        &self.parts.pan
    }

    /// At 1, it and its sends are silent. A step takes 5 ms.
    pub fn mute(&self) -> &Param {
        &self.parts.mute
    }

    /// At 1, the channels that are not in solo are silent. A channel in solo keeps its returns, and a
    /// return in solo is heard alone, with all that is sent to it. A step takes 5 ms.
    pub fn solo(&self) -> &Param {
        &self.parts.solo
    }

    /// A parameter of your own, as for an insert, that scenes and timelines know as `STRIP/NAME`. It
    /// is made with this value if it is new.
    ///
    /// # Panics
    /// If the name would not do for a [channel](Mixer::channel).
    #[track_caller]
    pub fn param(&self, name: &str, first: f32) -> Param {
        or_panic(check_name("a parameter", name));
        self.named(name, first)
    }

    #[track_caller]
    pub(crate) fn named(&self, name: &str, first: f32) -> Param {
        let name = format!("{}/{name}", self.name());
        let known = self.mixer.0.directory.load().param(&name).cloned();
        or_panic(known.map_or_else(|| self.mixer.amend(|it| it.add_param(&name, first)), Ok))
    }

    /// Sends a share of it to a return, after its fader and pan, and gives that share, which is named
    /// `STRIP/send/RETURN`. Sending again sets the share.
    ///
    /// # Panics
    /// Unless `to` is a return of the same mixer, or if that would make a loop.
    #[track_caller]
    pub fn send(&self, to: &Self, share: f32) -> Param {
        self.add_send(to, share, false)
    }

    /// As [`send`](Self::send), but before the fader and pan. Its share is named `STRIP/pre/RETURN`.
    #[track_caller]
    pub fn send_pre_fader(&self, to: &Self, share: f32) -> Param {
        self.add_send(to, share, true)
    }

    #[track_caller]
    fn add_send(&self, to: &Self, share: f32, is_pre_fader: bool) -> Param {
        self.check_mixer(to);
        let (from, to) = (self.parts.clone(), to.parts.clone());
        assert!(
            to.kind == Kind::Return,
            "a send goes to a return, and {:?} is {}",
            to.name,
            to.kind
        );
        let name =
            format!("{}/{}/{}", from.name, if is_pre_fader { "pre" } else { "send" }, to.name);
        let (amount, is_new) = or_panic(self.mixer.amend(|directory| {
            let is_new = directory.param(&name).is_none();
            if is_new {
                directory.check_link(&from, &to)?;
                directory.sends.push(Send { from: from.name.clone(), to: to.name.clone() });
            }
            Ok((directory.add_param(&name, share)?, is_new))
        }));
        if is_new {
            let gains = from.send_gains(&to, &amount, is_pre_fader, &self.mixer.0.solos);
            self.mixer.rewire(move |wiring| wiring.add_send(&from, gains, &to));
        } else {
            amount.set(share);
        }
        amount
    }

    /// What it gives the master, as a signal: after its inserts and fader, and not yet in step with the others.
    pub fn output(&self) -> Signal {
        bounded(&self.parts.bus) * self.parts.output_gains(&self.mixer.0.solos)
    }

    /// A new meter on its [`output`](Self::output).
    pub fn meter(&self) -> LoudnessMeter {
        self.mixer.0.engine.enter(|| self.output().meter())
    }

    #[track_caller]
    fn check_mixer(&self, other: &Self) {
        let is_same = Arc::ptr_eq(&self.mixer.0, &other.mixer.0);
        assert!(is_same, "{:?} and {:?} are in different mixers", self.name(), other.name());
    }
}

/// Its input, for sound with no latency.
impl Deref for MixerStrip {
    type Target = Bus;

    fn deref(&self) -> &Bus {
        &self.parts.input
    }
}

impl fmt::Debug for MixerStrip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}, {}", self.name(), self.parts.kind)
    }
}
