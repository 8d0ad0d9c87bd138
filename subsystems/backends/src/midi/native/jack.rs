//! What is particular to JACK.
//!
//! Once its server has died, JACK's library frees every client at the next attempt to open one. So
//! no client is kept for listing, and a connection that has outlived its server is never closed.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::sleep;
use std::time::{Duration, Instant};

use midir::{MidiInput, MidiInputConnection, MidiOutputConnection};

use crate::midi::{Reading, Writing};

/// midir keeps 16 KiB of messages for the next cycle, and as much of their lengths at 8 bytes each,
/// and does not check for room. Half of that at once, and half in each quarter second, always fits.
const BURST: usize = 8000;
const BYTES_PER_SECOND: f64 = 32_000.0;
const LEAST_COST: usize = 8;
/// Longer than a cycle, so that the last messages leave before their port is closed.
const LINGER: Duration = Duration::from_millis(120);

/// Counts the times that the server was found missing.
#[derive(Clone, Default)]
pub struct Driver(Arc<AtomicU64>);

impl Driver {
    pub const KEEPS_CLIENTS: bool = false;

    pub fn client<T>(&self, new: impl FnOnce() -> Option<T>) -> Result<T, String> {
        new().ok_or_else(|| {
            self.0.fetch_add(1, Relaxed);
            "there is no MIDI without a JACK server; start one, or build without the `jack` feature"
                .into()
        })
    }

    pub fn reading(&self, connection: MidiInputConnection<()>) -> Reading {
        Box::new(self.guard(connection, Duration::ZERO))
    }

    pub fn writing(&self, connection: MidiOutputConnection) -> Writing {
        let (mut guard, mut drained) = (self.guard(connection, LINGER), Instant::now());
        let time_for = |bytes: usize| Duration::from_secs_f64(bytes as f64 / BYTES_PER_SECOND);
        Box::new(move |bytes| {
            if bytes.len() > BURST {
                return Err(format!(
                    "JACK takes messages of up to {BURST} bytes, not {}",
                    bytes.len()
                ));
            }
            let now = Instant::now();
            drained = drained.max(now) + time_for(bytes.len().max(LEAST_COST));
            sleep((drained - now).saturating_sub(time_for(BURST)));
            guard.living().map_or(Ok(()), |it| it.send(bytes)).map_err(|error| error.to_string())
        })
    }

    fn guard<T>(&self, connection: T, linger: Duration) -> Guard<T> {
        Guard {
            connection: Some(connection),
            driver: self.clone(),
            misses: self.0.load(Relaxed),
            linger,
        }
    }
}

struct Guard<T> {
    connection: Option<T>,
    driver: Driver,
    /// The driver's count when it was opened.
    misses: u64,
    linger: Duration,
}

impl<T> Guard<T> {
    fn living(&mut self) -> Option<&mut T> {
        self.connection.as_mut().filter(|_| self.driver.0.load(Relaxed) == self.misses)
    }
}

impl<T> Drop for Guard<T> {
    fn drop(&mut self) {
        sleep(self.linger);
        if self.living().is_none()
            || self.driver.client(|| MidiInput::new(super::LINK).ok()).is_err()
        {
            std::mem::forget(self.connection.take());
        }
    }
}
