//! What a sketch can say to a host that has loaded it. In a sketch that runs by itself, each of these
//! does the plain thing: a setting is its default, an inlet is silent, and an outlet leads nowhere.

mod kept;

use std::any::Any;
use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU16};
use std::sync::{Arc, OnceLock};

use crossbeam_queue::ArrayQueue;
use serde::Serialize;
use serde::de::DeserializeOwned;
use triveni_graphics::{Canvas, Texture};
use triveni_kriya::{Broadcast, Receiver};
use triveni_vruta::{AppendList, LogLevel, Runtime, log};

pub use kept::{Kept, bit, keep};

use super::packed::{Packed, Port, kind_of};
use super::{ModuleKind, ValueInfo};
use crate::settings::CHANNELS;

/// How many values can wait in all of a module's outlets. The host takes them after each block.
const WAITING_VALUES: usize = 4096;

/// An engine's side of all that.
#[derive(Default)]
pub struct Mooring {
    pub(super) keeping: kept::Keeping,
    pub(super) about: AppendList<(String, ModuleKind, RangeInclusive<u16>)>,
    pub(super) settings: AppendList<ValueInfo>,
    pub(super) inlets: Inlets,
    pub(super) outlets: AppendList<ValueInfo>,
    pub(super) layer_input: AppendList<Canvas>,
    pub(super) swaps_on_bar: AtomicBool,
    pub(super) inputs: AtomicU16,
    /// Only a module has this, and from before its `compose`.
    pub(super) hosted: OnceLock<Hosted>,
}

pub(super) struct Hosted {
    pub chosen: Vec<Packed>,
    pub outgoing: ArrayQueue<Packed>,
    has_overflowed: AtomicBool,
}

impl Hosted {
    pub fn new(chosen: Vec<Packed>) -> Self {
        Self { chosen, outgoing: ArrayQueue::new(WAITING_VALUES), has_overflowed: false.into() }
    }
}

/// Broadcasts that are sent packed values, by name.
#[derive(Default)]
pub(super) struct Inlets(AppendList<(ValueInfo, Box<dyn Inlet>)>);

trait Inlet: Any + Send + Sync {
    fn take(&self, value: &Packed);
}

impl<T: DeserializeOwned + Clone + Send + 'static> Inlet for Broadcast<T> {
    fn take(&self, value: &Packed) {
        match value.unpack() {
            Ok(value) => self.send(value),
            Err(cause) => {
                log(
                    LogLevel::Error,
                    format_args!("a value at the port {:?} is skipped: {cause}", value.name),
                );
            }
        }
    }
}

impl Inlets {
    #[track_caller]
    pub fn subscribe<T: DeserializeOwned + Clone + Send + 'static>(
        &self,
        name: &str,
    ) -> Receiver<T> {
        let new = || (info::<T>(name), Box::new(Broadcast::<T>::new()) as Box<dyn Inlet>);
        let (known, inlet) = self.0.find_or_add(|(known, _)| known.name == name, new);
        match (&**inlet as &dyn Any).downcast_ref::<Broadcast<T>>() {
            Some(broadcast) => broadcast.subscribe(),
            None => panic!("the port {name:?} is read as another type already, a `{}`", known.kind),
        }
    }

    pub fn take(&self, value: &Packed) {
        self.0.iter().filter(|(it, _)| it.name == value.name).for_each(|(_, it)| it.take(value));
    }

    pub fn list(&self) -> Vec<ValueInfo> {
        self.0.iter().map(|(info, _)| info.clone()).collect()
    }
}

impl Mooring {
    #[track_caller]
    fn current(what: &str) -> Arc<Self> {
        match Runtime::current(what).service() {
            Some(mooring) => mooring,
            None => panic!("{what} was used after its engine was dropped"),
        }
    }
}

fn info<T>(name: &str) -> ValueInfo {
    ValueInfo { name: name.into(), kind: kind_of::<T>() }
}

