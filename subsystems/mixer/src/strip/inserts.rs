//! Effects on a strip, with and without a sidechain.

use std::fmt;

use triveni_nodes::{Bus, Signal, dc};

use super::MixerStrip;
use crate::directory::Insert;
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
        self.add_insert(self.mixer.0.engine.enter(|| effect(dc(&self.parts.bus))), None, false)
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
        self.add_keyed(key, effect, false)
    }

    /// Inserts a gain that dips while `key` sounds. Its depth is the parameter `STRIP/duck/KEY`.
    /// Ducking by the same key again removes the earlier insert.
    ///
    /// # Panics
    /// As [`insert_keyed`](Self::insert_keyed) does.
    #[track_caller]
    pub fn duck(&self, key: &Self, ducking: Ducking) -> MixerInsert {
        self.check_mixer(key);
        or_panic(self.mixer.0.directory.load().check_insert(&self.parts, Some(&key.parts), true));
        let name = format!("duck/{}", key.name());
        let is_known = self.mixer.param(&format!("{}/{name}", self.name())).is_ok();
        let depth = self.named(&name, ducking.depth);
        let insert = self.add_keyed(key, |sound, key| sound * ducking.gain(&key, &depth), true);
        if is_known {
            depth.set(ducking.depth);
        }
        insert
    }

    #[track_caller]
    fn add_keyed(
        &self,
        key: &Self,
        effect: impl FnOnce(Signal, Signal) -> Signal,
        is_duck: bool,
    ) -> MixerInsert {
        let (effect, heard) = self.mixer.0.engine.enter(|| {
            let heard = Bus::new(2);
            (effect(dc(&self.parts.bus), dc(&heard)), heard)
        });
        self.add_insert(effect, Some((key, heard)), is_duck)
    }

    #[track_caller]
    fn add_insert(&self, effect: Signal, key: Option<(&Self, Bus)>, is_duck: bool) -> MixerInsert {
        let (strip, wide) = (self.parts.clone(), effect.channels());
        let (name, key) = (&self.parts.name, key.map(|(key, bus)| (key.parts.clone(), bus)));
        assert!(wide <= 2, "an insert on {name:?} must give one or two channels, not {wide}");
        let (id, former) = or_panic(self.mixer.amend(|directory| {
            let key = key.as_ref().map(|(key, _)| &**key);
            let former = directory.check_insert(&strip, key, is_duck)?;
            directory.inserts.retain(|insert| Some(insert.id) != former);
            directory.last_insert += 1;
            let (id, key) = (directory.last_insert, key.map(|key| key.name.clone()));
            directory.inserts.push(Insert { id, strip: name.clone(), key, is_duck });
            Ok((id, former))
        }));
        self.mixer.rewire(move |wiring| {
            if let Some(former) = former {
                wiring.remove_insert(former);
            }
            wiring.add_insert(Some(&strip), id, effect, key);
        });
        MixerInsert { mixer: self.mixer.clone(), id }
    }
}

impl MixerInsert {
    /// Fades it out over 5 ms. Nothing waits for it any more.
    pub fn remove(&self) {
        let id = self.id;
        self.mixer.unlist_inserts(&[id]);
        self.mixer.rewire(move |wiring| wiring.remove_insert(id));
    }
}

impl fmt::Debug for MixerInsert {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a mixer's insert number {}", self.id)
    }
}
