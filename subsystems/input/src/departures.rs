//! Holding what goes out until its instant is heard.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use triveni_vruta::{Runtime, Time};

use crate::Request;

/// How many requests are held. Past that, the earliest leave before their time.
const MOST_HELD: usize = 65_536;

/// Timed requests, each held until its sample is heard. That is worked out afresh from the sound
/// device's clock each time, so a device that runs fast or slow builds up no error.
pub struct Departures {
    runtime: Arc<Runtime>,
    held: BTreeMap<(u64, u64), Request>,
    added: u64,
}

impl Departures {
    #[doc(hidden)]
    pub fn new(runtime: Arc<Runtime>) -> Self {
        Self { runtime, held: BTreeMap::new(), added: 0 }
    }

    /// Holds a request until `time` is heard. Those of one instant keep their order.
    pub fn add(&mut self, request: Request, time: Time) {
        self.added += 1;
        self.held.insert((time.samples(), self.added), request);
    }

    /// How long after `now` the next one is due, if there is one and that can be told yet.
    pub fn time_until_due(&self, now: Instant) -> Option<Duration> {
        let (&(sample, _), _) = self.held.first_key_value()?;
        self.runtime.heard().time_until(sample, now)
    }

    /// Takes the earliest request, if it is due by `now`.
    pub fn take_due(&mut self, now: Instant) -> Option<Request> {
        let is_due = self.held.len() > MOST_HELD || self.time_until_due(now)?.is_zero();
        is_due.then(|| self.held.pop_first())?.map(|(_, request)| request)
    }
}
