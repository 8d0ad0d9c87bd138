//! What waits while a queue is full. Values merge, releases are kept, and memory stays flat.

use std::collections::VecDeque;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::FxHashMap;

/// How many items wait, and how many bytes they hold. Past either, new ones are dropped.
const MOST_ITEMS: usize = 4096;
const MOST_BYTES: usize = 16 << 20;
/// Values that have nothing to merge into, and releases, have room of their own beyond that.
const VALUE_ROOM: usize = 2 * MOST_ITEMS;
const RELEASE_ROOM: usize = 16 * MOST_ITEMS;

/// What may become of an item in a flood. The number stands for a key, a knob or an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pressure {
    /// It can be dropped.
    Plain,
    /// Only the newest matters.
    Value(u64),
    /// It can be dropped, but if it is not, the release after it must come too.
    Press(u64),
    /// It is dropped only if it repeats one that is waiting.
    Release(u64),
}

impl Pressure {
    pub fn value(of: impl Hash) -> Self {
        Self::Value(key(of))
    }

    /// A press, or a release.
    pub fn switch(of: impl Hash, is_down: bool) -> Self {
        if is_down { Self::Press(key(of)) } else { Self::Release(key(of)) }
    }
}

fn key(of: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(of)
}

pub struct Backlog<T> {
    items: VecDeque<(T, Pressure, usize)>,
    /// How many have been taken, which is the position of the first.
    taken: u64,
    /// The position of the last value or release that waits under each key.
    latest: FxHashMap<u64, u64>,
    bytes: usize,
}

impl<T> Default for Backlog<T> {
    fn default() -> Self {
        Self { items: VecDeque::new(), taken: 0, latest: FxHashMap::default(), bytes: 0 }
    }
}

impl<T> Backlog<T> {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Says whether it was added without dropping it or an older value.
    pub fn add(&mut self, item: T, pressure: Pressure, weight: usize) -> bool {
        let is_light = self.bytes + weight <= MOST_BYTES || weight < 1024;
        let room = match pressure {
            Pressure::Plain | Pressure::Press(_) => MOST_ITEMS,
            Pressure::Value(key) => match self.latest.get(&key).filter(|_| is_light) {
                Some(&at) => {
                    let old = &mut self.items[(at - self.taken) as usize];
                    self.bytes = self.bytes - old.2 + weight;
                    *old = (item, pressure, weight);
                    return false;
                }
                None => VALUE_ROOM,
            },
            Pressure::Release(key) if self.latest.contains_key(&key) => MOST_ITEMS,
            Pressure::Release(_) => RELEASE_ROOM,
        };
        if self.items.len() >= room || !is_light {
            return false;
        }
        match pressure {
            Pressure::Plain => None,
            Pressure::Press(key) => self.latest.remove(&key),
            Pressure::Value(key) | Pressure::Release(key) => {
                self.latest.insert(key, self.taken + self.items.len() as u64)
            }
        };
        self.bytes += weight;
        self.items.push_back((item, pressure, weight));
        true
    }

    pub fn take(&mut self) -> Option<T> {
        let (item, pressure, weight) = self.items.pop_front()?;
        if let Pressure::Value(key) | Pressure::Release(key) = pressure
            && self.latest.get(&key) == Some(&self.taken)
        {
            self.latest.remove(&key);
        }
        (self.taken, self.bytes) = (self.taken + 1, self.bytes - weight);
        Some(item)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn after_any_flood_no_key_is_stuck_and_each_knob_has_its_last_value(
            moves in prop::collection::vec((0..7u8, 0..200usize), 30_000)
        ) {
            let (mut backlog, mut out) = (Backlog::default(), Vec::new());
            let mut sent = [[0; 200]; 2];
            for (count, (kind, key)) in moves.into_iter().enumerate() {
                let (item, pressure) = match kind {
                    0 | 1 => ((0, key, count), Pressure::value((0, key))),
                    2 | 3 => ((1, key, 1), Pressure::switch((1, key), true)),
                    4 | 5 => ((1, key, 0), Pressure::switch((1, key), false)),
                    _ => {
                        out.extend(backlog.take());
                        continue;
                    }
                };
                sent[item.0][key] = item.2;
                backlog.add(item, pressure, 0);
                prop_assert!(backlog.items.len() <= MOST_ITEMS + 400);
            }
            out.extend(std::iter::from_fn(|| backlog.take()));
            let mut got = [[0; 200]; 2];
            out.into_iter().for_each(|(kind, key, value)| got[kind][key] = value);
            prop_assert_eq!(got[0], sent[0]);
            prop_assert!(got[1].iter().zip(sent[1]).all(|(&got, sent)| got <= sent));
            prop_assert!(backlog.latest.is_empty());
        }
    }

    #[test]
    fn heavy_items_are_bounded_by_their_bytes() {
        let mut backlog = Backlog::default();
        let added = (0..1000).filter(|_| backlog.add((), Pressure::Plain, 1 << 20)).count();
        assert_eq!(added, 16);
        assert!(backlog.add((), Pressure::switch(1, false), 0));
    }
}
