//! The work that an engine does beyond its three domains: background jobs, the chores of its
//! nodes, and domains that the piece adds.
//!
//! Each can be asked for from the audio thread, which cannot start a thread, so it goes on a
//! lock-free list. The [`Crew`] empties that list: between quanta while the engine is stepped by
//! hand, and on a thread of its own once it is live.

mod background;
mod chore;
mod domains;
mod workers;

use std::sync::Arc;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crossbeam_utils::atomic::AtomicCell;

pub use background::background;
pub use chore::Chore;

use crate::context::DomainContext;
use crate::log::LogLevel;
use crate::raw::swap_cell;
use crate::raw::wake_list::{Linked, WakeList};
use crate::runtime::Runtime;
use crate::subsystem::SubsystemHandle;
use workers::{Job, Workers};

/// How often the crew's thread drops retired values, and looks whether the engine is gone.
const ROUND: Duration = Duration::from_millis(10);

enum Errand {
    Job(Job),
    Chore(Job),
    Domain(SubsystemHandle),
}

/// The crew's side of the runtime.
pub struct Errands {
    list: WakeList<AtomicCell<Option<Box<Errand>>>>,
    foreman: OnceLock<Thread>,
    /// Jobs asked for and not yet finished.
    pub jobs: AtomicUsize,
}

impl Errands {
    pub fn new() -> Self {
        Self { list: WakeList::new(), foreman: OnceLock::new(), jobs: AtomicUsize::new(0) }
    }

    pub fn has_foreman(&self) -> bool {
        self.foreman.get().is_some()
    }

    /// Adds what may send edits. With a journal, that must not begin before its maker's turn is listed.
    fn add_after_turn(&self, errand: Errand) {
        let mut errand = Some(errand);
        DomainContext::if_journaled(|here| {
            let errand = errand.take();
            here.diary
                .defer(|here| errand.into_iter().for_each(|it| here.runtime().errands.add(it)));
        });
        errand.into_iter().for_each(|errand| self.add(errand));
    }

    fn add(&self, errand: Errand) {
        self.list.wake(&Linked::new(AtomicCell::new(Some(Box::new(errand)))));
        self.foreman.get().into_iter().for_each(Thread::unpark);
    }
}

/// Runs one engine's background jobs and added domains.
pub struct Crew {
    runtime: Arc<Runtime>,
    domains: Vec<SubsystemHandle>,
    jobs: Vec<Job>,
    workers: Workers,
    chores: Vec<Job>,
    /// Apart from `workers`, so that a piece's long jobs cannot hold up a stream.
    chore_workers: Workers,
}

impl Crew {
    /// The crew of an engine that is stepped by hand.
    pub fn new(runtime: Arc<Runtime>) -> Self {
        Self {
            runtime,
            domains: Vec::new(),
            jobs: Vec::new(),
            workers: Workers::default(),
            chores: Vec::new(),
            chore_workers: Workers::default(),
        }
    }

    /// The domains that the piece has added so far.
    pub fn domains(&mut self) -> &mut [SubsystemHandle] {
        self.take_errands();
        &mut self.domains
    }

    /// Runs every job and chore that has been asked for, to its end. No domain runs meanwhile, so a result
    /// lands at the same instant however long its job takes.
    pub fn finish_jobs(&mut self) {
        self.take_errands();
        if !(self.jobs.is_empty() && self.chores.is_empty()) {
            self.start_jobs();
            // A job that makes many edits would otherwise wait for a cycle that waits for it.
            for workers in [&self.workers, &self.chore_workers] {
                while !workers.wait_until_idle(Duration::from_millis(1)) {
                    self.make_room();
                }
            }
        }
        swap_cell::reclaim();
    }

    /// Empties every domain's pending slots on its behalf.
    pub fn make_room(&self) {
        self.runtime.ports().for_each(|(_, port)| port.make_room());
    }

    /// Gives the crew, and each added domain, a thread. They end when the audio domain is dropped.
    pub fn go_live(mut self) {
        let runtime = self.runtime.clone();
        start_thread(&runtime, "crew", move || {
            self.runtime.errands.foreman.get_or_init(thread::current);
            while !self.runtime.is_over() {
                self.take_errands();
                self.start_jobs();
                for mut domain in self.domains.drain(..) {
                    start_thread(&self.runtime, &domain.here.address().to_string(), move || {
                        while !domain.runtime().is_over() {
                            domain.follow(Instant::now(), |_, _| ());
                            thread::sleep(domain.nap());
                        }
                    });
                }
                swap_cell::reclaim();
                thread::park_timeout(ROUND);
            }
        });
    }

    fn take_errands(&mut self) {
        let mut newest_first = Vec::new();
        self.runtime.errands.list.take(|errand| newest_first.extend(errand.value.take()));
        for errand in newest_first.into_iter().rev() {
            match *errand {
                Errand::Job(job) => self.jobs.push(job),
                Errand::Chore(chore) => self.chores.push(chore),
                Errand::Domain(domain) => self.domains.push(domain),
            }
        }
    }

    fn start_jobs(&mut self) {
        self.chores.drain(..).for_each(|chore| self.chore_workers.run(chore));
        self.jobs.drain(..).for_each(|job| self.workers.run(job));
    }
}

fn start_thread(runtime: &Runtime, name: &str, work: impl FnOnce() + Send + 'static) {
    let name = name.replace('\0', "");
    if let Err(cause) = thread::Builder::new().name(format!("triveni {name}")).spawn(work) {
        runtime.log(LogLevel::Error, format_args!("cannot start a thread for {name}: {cause}"));
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.runtime.errands.list.close();
        self.domains.clear();
        swap_cell::reclaim();
    }
}
