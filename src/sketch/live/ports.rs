//! The thread that serves a live piece's requests, each when its instant is heard.

use std::mem::{Discriminant, discriminant};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use triveni_backends::{Ports, ports_for};
use triveni_input::{Departures, Request};
use triveni_vruta::LogLevel;

use super::controls::ControlDesk;
use crate::{Monitor, Result};

/// How often it looks for new requests. Audio's come early, so they still leave on time.
const LOOK_EVERY: Duration = Duration::from_millis(1);
/// How long the end of a run waits for the last messages to go out.
const CLOSE_PATIENCE: Duration = Duration::from_secs(2);

type Kind = Discriminant<Request>;

pub struct Dispatcher {
    monitor: Monitor,
    departures: Departures,
    /// For each kind of request so far, its backend, if this program has one.
    backends: Vec<(Kind, Option<Box<dyn Ports>>)>,
}

/// Nothing is sent on these. Each says what it has to by hanging up.
pub struct Dispatching {
    running: Sender<()>,
    closed: Receiver<()>,
}

impl Dispatcher {
    pub fn new(monitor: Monitor) -> Self {
        Self { departures: monitor.departures(), monitor, backends: Vec::new() }
    }

    pub fn serve(&mut self, request: &Request) -> Result<()> {
        let kind = discriminant(request);
        let known = self.backends.iter().position(|(served, _)| *served == kind);
        if known.is_none() {
            let feeder = self.monitor.0.switchboard.feeder();
            let backend = match request {
                Request::Control(_) => Ok(Box::new(ControlDesk::new(self.monitor.clone())) as _),
                _ => ports_for(request, feeder),
            };
            let missing = backend.as_ref().err().copied();
            self.backends.push((kind, backend.ok()));
            if let Some(feature) = missing {
                return Err(
                    format!("this piece was built without Triveni's `{feature}` feature").into()
                );
            }
        }
        let index = known.unwrap_or(self.backends.len() - 1);
        Ok(self.backends[index].1.as_mut().map_or(Ok(()), |backend| backend.serve(request))?)
    }

    /// Serves what `compose` asked for, so that a port that is taken ends the run before it begins,
    /// and then goes on on a thread of its own.
    pub fn start(mut self) -> Result<Dispatching> {
        while let Some(request) = self.next_untimed() {
            self.serve(&request)?;
        }
        let ((running, stopped), (closing, closed)) = (mpsc::channel::<()>(), mpsc::channel());
        thread::Builder::new().name("triveni ports".into()).spawn(move || {
            loop {
                self.round();
                let nap = self.departures.time_until_due(Instant::now()).unwrap_or(LOOK_EVERY);
                if stopped.recv_timeout(nap.min(LOOK_EVERY)) != Err(RecvTimeoutError::Timeout) {
                    break;
                }
            }
            self.round();
            self.backends.iter_mut().flat_map(|(_, backend)| backend).for_each(|it| it.close());
            drop(closing);
        })?;
        Ok(Dispatching { running, closed })
    }

    /// The next request that is to be served at once. Timed ones that come before it are held.
    fn next_untimed(&mut self) -> Option<Request> {
        // A bound, so that a piece that sends without pause cannot hold up what is due.
        for _ in 0..16_384 {
            match self.monitor.0.switchboard.next_request()? {
                (request, Some(time)) => self.departures.add(request, time),
                (request, None) => return Some(request),
            }
        }
        None
    }

    fn round(&mut self) {
        while let Some(request) =
            self.departures.take_due(Instant::now()).or_else(|| self.next_untimed())
        {
            if let Err(error) = self.serve(&request) {
                self.monitor.0.runtime.log(LogLevel::Error, format_args!("{error}"));
            }
        }
    }
}

impl Dispatching {
    /// Sends what is due, and closes the ports.
    pub fn close(self) {
        drop(self.running);
        let _: std::result::Result<(), _> = self.closed.recv_timeout(CLOSE_PATIENCE);
    }
}
