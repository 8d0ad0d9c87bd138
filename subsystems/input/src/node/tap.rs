//! The input domain's side of an [`InputNode`](super::InputNode): one number that events change.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use triveni_kriya::SampleDelay;
use triveni_vruta::graph::{Glide, Source};
use triveni_vruta::{AUDIO, Address, AppendList, Domain, DomainContext, GRAPHICS, INPUT, Span};
use triveni_vruta::{detached, observe, spawn};

use super::courier;
use super::ledger::Ledger;
use crate::listen::{self, Listener};
use crate::{Event, Switchboard};

/// How many changes are passed on while time stands on one sample. Later ones merge into the last.
const CHANGES_PER_SAMPLE: u32 = 64;
/// How many different smoothings and starting values one source can have.
const MOST_FOLLOWERS: usize = 64;

/// The values that a source gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Travel {
    pub low: f32,
    pub high: f32,
    /// What it is taken to be before it has said anything.
    pub rest: f32,
    /// Whether it is a key or a button: pressed when above `low`, and not smoothed unless asked.
    pub is_switch: bool,
}

impl Travel {
    /// From 0 to 1.
    pub const FADER: Self = Self { low: 0.0, high: 1.0, rest: 0.0, is_switch: false };
    /// From -1 to 1.
    pub const CENTRED: Self = Self { low: -1.0, ..Self::FADER };
    /// 0, or up to 1 while pressed.
    pub const SWITCH: Self = Self { is_switch: true, ..Self::FADER };
}

pub struct Tap {
    pub key: Arc<str>,
    pub input: Address,
    followers: AppendList<Follower>,
    /// For threads outside the domains: the bits of its last value, or of NaN.
    shown: AtomicU32,
}

/// A parameter in audio that follows a tap.
#[derive(Clone)]
struct Follower {
    glide: Option<Glide<Span>>,
    start: f32,
    param: Source,
}

#[derive(Default)]
struct Taps(AppendList<Arc<Tap>>);

/// All taps, as the input domain has them.
#[derive(Default)]
struct Readings {
    by_key: FxHashMap<Arc<str>, Reading>,
    /// The domains that the piece has added, and that have asked about a node.
    joined: Vec<Address>,
}

#[derive(Default)]
struct Reading {
    value: Option<f32>,
    /// How many changes have been passed on, and the last of them.
    count: u64,
    told: Option<f32>,
    /// The sample of the last change, and how many it has had.
    burst: (u64, u32),
    followers: Vec<Follower>,
}

struct Picker<F>(Arc<Tap>, F);

impl<F: FnMut(&Event) -> Option<f32> + Send> Listener for Picker<F> {
    fn hear(&mut self, here: &DomainContext, event: &Event) -> bool {
        (self.1)(event).into_iter().for_each(|value| change(here, &self.0, value));
        true
    }
}

impl Tap {
    /// The tap with this key. If it is new, `pick` is shown every event from now on.
    pub fn find(
        switchboard: &Switchboard,
        key: &str,
        pick: impl FnMut(&Event) -> Option<f32> + Send + 'static,
    ) -> Arc<Self> {
        let mut made = None;
        let new = || {
            let input = listen::input_of(switchboard.runtime());
            made.insert(Arc::new(Self {
                key: key.into(),
                input,
                followers: Default::default(),
                shown: f32::NAN.to_bits().into(),
            }))
            .clone()
        };
        let tap = switchboard.part::<Taps>().0.find_or_add(|tap| &*tap.key == key, new);
        if observe(made.is_some_and(|made| Arc::ptr_eq(&made, tap)).into()) != 0 {
            listen::listen(switchboard.runtime(), Picker(tap.clone(), pick));
        }
        tap.clone()
    }

