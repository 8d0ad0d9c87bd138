//! Automation, as ramps from knot to knot.

use std::collections::BTreeMap;

use triveni_nodes::Param;

use super::Stage;
use crate::song::{Arrangement, LaneCurve, Leg};
use crate::ticks::{BEAT, NEVER, Tick};

/// A ramp is fixed in samples, so a change of tempo shows only at the next knot.
pub const LONGEST_RAMP: Tick = BEAT / 16;
/// Knots are no closer than this, except at the steep start of a logarithmic curve.
const SHORTEST_RAMP: Tick = BEAT / 2048;
/// With this many knots, a curve is within a thousandth of its height.
const KNOTS: Tick = 32;
const STEEP_KNOTS: Tick = 256;

#[derive(Default)]
pub struct Lanes {
    params: BTreeMap<String, Param>,
    /// One for each of the arrangement's lanes that has a parameter.
    playing: BTreeMap<String, Lane>,
}

struct Lane {
    place: usize,
    param: Param,
    leg: Option<Leg>,
    due: Tick,
    is_edited: bool,
}

impl Lanes {
    pub fn bind(&mut self, params: impl IntoIterator<Item = (String, Param)>, song: &Arrangement) {
        for (target, param) in params {
            self.playing.remove(&target);
            self.params.insert(target, param);
        }
        self.edited(song);
    }

    pub fn targets(&self) -> impl Iterator<Item = &str> {
        self.params.keys().map(String::as_str)
    }

    pub fn knows(&self, target: &str) -> bool {
        self.params.contains_key(target)
    }

    pub fn edited(&mut self, song: &Arrangement) {
        let mut old = std::mem::take(&mut self.playing);
        for (place, lane) in song.lanes.iter().enumerate() {
            if let Some(param) = self.params.get(&lane.target).cloned() {
                let (leg, due) =
                    old.remove(&lane.target).map_or((None, NEVER), |it| (it.leg, it.due));
                let playing = Lane { place, param, leg, due, is_edited: true };
                self.playing.insert(lane.target.clone(), playing);
            }
        }
    }

    pub fn jump(&mut self, at: Tick) {
        self.playing.values_mut().for_each(|lane| (lane.leg, lane.due) = (None, at));
    }

    /// Stops each parameter that is on its way.
    pub fn hold(&mut self, position: Tick) {
        for lane in self.playing.values_mut() {
            if let Some(leg) = lane.leg.take().filter(|leg| leg.curve != LaneCurve::Stepped) {
                lane.param.set(leg.value(position));
            }
        }
    }

    pub fn perform(&mut self, stage: &Stage<'_>) -> Tick {
        self.playing.values_mut().map(|lane| lane.perform(stage)).min().unwrap_or(NEVER)
    }
}

impl Lane {
    fn perform(&mut self, stage: &Stage<'_>) -> Tick {
        let lane = &stage.song.lanes[self.place];
        if std::mem::take(&mut self.is_edited) && !stage.clock.is_due(self.due) {
            let now = stage.clock.now;
            if lane.leg_at(now - stage.origin) != self.leg {
                self.due = now;
            }
        }
        while stage.clock.is_due(self.due) {
            let position = self.due - stage.origin;
            let old = std::mem::replace(&mut self.leg, lane.leg_at(position));
            self.due = NEVER;
            let Some(leg) = self.leg else { break };
            if old != self.leg {
                self.param.set(leg.value(position));
            }
            let Some(ends) = leg.ends else { break };
            let knot = next_knot(&leg, ends - leg.begins, position);
            self.due = stage.origin + knot;
            if leg.curve != LaneCurve::Stepped {
                stage.clock.ramp(&self.param, leg.value(knot), self.due);
            }
        }
        self.due
    }
}

fn next_knot(leg: &Leg, length: Tick, position: Tick) -> Tick {
    let done = position - leg.begins;
    let step = match leg.curve {
        LaneCurve::Stepped => return leg.begins + length,
        LaneCurve::Linear => LONGEST_RAMP,
        LaneCurve::Logarithmic => {
            // Knots at even steps of the value.
            let root = (done as f64 / length as f64).sqrt() + 1.0 / STEEP_KNOTS as f64;
            let step = (root * root * length as f64) as Tick - done;
            step.max(SHORTEST_RAMP.min(done)).max(SHORTEST_RAMP / 16)
        }
        LaneCurve::Exponential | LaneCurve::SCurve => (length / KNOTS).max(SHORTEST_RAMP),
    };
    (position + step.min(LONGEST_RAMP)).min(leg.begins + length)
}
