//! The handle through which a piece sets its lights.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use triveni_nodes::Signal;
use triveni_vruta::{Address, Domain, DomainContext};

use super::desk::{self, Board, bytes};
use super::line::CHANNELS;
use super::{DmxLine, DmxRoute, LightsError, LightsRequest, sampler};
use crate::{Request, Switchboard};

/// As many whole universes as a DMX cable carries in a second.
const RATE_HZ: f64 = 44.0;

/// 512 DMX channels, numbered from 1, that go out over Art-Net or sACN.
///
/// Any domain can set a channel. The change goes out on the first cycle of the 44 Hz
/// [lights domain](Self::domain) at or after the instant when the caller's sound is heard. Levels run
/// from 0 to 1; others are limited to that, and NaN is 0. An offline render sends nothing.
///
/// ```
/// # use {triveni_input::*, triveni_nodes::*};
/// # fn compose() -> Result<(), LightsError> {
/// let lights = Universe::art_net("127.0.0.1", 0)?;
/// lights.set(1, 0.8);
/// lights.set_color(2, [1.0, 0.4, 0.0]);
/// lights.follow(5, sine(0.25).range(0.0, 1.0));
/// # Ok(()) }
/// ```
///
/// # Panics
/// Each method that takes a channel panics unless all the channels that it covers are from 1 to 512.
#[derive(Clone)]
pub struct Universe {
    line: Arc<DmxLine>,
    desk: Address,
}

impl Universe {
    /// An Art-Net universe, from 0 to 32767, sent to one node: an IP address or a name, with a port
    /// after a colon if that is not 6454. Asking for the same universe again gives it again.
    #[track_caller]
    pub fn art_net(node: &str, universe: u16) -> Result<Self, LightsError> {
        Self::open(DmxRoute::art_net(node)?, universe)
    }

    /// The same, sent to every device on a network by its broadcast address, such as `2.255.255.255`.
    #[track_caller]
    pub fn art_net_broadcast(network: &str, universe: u16) -> Result<Self, LightsError> {
        Self::open(DmxRoute::art_net_broadcast(network)?, universe)
    }

    /// An sACN (E1.31) universe, from 1 to 63999, sent to one receiver. The usual port is 5568.
    #[track_caller]
    pub fn sacn(receiver: &str, universe: u16) -> Result<Self, LightsError> {
        Self::open(DmxRoute::sacn(receiver)?, universe)
    }

    /// The same, sent to the universe's multicast group. `interface` is this machine's address on the
    /// lighting network, or `0.0.0.0` to let the system choose a network.
    #[track_caller]
    pub fn sacn_multicast(interface: &str, universe: u16) -> Result<Self, LightsError> {
        Self::open(DmxRoute::sacn_multicast(interface)?, universe)
    }

    #[track_caller]
    fn open(route: DmxRoute, universe: u16) -> Result<Self, LightsError> {
        let (line, switchboard) = (DmxLine::new(route, universe)?, Switchboard::current("lights"));
        let request = Request::Lights(LightsRequest::Open(line.clone()));
        switchboard.open(&line.to_string(), request).map_err(|_| LightsError::TooMany)?;
        let domain = Domain::with_rate("lights", RATE_HZ);
        let desk = Address::of_tasks(switchboard.runtime().clone(), domain.tasks());
        let universe = Self { line: Arc::new(line), desk };
        universe.change(|_| ());
        Ok(universe)
    }

    /// The domain that all universes share. A task there can set channels once for each packet.
    pub fn domain(&self) -> Domain {
        self.desk.domain()
    }

    /// Sets a channel's level.
    #[track_caller]
    pub fn set(&self, channel: usize, level: f32) {
        self.set_bytes(channel, bytes::<1>(level));
    }

    /// Sets a 16-bit level, such as a pan: the coarse byte on `channel`, and the fine one after it.
    #[track_caller]
    pub fn set_fine(&self, channel: usize, level: f32) {
        self.set_bytes(channel, bytes::<2>(level));
    }

    /// Sets `channel` and the two after it to red, green and blue, with no change of curve.
    #[track_caller]
    pub fn set_color(&self, channel: usize, color: impl Into<[f32; 3]>) {
        self.set_bytes(channel, color.into().map(|level| bytes::<1>(level)[0]));
    }

    /// Sets channels from `channel` on to exact values, as a fixture's manual lists them.
    #[track_caller]
    pub fn set_bytes(&self, channel: usize, values: impl AsRef<[u8]> + Send + 'static) {
        let start = slots(channel, values.as_ref().len()).start;
        self.change(move |board| board.set(start, values.as_ref()));
    }

    /// Has a channel follow a signal, until it is set or follows another. The signal runs silently
    /// in audio, and each packet has its value on the sample then heard. If it ends, the level is 0.
    #[track_caller]
    pub fn follow(&self, channel: usize, signal: impl Into<Signal>) {
        self.follow_with(slots(channel, 1), signal.into());
    }

    /// The same for a [16-bit level](Self::set_fine).
    #[track_caller]
    pub fn follow_fine(&self, channel: usize, signal: impl Into<Signal>) {
        self.follow_with(slots(channel, 2), signal.into());
    }

    #[track_caller]
    fn follow_with(&self, slots: Range<usize>, signal: Signal) {
        let node = signal.run();
        sampler::add(self.desk.clone(), node.clone());
        self.change(move |board| board.follow(slots, node));
    }

    /// Sets every channel to 0.
    pub fn blackout(&self) {
        self.set_bytes(1, [0; CHANNELS]);
    }

    /// Sets its sACN priority, which starts at 100. A receiver obeys the source with the highest.
    ///
    /// # Panics
    /// If it is over 200.
    #[track_caller]
    pub fn set_priority(&self, priority: u8) {
        assert!(priority <= 200, "an sACN priority must be from 0 to 200, not {priority}");
        self.change(move |board| board.frame.priority = priority);
    }

    /// Sets the name that sACN receivers show, which starts as `Triveni`. Up to 63 bytes are sent.
    pub fn set_source_name(&self, name: &str) {
        let name = Arc::from(name);
        self.change(move |board| board.frame.source = name);
    }

    /// The level that a channel last went out with, as far as the caller's domain has heard. It
    /// works offline too, so a picture can show the lights. Outside any domain it is 0.
    #[track_caller]
    pub fn level(&self, channel: usize) -> f32 {
        let slot = slots(channel, 1).start;
        let byte =
            DomainContext::try_current(|here| desk::shown(here, &self.desk, &self.line, slot));
        f32::from(byte.unwrap_or(0)) / 255.0
    }

    /// The [levels](Self::level) of `channel` and the two after it: red, green and blue.
    #[track_caller]
    pub fn color(&self, channel: usize) -> [f32; 3] {
        [self.level(channel), self.level(channel + 1), self.level(channel + 2)]
    }

    fn change(&self, work: impl FnOnce(&mut Board) + Send + 'static) {
        let line = self.line.clone();
        self.desk.edit(move |here| desk::change(here, line, work));
    }
}

#[track_caller]
fn slots(channel: usize, count: usize) -> Range<usize> {
    assert!((1..=CHANNELS).contains(&channel), "DMX channels run from 1 to 512, not {channel}");
    let slots = channel - 1..channel - 1 + count;
    assert!(slots.end <= CHANNELS, "{count} DMX channels from {channel} on would go past 512");
    slots
}

impl fmt::Debug for Universe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.line, f)
    }
}