    /// The parameter that follows it by this glide, and is `start` until it says something.
    #[track_caller]
    pub fn follower(&self, glide: Option<Glide<Span>>, start: f32) -> &Source {
        let is_same = |it: &Follower| it.glide == glide && it.start == start;
        let known = self.followers.iter().find(|it| is_same(it));
        assert!(
            known.is_some() || self.followers.iter().count() < MOST_FOLLOWERS,
            "{} has {MOST_FOLLOWERS} different smoothings and starting values already; \
             for one that differs from voice to voice, use `Signal::lag`",
            self.key
        );
        let (first, mut made) = (self.latest().unwrap_or(start), None);
        let new = || {
            let audio = Address::of_nodes(self.input.runtime().clone(), AUDIO.nodes());
            let param = Source::param(audio, first);
            made = Some(param.identity());
            Follower { glide, start, param }
        };
        let follower = known.unwrap_or_else(|| self.followers.find_or_add(is_same, new));
        if observe((made == Some(follower.param.identity())).into()) != 0 {
            let (key, new) = (self.key.clone(), follower.clone());
            self.input.tell(move |input| {
                with_reading(input, &key, |reading, _| {
                    let missed = reading.told.filter(|&told| told != first);
                    missed.into_iter().for_each(|told| new.param.set(told, glide));
                    reading.followers.push(new);
                });
            });
        }
        &follower.param
    }

    /// Its last value, as far as the caller's domain has heard.
    pub fn latest(&self) -> Option<f32> {
        DomainContext::try_current(|here| Ledger::with(here, &self.key, |page| page.latest()))
            .unwrap_or_else(|| {
                Some(f32::from_bits(self.shown.load(Relaxed))).filter(|it| it.is_finite())
            })
    }

    /// Gives it a value as if its source had.
    pub fn set(self: &Arc<Self>, value: f32) {
        let tap = self.clone();
        self.input.edit(move |input| change(input, &tap, value));
    }
}

fn with_reading<R>(
    input: &DomainContext,
    key: &Arc<str>,
    work: impl FnOnce(&mut Reading, &[Address]) -> R,
) -> R {
    input.local(|Readings { by_key, joined }| work(by_key.entry(key.clone()).or_default(), joined))
}

fn change(input: &DomainContext, tap: &Tap, value: f32) {
    if value.is_finite() {
        tap.shown.store(value.to_bits(), Relaxed);
    }
    carry(input, &tap.key, value);
}

/// The last value of each source that has given one.
pub fn readings(input: &DomainContext) -> Vec<(Arc<str>, f32)> {
    input.local(|Readings { by_key, .. }| {
        by_key.iter().filter_map(|(key, reading)| Some((key.clone(), reading.value?))).collect()
    })
}

/// Gives a source a value, whether or not the piece has asked for that source yet.
pub fn carry(input: &DomainContext, key: &Arc<str>, value: f32) {
    with_reading(input, key, |reading, joined| {
        if !value.is_finite() || reading.value.replace(value) == Some(value) {
            return;
        }
        let before = if reading.burst.0 == input.sample() { reading.burst.1 } else { 0 };
        reading.burst = (input.sample(), before.saturating_add(1));
        if before < CHANGES_PER_SAMPLE {
            reading.pass_on(input, key, joined);
        } else if before == CHANGES_PER_SAMPLE {
            let key = key.clone();
            let later = async move {
                SampleDelay(1).await;
                DomainContext::current("an input node", |input| {
                    with_reading(input, &key, |it, joined| it.pass_on(input, &key, joined));
                });
            };
            detached(|| spawn(INPUT, later));
        }
    });
}

impl Reading {
    fn pass_on(&mut self, input: &DomainContext, key: &Arc<str>, joined: &[Address]) {
        let Some(value) = self.value.filter(|_| self.value != self.told) else { return };
        (self.count, self.told) = (self.count + 1, Some(value));
        self.followers.iter().for_each(|follower| follower.param.set(value, follower.glide));
        let address = |domain: Domain| Address::of_tasks(input.runtime().clone(), domain.tasks());
        // Time does not pass without audio, so it cannot fall behind.
        for domain in [INPUT, AUDIO].map(address) {
            let (key, count) = (key.clone(), self.count);
            domain.edit(move |there| Ledger::enter(there, key, count, value));
        }
        for domain in [&address(GRAPHICS)].into_iter().chain(joined) {
            courier::send(input, domain, key, self.count, value);
        }
    }
}

/// Has a domain that the piece added told of every tap's value, and of its changes from now on.
pub fn join(here: &DomainContext) {
    let newcomer = here.address().clone();
    listen::input_of(here.runtime()).tell(move |input| {
        input.local(|Readings { by_key, joined }| {
            for (key, reading) in by_key.iter() {
                let Some(value) = reading.told else { continue };
                let (key, count) = (key.clone(), reading.count);
                newcomer.tell(move |there| Ledger::enter(there, key, count, value));
            }
            joined.push(newcomer);
        });
    });
}
