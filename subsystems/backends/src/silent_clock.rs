//! A stand-in for a sound device, which keeps time and makes no sound.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use crate::Baton;

/// How far ahead of the clock it renders, beyond one block.
const LEAD: Duration = Duration::from_millis(5);
/// After a stall longer than this, it goes on from the present instead of catching up in a burst.
const STALL: Duration = Duration::from_millis(250);

/// Drives the audio domain from the system's monotonic clock, until it is dropped.
pub struct SilentClock {
    baton: Baton,
    stop: Arc<AtomicBool>,
}

impl SilentClock {
    /// Starts the thread, which renders `block` frames at a time once it is given an engine.
    pub fn start(block: usize) -> io::Result<Self> {
        let clock = Self { baton: Baton::default(), stop: Arc::default() };
        let (baton, stop) = (clock.baton.clone(), clock.stop.clone());
        thread::Builder::new().name("triveni audio".into()).spawn(move || {
            let (mut output, mut due) = (Vec::new(), Instant::now());
            while !stop.load(Relaxed) {
                if due.elapsed() > STALL {
                    due = Instant::now();
                }
                let lasts = baton.with(|audio| {
                    output.resize(block * audio.channels(), 0.0);
                    audio.process(&mut output, due + LEAD);
                    Duration::from_secs_f64(block as f64 / f64::from(audio.rate()))
                });
                due += lasts.unwrap_or(LEAD);
                thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        })?;
        Ok(clock)
    }

    /// Where it looks for its engine.
    pub fn baton(&self) -> &Baton {
        &self.baton
    }
}

impl Drop for SilentClock {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
    }
}
