//! Keeping sounds and settings within their ranges.

use triveni_nodes::{Bus, Signal, dc};

/// 120 dB over full scale, which no mix needs and no useful gain takes to infinity.
const HIGHEST: f32 = 1e6;

/// What a bus holds, clipped. A voice that diverges is finite for a while before it is silenced, and
/// would otherwise overflow, and so end, the voices that carry it.
pub fn bounded(bus: &Bus) -> Signal {
    dc(bus).clip(-HIGHEST, HIGHEST)
}

/// A setting kept in its range. As the bound of `max`, NaN does nothing, and so gives the lowest value.
#[track_caller]
pub fn within(setting: Signal, lowest: f32, highest: f32) -> Signal {
    dc(lowest).max(setting).min(highest)
}