/// Has `triveni live` wait for the next bar line before this version takes over. Call it in `compose`.
#[track_caller]
pub fn swap_on_bar() {
    Mooring::current("swap_on_bar()").swaps_on_bar.store(true, Relaxed);
}

/// Says what this module is called, what it is for, and with how many channels it can be loaded.
/// Call it in `compose`. Without it, a module has its crate's name, and takes 1 to 64.
///
/// # Panics
/// Unless `channels` is a part of 1 to 64.
#[track_caller]
pub fn describe(name: &str, kind: ModuleKind, channels: RangeInclusive<u16>) {
    let is_possible = !channels.is_empty()
        && [channels.start(), channels.end()].iter().all(|it| CHANNELS.contains(*it));
    assert!(is_possible, "a module can have {CHANNELS:?} channels, not {channels:?}");
    Mooring::current("describe()").about.find_or_add(|_| false, || (name.into(), kind, channels));
}

/// A value that the host chooses as it loads this module, such as the length of a delay line. Ask
/// for it in `compose`.
#[track_caller]
pub fn setting<T: DeserializeOwned>(name: &str, default: T) -> T {
    let mooring = Mooring::current("setting()");
    mooring.settings.find_or_add(|known| known.name == name, || info::<T>(name));
    let chosen = mooring.hosted.get().and_then(|it| it.chosen.iter().rfind(|it| it.name == name));
    match chosen.filter(|chosen| chosen.kind == kind_of::<T>()).map(Packed::unpack) {
        Some(Ok(value)) => value,
        Some(Err(cause)) => panic!("the setting {name:?} cannot be read: {cause}"),
        // The host is told of a value whose name or type is wrong.
        None => default,
    }
}

/// How many channels the piece has: those that a module was loaded with, or else the device's.
#[track_caller]
pub fn output_channels() -> usize {
    Runtime::current("output_channels()").config().channels.into()
}

/// How many channels of input a module was loaded with. It reads them as
/// [`Bus::input`](triveni_nodes::Bus::input). In a piece that runs by itself, it is as many as go out.
#[track_caller]
pub fn input_channels() -> usize {
    match Mooring::current("input_channels()").inputs.load(Relaxed) {
        0 => output_channels(),
        inputs => inputs.into(),
    }
}

/// The values that the host sends to this module's port of that name: events, or arrays as `Vec`s. An
/// audio task gets each on the sample on which one of the host's sent it. Ask for it in `compose`.
///
/// # Panics
/// If the port has another type already.
#[track_caller]
pub fn inlet<T: DeserializeOwned + Clone + Send + 'static>(name: &str) -> Receiver<T> {
    Mooring::current("inlet()").inlets.subscribe(name)
}

/// A port through which this module sends values to its host. Ask for it in `compose`.
#[track_caller]
pub fn outlet<T: Serialize>(name: &str) -> Port<T> {
    let mooring = Mooring::current("outlet()");
    mooring.outlets.find_or_add(|known| known.name == name, || info::<T>(name));
    let mooring = Arc::downgrade(&mooring);
    Port::new(name, move |value| {
        if let Some(hosted) = mooring.upgrade().as_ref().and_then(|it| it.hosted.get())
            && hosted.outgoing.push(value).is_err()
            && !hosted.has_overflowed.swap(true, Relaxed)
        {
            let text =
                format_args!("{WAITING_VALUES} values wait in the outlets, so more are dropped");
            log(LogLevel::Warning, text);
        }
    })
}

/// The picture that the host gives this module, scaled to this size. Without one it is transparent.
/// Ask for it in `compose`; asking again gives the same one.
///
/// # Panics
/// Unless each side is from 1 to 16,384.
#[track_caller]
pub fn layer_input(width: u32, height: u32) -> Texture {
    let canvas = Canvas::new(width, height);
    Mooring::current("layer_input()").layer_input.find_or_add(|_| true, || canvas).texture()
}
