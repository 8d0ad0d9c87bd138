//! What a plugin's handles and voices share.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Arc, Weak};

use clack_extensions::tail::TailLength;
use triveni_input::midi::MidiMessage;
use triveni_nodes::{Signal, channels};
use triveni_vruta::graph::Source;
use triveni_vruta::{Chore, DomainCell, LogLevel, observe};

use super::events::Events;
use super::notes::{MOST_WAITING, Notes};
use super::readings::Readings;
use crate::PluginDetails;
use crate::hosting::{Link, with_instance};
use crate::knobs::Knobs;

/// What is said of a plugin only once.
#[derive(Clone, Copy)]
pub enum Oddity {
    Channels,
    NoSidechain,
    PlayedTwice,
    NoNotes,
    Unheard,
    Flooded,
}

/// A loaded plugin. It is closed when its last handle and its last voice have gone.
pub struct Core {
    pub link: Arc<Link>,
    pub knobs: Arc<Knobs>,
    pub details: PluginDetails,
    pub(super) desk: DomainCell<Desk>,
    pub(super) readings: DomainCell<Readings>,
    /// A silent bus. What reads it is computed after the readings are taken.
    pub(super) after_readings: Source,
    /// Takes the plugin's wishes to the main thread. Offline, time waits for it.
    pub(super) messenger: Chore,
    said: AtomicU8,
}

#[derive(Default)]
pub struct Desk {
    pub notes: Notes,
    pub events: Events,
    /// Each voice, as its first sample, with the newest last.
    pub voices: Vec<Weak<u64>>,
    /// A quantum of each channel, and the sample up to which it has been processed.
    pub output: Vec<f32>,
    pub reached: u64,
    /// What the plugin declared after its last block.
    pub tail: TailLength,
}

impl Core {
    #[track_caller]
    pub fn new(link: Arc<Link>, knobs: Arc<Knobs>, details: PluginDetails) -> Arc<Self> {
        let (audio, attended) = (knobs.audio.clone(), link.clone());
        let messenger = Chore::new(audio.runtime().clone(), "a plugin's callback", move || {
            let _closed_or_stuck = with_instance(&attended, |instance| {
                instance.attend();
                Ok(())
            });
        });
        // If the engine goes live, that runs at once, and tells the plugin so.
        messenger.ask();
        let output = vec![0.0; details.outputs[0] * audio.runtime().config().quantum];
        Arc::new(Self {
            desk: DomainCell::new(audio.clone(), Desk { output, ..Desk::default() }),
            after_readings: Source::bus(audio.clone()),
            readings: DomainCell::new(audio, Readings::new(knobs.list.len())),
            link,
            knobs,
            details,
            messenger,
            said: 0.into(),
        })
    }

    pub fn latency(&self) -> u64 {
        observe(if self.link.is_left_out() { 0 } else { self.link.latency.load(SeqCst).into() })
    }

    pub fn send(self: &Arc<Self>, message: MidiMessage) {
        if !self.details.takes_notes {
            return self.warn(Oddity::NoNotes, format_args!("takes no notes"));
        }
        let core = self.clone();
        self.desk.edit(move |desk, audio| {
            if !desk.notes.push(audio.sample(), message) {
                let text =
                    format_args!("has {MOST_WAITING} messages waiting, and loses the oldest");
                core.warn(Oddity::Flooded, text);
            }
            let second_ago = audio.sample().saturating_sub(audio.runtime().config().rate.into());
            if core.link.voices.load(SeqCst) == 0
                && desk.notes.oldest_key().is_some_and(|sample| sample < second_ago)
            {
                let text = format_args!("is given notes that nobody hears; play its `.output()`");
                core.warn(Oddity::Unheard, text);
            }
        });
    }

    pub(super) fn warn(&self, oddity: Oddity, what: std::fmt::Arguments<'_>) {
        if self.said.fetch_or(1 << oddity as u8, Relaxed) & 1 << oddity as u8 == 0 {
            self.link.caller.tell(LogLevel::Warning, what);
        }
    }

    /// A signal's channels as a port has them. Mono is spread later, as it is copied.
    #[track_caller]
    pub(super) fn fit(&self, signal: Signal, port: usize) -> Signal {
        let (given, wanted) =
            (signal.channels(), self.details.inputs.get(port).map_or(0, |&it| it));
        if given == 1 || given == wanted {
            return signal;
        }
        let (fitted, how) = match wanted {
            0 => (signal.to_mono(), "they are not heard"),
            1 => (signal.to_mono(), "they are averaged"),
            _ if given > wanted => {
                (channels((0..wanted).map(|it| signal.channel(it))), "the rest are left out")
            }
            _ => (signal, "the rest are silent"),
        };
        // The level of a key is all that counts.
        if port == 0 {
            let text = format_args!("is given {given} channels and takes {wanted}, so {how}");
            self.warn(Oddity::Channels, text);
        }
        fitted
    }
}

impl Drop for Core {
    fn drop(&mut self) {
        self.link.close();
    }
}
