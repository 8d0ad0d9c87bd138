//! Giving a node settings that are signals, and that neither cut nor prolong its sound.

use triveni_nodes::{Block, Signal, channels, dc};
use triveni_vruta::Runtime;

/// How a node's inputs are laid out: its sound, a marker that is 1 until that ends, and its settings.
#[derive(Clone)]
pub struct Inputs {
    /// The channels of the sound.
    pub channels: usize,
    /// How many frames have passed since it ended.
    pub after: usize,
}

impl Inputs {
    /// The layout, and the signal to feed the node.
    #[track_caller]
    pub fn new(sound: &Signal, settings: impl IntoIterator<Item = Signal>) -> (Self, Signal) {
        let mut extra = vec![dc(1.0)];
        for setting in settings {
            let wide = setting.channels();
            assert!(wide == 1, "a setting must be mono, not a signal of {wide} channels");
            extra.push(setting);
        }
        (Self { channels: sound.channels(), after: 0 }, sound.beside(channels(extra)))
    }

    /// How many of a block's frames come before the sound's end. After it, settings read 0 too.
    pub fn advance(&mut self, block: &Block<'_>) -> usize {
        let fed = block.input(self.channels).partition_point(|&marker| marker > 0.0);
        self.after += block.frames() - fed;
        fed
    }

    pub fn setting<'a>(&self, block: &Block<'a>, number: usize) -> &'a [f32] {
        block.input(self.channels + 1 + number)
    }
}

/// The rate to size a node for. It must know its latency before it starts.
pub fn expected_rate() -> f64 {
    Runtime::try_current().map_or(48_000.0, |runtime| runtime.config().rate.into())
}
