//! Windows' events on their way to the input thread. The event loop must not wait for that thread,
//! where a task may be stuck, or the windows could not be closed.

use std::collections::VecDeque;
use std::sync::mpsc::TrySendError;
use std::time::Instant;

use triveni_backends::picture::Owner;
use triveni_input::{Event, WindowEvent};
use triveni_vruta::LogLevel;

use super::windows::Events;
use crate::sketch::console::tell;

/// How many events wait here while the input thread's own queue is full. Beyond that only releases
/// are kept, and beyond twice that nothing.
const WAITING_EVENTS: usize = 4096;

pub struct Relay<'a> {
    events: Events,
    waiting: VecDeque<(Event, Instant)>,
    is_over: &'a dyn Fn() -> bool,
}

impl<'a> Relay<'a> {
    pub fn new(events: Events, is_over: &'a dyn Fn() -> bool) -> Self {
        Self { events, waiting: VecDeque::new(), is_over }
    }

    fn flush(&mut self) {
        while let Some(event) = self.waiting.pop_front() {
            if let Err(TrySendError::Full(event)) = self.events.try_send(event) {
                return self.waiting.push_front(event);
            }
        }
    }
}

impl Owner for Relay<'_> {
    fn is_over(&mut self) -> bool {
        self.flush();
        (self.is_over)()
    }

    fn tell(&mut self, window: u32, event: WindowEvent) {
        use WindowEvent::{ButtonUp, Closed, Focused, KeyUp, TouchUp};
        let is_release =
            matches!(event, KeyUp(_) | ButtonUp(..) | TouchUp(_) | Focused(false) | Closed);
        if self.waiting.len() < WAITING_EVENTS * (1 + usize::from(is_release)) {
            self.waiting.push_back((Event::Window { window, event }, Instant::now()));
        }
        self.flush();
    }

    fn warn(&mut self, text: &str) {
        tell(LogLevel::Warning, text);
    }
}

#[cfg(test)]
mod tests {
    use triveni_input::KeyCode;

    use super::*;

    #[test]
    fn a_stuck_input_thread_gets_the_events_in_order_later_and_no_release_is_lost() {
        let (events, taken) = std::sync::mpsc::sync_channel(1);
        let mut relay = Relay::new(events, &|| false);
        (0..10_000).for_each(|window| relay.tell(window, WindowEvent::Typed('a')));
        relay.tell(4097, WindowEvent::KeyUp(KeyCode::A));
        let next = || taken.try_recv().ok().filter(|_| !relay.is_over());
        let number = |(event, _)| if let Event::Window { window, .. } = event { window } else { 0 };
        assert!(std::iter::from_fn(next).map(number).eq(0..=4097));
    }
}
