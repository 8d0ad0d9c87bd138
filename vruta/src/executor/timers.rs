//! Deadlines. Near ones sit in a wheel with one bucket per sample, so setting and firing take
//! constant time. Far ones wait in a heap until the wheel reaches them. Those in beats, bars
//! and events have a heap each, since it is not yet known on which samples they will fall.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::task::Waker;

use super::growth;
use crate::time::{Beat, Measure, TempoMap};

const WHEEL: usize = 4096;
const NONE: u32 = u32::MAX;

/// When a timer fires.
#[derive(Clone, Copy, PartialEq)]
pub enum Due {
    Sample(u64),
    /// On a sample, to look again at something that has been awaited for longer.
    Recheck(u64),
    Music(Measure, Beat),
    Event(u64),
}

pub enum Sleeper {
    Task(u32),
    /// Boxed, since it is rare and would make every timer larger.
    Waker(Box<Waker>),
}

/// Names a timer. The serial tells it from later users of its entry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    serial: u64,
    entry: u32,
}

struct Timer {
    serial: u64,
    /// `None` once cancelled. The entry stays until its bucket or heap lets go of it.
    sleeper: Option<Sleeper>,
    /// The next in its bucket.
    next: u32,
    in_heap: bool,
    is_recheck: bool,
}

/// Timers by number. Unlike a `Slab` it writes an entry in place, with no call and no copy.
struct Entries {
    all: Vec<Timer>,
    /// The first of the unused ones, which are chained by `next` and have a serial of 0.
    free: u32,
}

impl Entries {
    #[inline]
    fn take_unused(&mut self) -> (u32, &mut Timer) {
        if self.free == NONE {
            self.free = self.all.len() as u32;
            self.all.reserve_exact(growth::room(self.all.len(), self.all.capacity()));
            self.all.push(Timer {
                serial: 0,
                sleeper: None,
                next: NONE,
                in_heap: false,
                is_recheck: false,
            });
        }
        let timer = &mut self.all[self.free as usize];
        (std::mem::replace(&mut self.free, std::mem::replace(&mut timer.next, NONE)), timer)
    }

    #[inline]
    fn remove(&mut self, entry: u32) -> Option<Sleeper> {
        let timer = &mut self.all[entry as usize];
        (timer.serial, timer.next) = (0, std::mem::replace(&mut self.free, entry));
        timer.sleeper.take()
    }
}

pub struct Timers {
    timers: Entries,
    serial: u64,
    /// The wheel covers `now..now + WHEEL`.
    now: u64,
    /// The first and last timer of each occupied bucket.
    buckets: Box<[(u32, u32); WHEEL]>,
    occupied: [u64; WHEEL / 64],
    far: BinaryHeap<Reverse<(u64, Key)>>,
    /// By `Measure`.
    music: [BinaryHeap<Reverse<(Beat, Key)>>; 2],
    /// The first sample on which one of those is due, as found under a version of the tempo map.
    first_music: Option<(u64, u64)>,
    events: BinaryHeap<Reverse<(u64, Key)>>,
    cancelled_in_heaps: usize,
}

impl Timers {
    pub fn new(now: u64) -> Self {
        Self {
            timers: Entries { all: Vec::new(), free: NONE },
            serial: 0,
            now,
            buckets: Box::new([(NONE, NONE); WHEEL]),
            occupied: [0; WHEEL / 64],
            far: BinaryHeap::new(),
            music: Default::default(),
            first_music: None,
            events: BinaryHeap::new(),
            cancelled_in_heaps: 0,
        }
    }

