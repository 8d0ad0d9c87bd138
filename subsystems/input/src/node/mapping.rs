//! From a source's own values to the ones that a piece wants.

use triveni_nodes::Signal;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    pub from: (f32, f32),
    pub to: (f32, f32),
    /// Whether equal moves give equal ratios, rather than equal steps.
    pub is_exponential: bool,
}

impl Mapping {
    pub fn apply(self, value: f32) -> f32 {
        let (from, (low, high)) = (self.from, self.to);
        let part = ((value - from.0) / (from.1 - from.0)).clamp(0.0, 1.0);
        match part {
            1.0 => high,
            _ if self.is_exponential => low * (high / low).powf(part),
            _ => low + (high - low) * part,
        }
    }

    pub fn undo(self, value: f32) -> f32 {
        let (from, (low, high)) = (self.from, self.to);
        let value = value.clamp(low.min(high), low.max(high));
        let part = match self.is_exponential {
            _ if low == high => 0.0,
            true => (value / low).ln() / (high / low).ln(),
            false => (value - low) / (high - low),
        };
        from.0 + (from.1 - from.0) * part
    }

    #[track_caller]
    pub fn signal(self, value: Signal) -> Signal {
        let (from, (low, high)) = (self.from, self.to);
        let centred = (value - from.0.midpoint(from.1)) * (2.0 / (from.1 - from.0));
        if self.is_exponential { centred.exp_range(low, high) } else { centred.range(low, high) }
    }
}
