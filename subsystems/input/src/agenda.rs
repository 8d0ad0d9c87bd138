//! The events that wait for a time in the future.

use std::collections::BTreeMap;

use crate::Event;
use crate::backlog::Pressure;

/// How many events wait, and how many bytes they may hold. Releases have as much room again.
const MOST_EVENTS: usize = 65_536;
const MOST_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Agenda {
    /// Releases are on the second, where a flood of other events cannot push them out.
    shelves: [Shelf; 2],
    arrivals: u64,
}

#[derive(Default)]
struct Shelf {
    /// By the sample on which each is heard, then by their order of arrival.
    events: BTreeMap<(u64, u64), Event>,
    bytes: usize,
}

impl Agenda {
    /// Says how many of the furthest were dropped to make room.
    pub fn add(&mut self, event: Event, lands: u64) -> usize {
        let shelf = &mut self.shelves[usize::from(has_release(&event))];
        self.arrivals += 1;
        shelf.bytes += event.weight();
        shelf.events.insert((lands, self.arrivals), event);
        let before = shelf.events.len();
        while shelf.events.len() > MOST_EVENTS || shelf.bytes > MOST_BYTES {
            shelf.bytes -= shelf.events.pop_last().map_or(0, |(_, last)| last.weight());
        }
        before - shelf.events.len()
    }

    /// The sample on which the first is heard.
    pub fn first(&self) -> Option<u64> {
        self.shelves.iter().filter_map(Shelf::first).min().map(|(lands, _)| lands)
    }

    /// Takes the first, with that sample.
    pub fn take(&mut self) -> Option<(Event, u64)> {
        let filled = self.shelves.iter_mut().filter(|shelf| !shelf.events.is_empty());
        let shelf = filled.min_by_key(|shelf| shelf.first())?;
        let ((lands, _), event) = shelf.events.pop_first()?;
        shelf.bytes -= event.weight();
        Some((event, lands))
    }
}

impl Shelf {
    fn first(&self) -> Option<(u64, u64)> {
        self.events.keys().next().copied()
    }
}

fn has_release(event: &Event) -> bool {
    let is_release = |pressure| matches!(pressure, Pressure::Release(_));
    match event {
        Event::OscBundle(events) => events.iter().any(|event| is_release(event.pressure())),
        event => is_release(event.pressure()),
    }
}