    /// Sets a timer. One that is overdue fires on the present sample.
    #[inline(always)]
    pub fn set(&mut self, due: Due, sleeper: Sleeper) -> Key {
        self.serial += 1;
        let (entry, timer) = self.timers.take_unused();
        (timer.serial, timer.in_heap) = (self.serial, true);
        (timer.sleeper, timer.is_recheck) = (Some(sleeper), matches!(due, Due::Recheck(_)));
        let key = Key { serial: self.serial, entry };
        match due {
            Due::Sample(sample) | Due::Recheck(sample) if sample < self.horizon() => {
                self.link(sample, key.entry)
            }
            Due::Sample(sample) | Due::Recheck(sample) => {
                growth::push(&mut self.far, Reverse((sample, key)))
            }
            Due::Music(measure, position) => {
                growth::push(&mut self.music[measure as usize], Reverse((position, key)));
                self.first_music = None;
            }
            Due::Event(event) => growth::push(&mut self.events, Reverse((event, key))),
        }
        key
    }

    /// The sleeper of a timer that has not fired yet.
    #[inline]
    pub fn pending(&mut self, key: Key) -> Option<&mut Sleeper> {
        self.timer(key)?.sleeper.as_mut()
    }

    /// Cancels a timer. The caller drops the sleeper, since a waker's destructor may do anything.
    pub fn cancel(&mut self, key: Key) -> Option<Sleeper> {
        let timer = self.timer(key)?;
        let sleeper = timer.sleeper.take()?;
        self.cancelled_in_heaps += usize::from(timer.in_heap);
        let in_heaps =
            self.far.len() + self.music[0].len() + self.music[1].len() + self.events.len();
        if self.cancelled_in_heaps > 32 + in_heaps / 2 {
            let timers = &mut self.timers;
            let mut keep = |key: Key| {
                let live = timers.all[key.entry as usize].sleeper.is_some();
                if !live {
                    timers.remove(key.entry);
                }
                live
            };
            self.far.retain(|timer| keep(timer.0.1));
            self.events.retain(|timer| keep(timer.0.1));
            self.music.iter_mut().for_each(|heap| heap.retain(|timer| keep(timer.0.1)));
            (self.cancelled_in_heaps, self.first_music) = (0, None);
        }
        Some(sleeper)
    }

    /// The first sample before `end` on which a timer is due.
    #[inline]
    pub fn next(&mut self, tempo: &TempoMap, end: u64) -> Option<u64> {
        let far = || self.far.peek().map(|timer| timer.0.0);
        let by_sample = self.next_in_wheel(end).or_else(far).unwrap_or(u64::MAX);
        let by_beat = self.first_music(tempo).max(self.now);
        Some(by_sample.min(by_beat)).filter(|&sample| sample < end)
    }

    /// Moves to `sample`, which must not pass [`next`](Self::next), and fires what is due there.
    /// Says whether that was in the order of setting.
    #[inline]
    pub fn fire(&mut self, tempo: &TempoMap, sample: u64, mut wake: impl FnMut(Sleeper)) -> bool {
        self.now = sample;
        // Far timers enter a bucket before any nearer one can, which keeps each bucket in order.
        while let Some(&Reverse((due, key))) = self.far.peek().filter(|t| t.0.0 < self.horizon()) {
            self.far.pop();
            self.left_heap(key);
            self.link(due, key.entry);
        }
        let bucket = sample as usize % WHEEL;
        self.occupied[bucket / 64] &= !(1 << (bucket % 64));
        let mut entry = std::mem::replace(&mut self.buckets[bucket], (NONE, NONE)).0;
        let mut ordered = true;
        while entry != NONE {
            let Timer { next, is_recheck, .. } = self.timers.all[entry as usize];
            self.timers.remove(entry).into_iter().for_each(&mut wake);
            (entry, ordered) = (next, ordered && !is_recheck);
        }
        if self.first_music(tempo) <= sample {
            for measure in [Measure::Beats, Measure::Bars] {
                while self.first_in(measure, tempo) <= sample
                    && let Some(Reverse((_, key))) = self.music[measure as usize].pop()
                {
                    self.take_from_heap(key).into_iter().for_each(&mut wake);
                }
            }
            (ordered, self.first_music) = (false, None);
        }
        ordered
    }

    /// Fires the timers that wait for this event or an earlier one.
    pub fn fire_event(&mut self, event: u64, mut wake: impl FnMut(Sleeper)) {
        while let Some(&Reverse((_, key))) = self.events.peek().filter(|timer| timer.0.0 <= event) {
            self.events.pop();
            self.take_from_heap(key).into_iter().for_each(&mut wake);
        }
    }

