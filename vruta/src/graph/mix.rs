//! The sum of all played nodes.

use super::batch::{LANES, Wide};

/// One quantum of everything that is played. Mono nodes are summed apart from the rest, because
/// where they sound depends on the output.
pub struct Mix {
    quantum: usize,
    /// Mono nodes first, then each channel of the others.
    buses: Vec<Bus>,
}

struct Bus {
    /// Batches add lane by lane, and the lanes are summed once, at the end.
    lanes: Box<[Wide]>,
    lanes_used: bool,
    samples: Box<[f32]>,
}

impl Mix {
    pub(super) fn new(quantum: usize) -> Self {
        let mut mix = Self { quantum, buses: Vec::new() };
        mix.bus(1, 2);
        mix
    }

    /// The sum of the mono nodes.
    pub fn mono(&self) -> &[f32] {
        &self.buses[0].samples
    }

    /// The sums of the other nodes' channels: at least two.
    pub fn channels(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.buses[1..].iter().map(|bus| &*bus.samples)
    }

    /// Where a batch adds `channel` of voices that have `channels`.
    #[inline]
    pub fn lanes(&mut self, channel: usize, channels: usize) -> &mut [Wide] {
        let bus = self.bus(channel, channels);
        bus.lanes_used = true;
        &mut bus.lanes
    }

    /// Adds one node's quantum, given channel after channel.
    pub(super) fn add(&mut self, node: &[f32]) {
        let channels = node.len() / self.quantum;
        for (channel, samples) in node.chunks_exact(self.quantum).enumerate() {
            let sums = self.bus(channel, channels).samples.iter_mut();
            sums.zip(samples).for_each(|(sum, sample)| *sum += sample);
        }
    }

    pub(super) fn clear(&mut self) {
        self.buses.iter_mut().for_each(|bus| bus.samples.fill(0.0));
    }

    pub(super) fn sum_lanes(&mut self) {
        for bus in &mut self.buses {
            if std::mem::take(&mut bus.lanes_used) {
                for (sum, lanes) in bus.samples.iter_mut().zip(&mut bus.lanes) {
                    let Wide(lanes) = std::mem::take(lanes);
                    let quarter = |i: usize| (i..LANES).step_by(4).map(|i| lanes[i]).sum::<f32>();
                    let [a, b, c, d] = std::array::from_fn(quarter);
                    *sum += (a + c) + (b + d);
                }
            }
        }
    }

    #[inline]
    fn bus(&mut self, channel: usize, channels: usize) -> &mut Bus {
        let index = if channels == 1 { 0 } else { 1 + channel };
        while self.buses.len() <= index {
            let lanes = vec![Wide::default(); self.quantum].into();
            self.buses.push(Bus {
                lanes,
                lanes_used: false,
                samples: vec![0.0; self.quantum].into(),
            });
        }
        &mut self.buses[index]
    }
}
