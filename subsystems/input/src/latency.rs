//! The constant delay from an event to its sound.
//!
//! Audio has already rendered some way past what is being heard. An event can land on its own
//! sample only if it is put off by more than that lead ever is.

/// Beyond the longest lead: the time that an event may take from its device to the audio thread.
const MARGIN_SECONDS: f64 = 0.004;
/// The latency comes down again if the lead has been shorter by a margin for this long.
const WINDOW_SECONDS: f64 = 10.0;

pub struct Latency {
    samples: u64,
    is_fixed: bool,
    margin: u64,
    window: u64,
    window_ends: u64,
    longest_lead: u64,
}

impl Latency {
    /// It is `fixed` seconds, or else a quantum until a lead has been measured.
    pub fn new(fixed: Option<f64>, rate: u32, quantum: usize) -> Self {
        let samples = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        Self {
            samples: fixed.map_or(quantum as u64, samples),
            is_fixed: fixed.is_some(),
            margin: samples(MARGIN_SECONDS),
            window: samples(WINDOW_SECONDS),
            window_ends: 0,
            longest_lead: 0,
        }
    }

    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// Takes note that `rendered` samples exist as `heard` is heard.
    pub fn measure(&mut self, heard: u64, rendered: u64) {
        if self.is_fixed {
            return;
        }
        let lead = rendered.saturating_sub(heard);
        self.longest_lead = self.longest_lead.max(lead);
        if lead + self.margin / 2 > self.samples {
            self.samples = lead + self.margin;
        }
        if heard >= self.window_ends {
            if self.window_ends > 0 && self.longest_lead + 2 * self.margin < self.samples {
                self.samples = self.longest_lead + self.margin;
            }
            (self.window_ends, self.longest_lead) = (heard + self.window, lead);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_steady_while_the_device_is_and_follows_a_change_of_device() {
        let mut latency = Latency::new(None, 48_000, 64);
        let mut run = |seconds: std::ops::Range<u64>, block: u64| {
            let mut seen: Vec<_> = (seconds.start * 1000..seconds.end * 1000)
                .map(|ms| {
                    let heard = ms * 48 + ms * 7 % 40;
                    latency.measure(heard, (heard / block + 2) * block);
                    latency.samples()
                })
                .collect();
            seen.dedup();
            seen
        };
        assert_eq!(run(0..60, 1024), [2048 + 192]);
        assert_eq!(run(60..120, 256), [2048 + 192, 512 + 192]);
        assert_eq!(run(120..180, 2400), [4800 + 192]);
    }
}
