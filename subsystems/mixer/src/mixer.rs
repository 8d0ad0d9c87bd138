//! The mixer itself.

use std::fmt;
use std::sync::{Arc, Weak};

use triveni_nodes::{Bus, Param, dc, param};
use triveni_vruta::{AUDIO, Address, Disposal, DomainCell, EngineHandle, Runtime, SharedCell};
use triveni_vruta::{detached, ms, spawn};

use crate::directory::{Directory, MOST_STRIPS, check_name};
use crate::strip::{Kind, Parts, Solos};
use crate::wiring::{Wiring, deliver};
use crate::{LoudnessMeter, MixEffects, MixerError, MixerStrip};

/// How often inserts are asked for their latency again.
const REVIEW_MS: f64 = 100.0;

/// Stereo channels and returns, summed in a master, with every path kept in step.
///
/// Clones share it, and any thread can use them. It plays on when the last is dropped, and ends with
/// the voices that feed it.
///
/// ```
/// # use {triveni_mixer::*, triveni_nodes::*, triveni_vruta::*};
/// # fn compose() {
/// let mixer = Mixer::new().mastered(Mastering::new());
/// let (lead, hall) = (mixer.channel("lead"), mixer.return_bus("hall"));
/// hall.insert(|x| x.reverb(secs(3.0), 0.4, 0.8));
/// lead.send(&hall, 0.3);
/// lead.play(saw(220.0) * 0.2);
/// # }
/// ```
#[derive(Clone)]
pub struct Mixer(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub directory: SharedCell<Directory>,
    wiring: DomainCell<Wiring>,
    pub engine: EngineHandle,
    pub solos: Solos,
    /// What follows the master's fader.
    pub output: Bus,
    latency: Param,
}

impl Mixer {
    /// An empty mixer that is heard, as a stereo signal is when it is played.
    #[track_caller]
    #[expect(clippy::new_without_default, reason = "it needs an ambient engine")]
    pub fn new() -> Self {
        Self::start(None)
    }

    /// An empty mixer that plays into a bus.
    ///
    /// # Panics
    /// If the bus has more than two channels.
    #[track_caller]
    pub fn to(bus: &Bus) -> Self {
        Self::start(Some(bus))
    }

    #[track_caller]
    fn start(to: Option<&Bus>) -> Self {
        let audio = Address::of_nodes(Runtime::current("a mixer"), AUDIO.nodes());
        let (solos, output, latency) = (Solos::new(), Bus::new(2), param(0.0));
        detached(|| deliver(&output, to));
        let mut directory = Directory::default();
        let master = or_panic(Parts::add_to(&mut directory, "master", Kind::Master));
        let wiring = Wiring::new(output.clone(), master, solos.clone(), latency.clone());
        let mixer = Self(Arc::new(Shared {
            directory: SharedCell::new(directory, Disposal::Anywhere),
            wiring: DomainCell::new(audio, wiring),
            engine: EngineHandle::current(),
            solos,
            output,
            latency,
        }));
        mixer.rewire(|_| ());
        detached(|| spawn(AUDIO, review(Arc::downgrade(&mixer.0))));
        mixer
    }

    /// The channel of this name, which is made if it is new.
    ///
    /// # Panics
    /// If the name is a return's, is empty, is over 64 characters or has a slash; or past 256 strips.
    #[track_caller]
    pub fn channel(&self, name: &str) -> MixerStrip {
        self.strip(name, Kind::Channel)
    }

    /// The return of this name, which is made if it is new. Strips [send](MixerStrip::send) to it, and a
    /// channel's solo does not silence it.
    ///
    /// # Panics
    /// As [`channel`](Self::channel) does.
    #[track_caller]
    pub fn return_bus(&self, name: &str) -> MixerStrip {
        self.strip(name, Kind::Return)
    }

    /// The strip that sums the others. Its inserts and its fader come before the [mastering](Self::mastered).
    pub fn master(&self) -> MixerStrip {
        MixerStrip::new(self, &self.0.directory.load().strips[0])
    }

