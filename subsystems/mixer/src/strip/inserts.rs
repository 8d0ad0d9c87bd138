//! Effects on a strip, with and without a sidechain.

use std::fmt;

use triveni_nodes::{Bus, Signal, dc};

use super::MixerStrip;
use crate::directory::{Insert, MOST_INSERTS};
use crate::mixer::or_panic;
use crate::{Ducking, Mixer};

/// An effect on a strip. Dropping this leaves it there.
#[derive(Clone)]
pub struct MixerInsert {
    mixer: Mixer,
    id: u64,
}

impl MixerStrip {
    /// Adds an effect after those that it has, and before its fader. `effect` is given the stereo
    /// sound so far, and gives a mono or stereo one, whose [latency](Signal::latency) is made up for.
    ///
    /// # Panics
    /// If the effect gives more than two channels, or past 64 inserts.
    #[track_caller]
    pub fn insert(&self, effect: impl FnOnce(Signal) -> Signal) -> MixerInsert {
        self.add_insert(self.mixer.0.engine.enter(|| effect(dc(&self.parts.bus))), None)
    }

    /// As [`insert`](Self::insert), with a sidechain: `effect` is also given `key`, in step with the
    /// sound. A key is taken after its inserts and before its fader, so a muted one still works.
    ///
    /// # Panics
    /// Also if `key` is fed or keyed by this strip, or is in another mixer.
    #[track_caller]
    pub fn insert_keyed(
        &self,
        key: &Self,
        effect: impl FnOnce(Signal, Signal) -> Signal,
    ) -> MixerInsert {
        self.check_mixer(key);
        let (effect, heard) = self.mixer.0.engine.enter(|| {
            let heard = Bus::new(2);
            (effect(dc(&self.parts.bus), dc(&heard)), heard)
        });
        self.add_insert(effect, Some((key, heard)))
    }

    /// Inserts a gain that dips while `key` sounds. Its depth is the parameter `STRIP/duck/KEY`.
    ///
    /// # Panics
    /// As [`insert_keyed`](Self::insert_keyed) does.
    #[track_caller]
    pub fn duck(&self, key: &Self, ducking: Ducking) -> MixerInsert {
        self.check_mixer(key);
        or_panic(self.mixer.0.directory.load().check_link(&key.parts, &self.parts));
        let name = format!("duck/{}", key.name());
        if let Ok(known) = self.mixer.param(&format!("{}/{name}", self.name())) {
            known.set(ducking.depth);
        }
        let depth = self.named(&name, ducking.depth);
        self.insert_keyed(key, |sound, key| sound * ducking.gain(&key, &depth))
    }

    #[track_caller]
    fn add_insert(&self, effect: Signal, key: Option<(&Self, Bus)>) -> MixerInsert {
        let (strip, wide) = (self.parts.clone(), effect.channels());
        let (name, key) = (&self.parts.name, key.map(|(key, bus)| (key.parts.clone(), bus)));
        assert!(wide <= 2, "an insert on {name:?} must give one or two channels, not {wide}");
        let id = or_panic(self.mixer.amend(|directory| {
            if directory.inserts.iter().filter(|it| it.strip == *name).count() == MOST_INSERTS {
                return Err(format!("{name:?} can have {MOST_INSERTS} inserts; `.remove()` some"));
            }
            key.iter().try_for_each(|(key, _)| directory.check_link(key, &strip))?;
            directory.last_insert += 1;
            let (id, key) = (directory.last_insert, key.as_ref().map(|(key, _)| key.name.clone()));
            directory.inserts.push(Insert { id, strip: name.clone(), key });
            Ok(id)
        }));
        self.mixer.rewire(move |wiring| wiring.add_insert(Some(&strip), id, effect, key));
        MixerInsert { mixer: self.mixer.clone(), id }
    }
}

impl MixerInsert {
    /// Fades it out over 5 ms. Nothing waits for it any more.
    pub fn remove(&self) {
        let id = self.id;
        or_panic(self.mixer.amend(|directory| {
            directory.inserts.retain(|insert| insert.id != id);
            Ok(())
        }));
        self.mixer.rewire(move |wiring| wiring.remove_insert(id));
    }
}

impl fmt::Debug for MixerInsert {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a mixer's insert number {}", self.id)
    }
}
