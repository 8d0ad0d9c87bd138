//! The audio domain's side of a mixer: what feeds what, and how late each point is.
//!
//! Wherever paths meet, the slowest says when that point is due, and the wires of the others wait for it.

mod align;
mod wire;

use std::sync::Arc;

use triveni_nodes::{Bus, Group, NodeHandle, Param, Signal, dc};
use triveni_vruta::graph::NodeState;
use triveni_vruta::{LogLevel, log};

use crate::strip::{Kind, Parts, Solos};
use wire::Wire;

/// The most latency that is made up for, in samples.
pub const MOST_LATENCY: u64 = (1 << 18) - 1;
const OUTPUT: usize = 0;
const MASTER: usize = 1;

pub struct Wiring {
    paths: Vec<Path>,
    solos: Solos,
    /// Shows the latency of the whole.
    latency: Param,
    /// The sample on which the present edit lands.
    now: u64,
    /// The output and the master, until they have their paths.
    unbegun: Option<(Bus, Arc<Parts>)>,
}

/// The feeds that are summed in a bus, and the inserts that then replace it.
struct Path {
    /// `None` for what follows the master's fader.
    strip: Option<Arc<Parts>>,
    bus: Bus,
    group: Group,
    since: u64,
    feeds: Vec<(Origin, Wire)>,
    slots: Vec<Slot>,
}

#[derive(Clone, Copy)]
enum Origin {
    /// An input that is this late.
    Outside(u64),
    Path(usize),
}

struct Slot {
    id: u64,
    effect: Signal,
    latency: u64,
    voice: NodeHandle,
    key: Option<Key>,
}

/// A sidechain. The key may have to wait for the sound, or the sound for the key.
struct Key {
    from: usize,
    wire: Wire,
    wait: Wire,
}

impl Wiring {
    pub fn new(output: Bus, master: Arc<Parts>, solos: Solos, latency: Param) -> Self {
        Self { paths: Vec::new(), solos, latency, now: 0, unbegun: Some((output, master)) }
    }

    /// Makes a change on this sample, and then brings every path into step.
    pub fn edit(&mut self, now: u64, change: impl FnOnce(&mut Self)) {
        self.now = now;
        if let Some((output, master)) = self.unbegun.take() {
            self.paths.push(self.path(None, &output));
            self.find(&master);
        }
        change(self);
        self.align();
    }

    fn path(&self, strip: Option<Arc<Parts>>, bus: &Bus) -> Path {
        let (bus, group) = (bus.clone(), Group::new());
        Path { strip, bus, group, since: self.now, feeds: Vec::new(), slots: Vec::new() }
    }

    /// A strip's path, made on first mention, since edits from two threads can land in either order.
    pub fn find(&mut self, strip: &Arc<Parts>) -> usize {
        let is_it = |path: &Path| path.strip.as_ref().is_some_and(|it| Arc::ptr_eq(it, strip));
        self.paths.iter().position(is_it).unwrap_or_else(|| {
            let new = self.paths.len();
            self.paths.push(self.path(Some(strip.clone()), &strip.bus));
            self.add_input(strip, &strip.input, 0);
            let to = if strip.kind == Kind::Master { OUTPUT } else { MASTER };
            self.connect(new, strip.output_gains(&self.solos), to);
            self.solos.enrol(strip);
            new
        })
    }

    fn connect(&mut self, from: usize, gains: Signal, to: usize) {
        let Path { bus, since, .. } = &self.paths[from];
        let wire = Wire::new(bus, Some(gains), &self.paths[to].bus, *since);
        self.paths[to].feeds.push((Origin::Path(from), wire));
    }

    pub fn add_input(&mut self, strip: &Arc<Parts>, input: &Bus, late: u64) {
        let (to, wire) = (self.find(strip), Wire::new(input, None, &strip.bus, self.now));
        self.paths[to].feeds.push((Origin::Outside(late), wire));
    }

    pub fn add_send(&mut self, from: &Arc<Parts>, gains: Signal, to: &Arc<Parts>) {
        let (from, to) = (self.find(from), self.find(to));
        self.connect(from, gains, to);
    }

