//! A host for one backend, whose devices are simulated but whose threads are real.

use std::time::{Duration, Instant};

use triveni::Subsystems;
use triveni::host::Feeder;
use triveni_backends::Ports;

use crate::bench::*;

pub struct Host {
    parts: Subsystems,
    ports: Box<dyn Ports>,
    pub log: String,
}

impl Host {
    pub fn start<T>(
        backend: impl FnOnce(Feeder) -> Box<dyn Ports>,
        compose: impl FnOnce() -> T,
    ) -> (Self, T) {
        let mut engine = Engine::new(mono()).unwrap();
        let (composed, parts) = (engine.enter(compose), engine.split());
        let mut host = Self { ports: backend(parts.input.feeder()), parts, log: String::new() };
        host.turn();
        (host, composed)
    }

    pub fn turn(&mut self) {
        for outgoing in self.parts.monitor.outgoing() {
            match outgoing {
                Outgoing::Request(request) | Outgoing::Timed(request, _) => {
                    self.log.extend(self.ports.serve(&request).err());
                }
                Outgoing::Log(line) => self.log += &format!("{line}\n"),
                other => panic!("{other:?}"),
            }
        }
        self.parts.input.advance(Instant::now());
    }

    /// The limit only keeps a broken build from hanging the tests.
    #[track_caller]
    pub fn until(&mut self, mut is_done: impl FnMut(&Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            assert!(began.elapsed().as_secs() < 60, "it never happened; the log is {:?}", self.log);
            std::thread::sleep(Duration::from_millis(1));
            self.turn();
        }
    }

    #[track_caller]
    pub fn hear(&mut self, text: &str) {
        self.until(|host| host.log.contains(text));
    }

    #[track_caller]
    pub fn next<T>(&mut self, stream: &mut Receiver<T>) -> T {
        let mut next = None;
        self.until(|_| {
            next = stream.drain().next();
            next.is_some()
        });
        next.unwrap()
    }

    pub fn malformed(&self) -> u64 {
        self.parts.monitor.stats().bad_packets
    }

    pub fn close(&mut self) {
        self.turn();
        self.ports.close();
    }
}
