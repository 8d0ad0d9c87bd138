//! The order of work in a quantum, in a frame or an event, and between frames or events.

use crate::context::DomainContext;
use crate::hooks::Phase;
use crate::mail::{Kind, Letter};
use crate::time::{Clock, Instant};

/// A wake that runs more than this long after its instant was heard is counted as late.
const LATE_SECONDS: f64 = 0.05;

pub fn quantum(here: &DomainContext, input: &[f32], output: &mut [f32]) {
    let end = here.runtime().config().quantum_after(here.sample());
    here.graph().take_input(input);
    here.executor.fire_timers(here);
    admit(here);
    // The quantum was opened as the last one closed, and other domains have moved on since.
    here.graph().read_mirrors();
    here.hooks.run(here, Phase::Before);
    run_tasks(here, end);
    here.graph().render(output);
    here.reach(Instant::at(end));
    here.graph().open(end);
    here.hooks.run(here, Phase::After);
}

/// Makes one frame or event. Those between it and the last one made merge into it.
pub fn tick(here: &DomainContext, tick: u64, instant: Instant, begin: impl FnOnce(&DomainContext)) {
    let (sample, skipped) = (instant.sample(), tick - here.next_tick.replace(tick + 1));
    here.tick.set(tick);
    here.graph().catch_up(skipped);
    here.reach(instant);
    here.edges_seen.borrow_mut().clear();
    here.graph().open(sample);
    here.executor.fire_timers(here);
    here.contain("an event's delivery", || begin(here));
    here.executor.fire_event_timers(here, tick);
    here.hooks.run(here, Phase::Before);
    run_tasks(here, sample + 1);
    here.graph().render(&mut []);
    here.hooks.run(here, Phase::After);
}

/// Runs a frame or event domain up to just before `end`. Mail reaches a frame domain only on its
/// frames, and an event domain at the sender's instant.
pub fn between_ticks(here: &DomainContext, end: u64) {
    // Emptying the slots keeps them free, however far apart the frames are.
    collect(here);
    open_letters(here, |letter| letter.kind == Kind::News);
    while here.clock() == Clock::Events {
        admit(here);
        if here.step_asked.take() {
            run_tasks(here, here.sample() + 1);
            tick(here, here.next_tick.get(), Instant::at(here.sample()), |_| ());
        }
        let first = here.inbox.borrow().iter().map(|letter| letter.sent.sample()).min();
        let Some(due) = first.filter(|&due| due < end) else { break };
        run_until(here, due, due);
    }
    if end > here.sample() {
        run_until(here, end, end - 1);
    }
}

/// Runs the tasks due before `end`, then moves on to `sample` if that is later than the last of them.
fn run_until(here: &DomainContext, end: u64, sample: u64) {
    if end > here.sample() {
        run_tasks(here, end);
    }
    if sample > here.sample() {
        here.reach(Instant::at(sample));
        here.executor.fire_timers(here);
    }
}

/// Lets in the wakes and edits from other threads that are due.
pub fn admit(here: &DomainContext) {
    if here.diary.is_kept() {
        here.diary.take_wakes(here);
    } else {
        // Values and wakes first: whatever their sender edited before them is then in the slots.
        here.landed.admit_outside();
        here.executor.take_wakes(here, here.address().port());
    }
    collect(here);
    // A step comes between the edits sent before it and those sent after.
    open_letters(here, |letter| {
        here.clock() == Clock::Samples
            || !here.step_asked.get() && here.arrival(letter.sent).is_none()
    });
    open_timed(here);
}

/// Moves what has been sent to the inbox. With a journal, that is what came before the turn began.
fn collect(here: &DomainContext) {
    let mut inbox = here.inbox.borrow_mut();
    if here.diary.is_kept() {
        inbox.append(&mut here.diary.arrived.borrow_mut());
    } else {
        here.address().port().collect(&mut inbox);
    }
}

/// Keeps the slots free while time stands. Of one domain's admissions in a row, the last says it all.
pub fn stand_by(here: &DomainContext) {
    let known = here.inbox.borrow().len();
    collect(here);
    let mut inbox = here.inbox.borrow_mut();
    for letter in inbox.split_off(known) {
        inbox.pop_back_if(|last| {
            matches!(letter.kind, Kind::Admission(_)) && last.kind == letter.kind
        });
        inbox.push_back(letter);
    }
}

/// Runs the edits that have waited for the sample which audio has reached.
fn open_timed(here: &DomainContext) {
    let next = || here.timed.borrow_mut().pop_front_if(|letter| letter.lands <= here.sample());
    while let Some(letter) = next() {
        here.contain("an edit", || (letter.edit)(here));
    }
}

/// Runs the edits that are due, in order, and keeps the rest in theirs.
fn open_letters(here: &DomainContext, is_due: impl Fn(&Letter) -> bool) {
    let waiting = here.inbox.borrow().len();
    for _ in 0..waiting {
        let Some(letter) = here.inbox.borrow_mut().pop_front() else { break };
        // Only the input domain times its letters, and never for an earlier sample than before.
        if letter.lands > 0 {
            here.timed.borrow_mut().push_back(letter);
        } else if is_due(&letter) {
            here.contain("an edit", || (letter.edit)(here));
        } else {
            here.inbox.borrow_mut().push_back(letter);
        }
    }
}

/// Runs tasks in time order, for every sample before `end`. On one sample, waits for a time come
/// before waits for a node, since what those tasks do may change the node's value there.
fn run_tasks(here: &DomainContext, end: u64) {
    let config = here.runtime().config();
    let late = (LATE_SECONDS * f64::from(config.rate)) as u64 + config.quantum as u64;
    loop {
        here.executor.run_ready(here);
        if here.graph().spread_endings() {
            continue;
        }
        let letter = here.timed.borrow().front().map(|it| it.lands).filter(|&lands| lands < end);
        let timer = here.executor.next_timer(here, letter.unwrap_or(end)).or(letter);
        let edge = here.graph().next_edge(here.sample(), timer.unwrap_or(end));
        let Some(sample) = edge.or(timer) else { return };
        if sample != here.sample() {
            here.reach(Instant::at(sample));
        }
        here.executor.fire_timers(here);
        if letter == Some(sample) {
            open_timed(here);
        } else if edge.is_some() {
            here.graph().fire_watches(sample);
            here.executor.restore_order();
        } else if end - sample > late {
            here.runtime().count_late(here.executor.ready());
        }
    }
}