    /// Appends an effect to a strip or, with none, to the output. A key comes with the bus that the
    /// effect reads it from.
    pub fn add_insert(
        &mut self,
        strip: Option<&Arc<Parts>>,
        id: u64,
        effect: Signal,
        key: Option<(Arc<Parts>, Bus)>,
    ) {
        let to = strip.map_or(OUTPUT, |strip| self.find(strip));
        let key = key.map(|(key, bus)| (self.find(&key), bus));
        let Path { bus, group, since, .. } = &self.paths[to];
        let voice = effect.instead_of(bus).at(group).play();
        let key = key.map(|(from, heard)| Key {
            from,
            wire: Wire::new(&self.paths[from].bus, None, &heard, self.paths[from].since),
            wait: Wire::in_place(bus, voice.before(), *since),
        });
        self.paths[to].slots.push(Slot { id, latency: effect.latency(), effect, voice, key });
    }

    pub fn remove_insert(&mut self, id: u64) {
        self.remove(|slot| slot.id == id);
    }

    fn remove(&mut self, is_gone: impl Fn(&Slot) -> bool) -> Vec<u64> {
        let mut gone = Vec::new();
        for path in &mut self.paths {
            for Slot { id, voice, key, .. } in path.slots.extract_if(.., |slot| is_gone(slot)) {
                voice.stop();
                key.iter().flat_map(|key| [&key.wire, &key.wait]).for_each(Wire::stop);
                gone.push(id);
            }
        }
        gone
    }

    /// Follows the inserts that have ended, or whose latency is not what it was, and gives the first.
    pub fn review(&mut self, now: u64) -> Vec<u64> {
        let ended = self.remove(|slot| slot.voice.state() == NodeState::Ended);
        let mut has_changed = !ended.is_empty();
        for slot in self.paths.iter_mut().flat_map(|path| &mut path.slots) {
            let latency = slot.effect.latency();
            has_changed |= std::mem::replace(&mut slot.latency, latency) != latency;
        }
        if has_changed {
            self.edit(now, |_| ());
        }
        ended
    }

    /// Starts the wires that are new, and gives each its delay.
    fn align(&mut self) {
        let mut known = vec![None; self.paths.len()];
        let latency = self.settle(OUTPUT, &mut known) as f32;
        if latency == MOST_LATENCY as f32 && self.latency.get() != latency {
            let text = format_args!(
                "the mixer makes up for {MOST_LATENCY} samples of latency, and a path has more; \
                 it is heard late"
            );
            log(LogLevel::Warning, text);
        }
        self.latency.set(latency);
    }

    /// Aligns a path and all that feeds it, and gives how late it is after its inserts.
    fn settle(&mut self, path: usize, known: &mut [Option<u64>]) -> u64 {
        if let Some(latency) = known[path] {
            return latency;
        }
        // Loops are refused, but one could exist for a moment if a removal has yet to land.
        known[path] = Some(0);
        let mut feeds = std::mem::take(&mut self.paths[path].feeds);
        let mut slots = std::mem::take(&mut self.paths[path].slots);
        let lateness = feeds.iter().map(|(origin, _)| match *origin {
            Origin::Outside(late) => late.min(MOST_LATENCY),
            Origin::Path(from) => self.settle(from, known),
        });
        let lateness: Vec<_> = lateness.collect();
        let mut due = lateness.iter().copied().max().unwrap_or(0);
        for ((_, wire), late) in feeds.iter_mut().zip(lateness) {
            wire.align(late, due, self.now);
        }
        for slot in &mut slots {
            if let Some(Key { from, wire, wait }) = &mut slot.key {
                let (sound, key) = (due, self.settle(*from, known));
                due = sound.max(key);
                wait.align(sound, due, self.now);
                wire.align(key, due, self.now);
            }
            due = due.saturating_add(slot.latency).min(MOST_LATENCY);
        }
        (self.paths[path].feeds, self.paths[path].slots) = (feeds, slots);
        known[path] = Some(due);
        due
    }
}

/// Has the result of a mixer heard.
pub fn deliver(output: &Bus, to: Option<&Bus>) {
    match to {
        Some(bus) if bus.channels() == 1 => dc(output).to_mono().to(bus).play(),
        Some(bus) => dc(output).to(bus).play(),
        None => dc(output).play(),
    };
}