    fn take_from_heap(&mut self, key: Key) -> Option<Sleeper> {
        self.left_heap(key);
        self.timers.remove(key.entry)
    }

    #[inline]
    fn horizon(&self) -> u64 {
        self.now + WHEEL as u64
    }

    #[inline]
    fn timer(&mut self, key: Key) -> Option<&mut Timer> {
        self.timers.all.get_mut(key.entry as usize).filter(|timer| timer.serial == key.serial)
    }

    fn left_heap(&mut self, key: Key) {
        self.cancelled_in_heaps -=
            usize::from(self.timers.all[key.entry as usize].sleeper.is_none());
    }

    #[inline]
    fn first_music(&mut self, tempo: &TempoMap) -> u64 {
        match self.first_music {
            Some((version, sample)) if version == tempo.version => sample,
            _ => {
                let sample =
                    self.first_in(Measure::Beats, tempo).min(self.first_in(Measure::Bars, tempo));
                self.first_music.insert((tempo.version, sample)).1
            }
        }
    }

    fn first_in(&self, measure: Measure, tempo: &TempoMap) -> u64 {
        let first = self.music[measure as usize].peek();
        first.map_or(u64::MAX, |timer| tempo.instant_at(tempo.beat_of(measure, timer.0.0)).sample())
    }

    #[inline]
    fn link(&mut self, sample: u64, entry: u32) {
        let bucket = sample.max(self.now) as usize % WHEEL;
        self.timers.all[entry as usize].in_heap = false;
        self.occupied[bucket / 64] |= 1 << (bucket % 64);
        let (first, last) = &mut self.buckets[bucket];
        match std::mem::replace(last, entry) {
            NONE => *first = entry,
            previous => self.timers.all[previous as usize].next = entry,
        }
    }

    #[inline]
    fn next_in_wheel(&self, end: u64) -> Option<u64> {
        let (mut sample, end) = (self.now, end.min(self.horizon()));
        while sample < end {
            let bucket = sample as usize % WHEEL;
            match self.occupied[bucket / 64] >> (bucket % 64) {
                0 => sample += 64 - sample % 64,
                bits => return Some(sample + u64::from(bits.trailing_zeros())),
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default()
        })]

        /// Each step sets a timer, perhaps cancels it, and perhaps fires the earliest.
        #[test]
        fn timers_fire_by_deadline_then_by_age(
            steps in prop::collection::vec((0..4u64, 0..3u64, any::<bool>(), 0..4u8), 0..300)
        ) {
            let (tempo, mut timers) = (TempoMap::new(48_000), Timers::new(5));
            let (mut expected, mut fired) = (Vec::new(), Vec::new());
            let mut fire_next = |timers: &mut Timers| {
                let sample = timers.next(&tempo, u64::MAX)?;
                timers.fire(&tempo, sample, |sleeper| {
                    if let Sleeper::Task(id) = sleeper {
                        fired.push((sample, id));
                    }
                });
                Some(())
            };
            for (id, (laps, extra, cancel, fire)) in (0..).zip(steps) {
                let due = timers.now + laps * (WHEEL as u64 - 1) + extra;
                let key = timers.set(Due::Sample(due), Sleeper::Task(id));
                if cancel { timers.cancel(key); } else { expected.push((due, id)); }
                if fire == 0 { fire_next(&mut timers); }
            }
            while fire_next(&mut timers).is_some() {}
            expected.sort_unstable();
            prop_assert_eq!(fired, expected);
            prop_assert!(timers.timers.all.iter().all(|timer| timer.serial == 0));
        }
    }

    #[test]
    fn cancelled_far_timers_do_not_pile_up() {
        let mut timers = Timers::new(0);
        for _ in 0..10_000 {
            let key = timers.set(Due::Sample(u64::MAX), Sleeper::Task(0));
            timers.cancel(key);
        }
        assert!(timers.timers.all.len() < 100);
    }
}