    /// Its channels and returns, in the order in which they were made.
    pub fn strips(&self) -> Vec<MixerStrip> {
        let directory = self.0.directory.load();
        directory.strips[1..].iter().map(|parts| MixerStrip::new(self, parts)).collect()
    }

    /// A parameter by its whole name, such as `drums/gain`, `drums/send/hall` or `master/width`.
    pub fn param(&self, name: &str) -> Result<Param, MixerError> {
        let directory = self.0.directory.load();
        directory.param(name).cloned().ok_or_else(|| {
            let strip = name.split('/').next().filter(|strip| directory.strip(strip).is_some());
            let names = directory.params.iter().map(|(name, _)| name.to_string());
            let known = names.filter(|name| strip.is_none() || name.split('/').next() == strip);
            MixerError::NoParam { name: name.into(), known: known.collect() }
        })
    }

    /// How many samples late it all comes out, as of the changes that have landed.
    pub fn latency(&self) -> u64 {
        self.0.latency.get() as u64
    }

    /// A new meter on what comes out, after the mastering.
    pub fn meter(&self) -> LoudnessMeter {
        self.0.engine.enter(|| dc(&self.0.output).meter())
    }

    #[track_caller]
    fn strip(&self, name: &str, kind: Kind) -> MixerStrip {
        let known = self.0.directory.load().strip(name).cloned();
        let parts = known.map_or_else(|| self.add_strip(name, kind), Ok);
        let parts = or_panic(parts);
        assert!(parts.kind == kind, "{name:?} is {} already; give {kind} another name", parts.kind);
        MixerStrip::new(self, &parts)
    }

    fn add_strip(&self, name: &str, kind: Kind) -> Result<Arc<Parts>, String> {
        check_name("a strip", name)?;
        let parts = self.amend(|directory| match directory.strip(name) {
            Some(made_meanwhile) => Ok(made_meanwhile.clone()),
            None if directory.strips.len() > MOST_STRIPS => {
                Err(format!("a mixer can have {MOST_STRIPS} channels and returns, so not {name:?}"))
            }
            None => Parts::add_to(directory, name, kind),
        })?;
        let new = parts.clone();
        self.rewire(move |wiring| _ = wiring.find(&new));
        Ok(parts)
    }

    /// Changes the directory whole, or not at all. `change` runs again if another thread gets in first.
    pub(crate) fn amend<T>(
        &self,
        mut change: impl FnMut(&mut Directory) -> Result<T, String>,
    ) -> Result<T, String> {
        let mut outcome = Err(String::new());
        self.0.engine.enter(|| {
            self.0.directory.update(|old| {
                let mut new = old.clone();
                outcome = change(&mut new);
                if outcome.is_ok() { new } else { old.clone() }
            })
        });
        outcome
    }

    /// Frees these inserts' places, and the links that their keys made.
    pub(crate) fn unlist_inserts(&self, ids: &[u64]) {
        or_panic(self.amend(|directory| {
            directory.inserts.retain(|insert| !ids.contains(&insert.id));
            Ok(())
        }));
    }

    /// The wiring outlives the scope of whoever happened to ask for it.
    pub(crate) fn rewire(&self, change: impl FnOnce(&mut Wiring) + Send + 'static) {
        self.0.wiring.edit(|wiring, home| detached(|| wiring.edit(home.sample(), change)));
    }
}

async fn review(mixer: Weak<Shared>) {
    loop {
        ms(REVIEW_MS).await;
        let Some(mixer) = mixer.upgrade() else { return };
        let same = Mixer(mixer.clone());
        mixer.wiring.edit(move |wiring, home| {
            let ended = wiring.review(home.sample());
            if !ended.is_empty() {
                same.unlist_inserts(&ended);
            }
        });
    }
}

/// A mistake in a piece's own code is a panic, as it is with buses.
#[track_caller]
pub(crate) fn or_panic<T>(outcome: Result<T, String>) -> T {
    match outcome {
        Ok(value) => value,
        Err(mistake) => panic!("{mistake}"),
    }
}

impl fmt::Debug for Mixer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Mixer").field(&self.strips()).finish()
    }
}
