//! Sound as picture: what a signal has just done, as of the instant that is heard.

mod bands;
mod plots;
mod tap;
mod textures;

use std::fmt;
use std::sync::{Arc, Mutex};

use triveni_nodes::{NodeHandle, Signal};
use triveni_vruta::graph::NodeState;
use triveni_vruta::{Clock, DomainContext, Runtime};

use tap::{Tap, Trail};

/// Listens to a signal, so that it can be drawn. Give it a playing node's handle, a bus or any signal.
///
/// All that it gives ends at the caller's `now()`, which on a frame is the instant being heard. Channels
/// are averaged, and before it began and after its signal ends there is silence. It stops with its last
/// clone, or with its scope.
///
/// ```
/// # use {triveni_graphics::prelude::*, triveni_kriya::*, triveni_nodes::*, glam::*};
/// # async fn draw(window: Window) {
/// let heard = Analyser::new(&saw(110.0).play());
/// loop {
///     window.background(Color::BLACK);
///     window.scope(&heard, Vec2::ZERO, window.size()).stroke(Color::WHITE, 2.0);
///     window.circle(Vec2::ZERO, 300.0 * heard.level()).fill(Color::WHITE);
///     FrameDelay(1).await;
/// }
/// # }
/// ```
#[derive(Clone)]
pub struct Analyser(Arc<Listener>);

struct Listener {
    node: NodeHandle,
    trail: Arc<Trail>,
    rate: u32,
    /// Only the graphics domain touches it.
    kept: Mutex<textures::Kept>,
}

impl Analyser {
    /// The most samples, bins or bands that can be asked for.
    pub const MAX_COUNT: usize = 65_536;

    /// Starts listening. The signal is computed, and is not heard.
    #[track_caller]
    pub fn new(signal: impl Into<Signal>) -> Self {
        let rate = Runtime::current("Analyser::new").config().rate;
        // What is heard can be two seconds behind what is computed.
        let trail = Arc::new(Trail::new(Self::MAX_COUNT + 2 * rate as usize));
        let node = (signal.into().to_mono() >> Tap(trail.clone())).run();
        Self(Arc::new(Listener { node, trail, rate, kept: Mutex::default() }))
    }

    /// The latest samples, oldest first.
    ///
    /// # Panics
    /// Here and in the other methods, unless the count is from 1 to 65,536.
    #[track_caller]
    pub fn samples(&self, count: usize) -> Vec<f32> {
        let count = checked(count);
        DomainContext::current("an analyser", |here| self.0.trail.before(self.end(here), count))
    }

    /// The root mean square of the last 50 ms.
    #[track_caller]
    pub fn level(&self) -> f32 {
        let samples = self.samples(self.0.rate as usize / 20);
        (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).sqrt()
    }

    /// Amplitudes at evenly spaced frequencies: bin `n` is at `n / bins` of half the sample rate, and a
    /// sine there reads as its own amplitude. It is taken from the last `2 * bins` samples, through a
    /// Hann window; a power of two is quickest.
    #[track_caller]
    pub fn spectrum(&self, bins: usize) -> Vec<f32> {
        let bins = checked(bins);
        DomainContext::current("an analyser", |here| self.spectrum_at(here, self.end(here), bins))
    }

    /// The spectrum as the ear and the eye want it: bands of equal musical width from 40 Hz to 16 kHz,
    /// each from 0 at -80 dB to 1 at full scale. It is taken from about the last 40 ms.
    #[track_caller]
    pub fn bands(&self, count: usize) -> Vec<f32> {
        let count = checked(count);
        DomainContext::current("an analyser", |here| self.bands_at(here, self.end(here), count))
    }

    /// The first sample after those that are looked at.
    fn end(&self, here: &DomainContext) -> u64 {
        let is_ahead = here.clock() == Clock::Samples && self.0.node.state() != NodeState::Ended;
        // An audio task runs before its own quantum is computed.
        (here.sample() + 1).min(if is_ahead { self.0.trail.end() } else { u64::MAX })
    }

    fn spectrum_at(&self, here: &DomainContext, end: u64, bins: usize) -> Vec<f32> {
        bands::amplitudes(here, self.0.trail.before(end, 2 * bins))
    }

    fn bands_at(&self, here: &DomainContext, end: u64, count: usize) -> Vec<f32> {
        let bins = (self.0.rate as usize / 64).next_power_of_two();
        bands::gather(&self.spectrum_at(here, end, bins), self.0.rate, count)
    }
}

#[track_caller]
fn checked(count: usize) -> usize {
    let most = Analyser::MAX_COUNT;
    assert!((1..=most).contains(&count), "an analyser gives from 1 to {most} values, not {count}");
    count
}

impl fmt::Debug for Analyser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an analyser ({:?})", self.0.node)
    }
}
