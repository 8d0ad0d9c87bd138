//! Random programs, run by the engine and by a plain model of the timing rules in `docs/time.md`.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use proptest::prelude::*;

use crate::bench::*;

const QUANTUM: u64 = 64;
const FRAME: u64 = 200;
const LENGTH: u64 = 40 * QUANTUM;
const CHANNELS: usize = 2;

#[derive(Clone, Copy, Debug)]
enum Op {
    Samples(u64),
    Frames(u64),
    Quanta(u64),
    Send(usize),
    /// Each task listens to one channel.
    Receive,
    Hop(Domain),
    Cancel(usize),
}

type Program = Vec<(Domain, Vec<Op>)>;

/// A finished operation: its sample and domain, its task and place, and whose value it received.
type Entry = (u64, (Domain, usize, usize, Option<usize>));

fn programs() -> impl Strategy<Value = Program> {
    let domain = || prop::sample::select(&[AUDIO, GRAPHICS, INPUT][..]);
    // Few lengths, so that tasks often fall due together.
    let op = prop_oneof![
        5 => prop::sample::select(&[0, 1, 8, 56, 63, 64, 136, 200][..]).prop_map(Op::Samples),
        1 => (1..3u64).prop_map(Op::Frames),
        1 => (1..3u64).prop_map(Op::Quanta),
        4 => (0..CHANNELS).prop_map(Op::Send),
        4 => Just(Op::Receive),
        3 => domain().prop_map(Op::Hop),
        1 => (0..12usize).prop_map(Op::Cancel),
    ];
    prop::collection::vec((domain(), prop::collection::vec(op, 0..20)), 1..8)
}

fn run_engine(program: &Program) -> Vec<Entry> {
    let trace = Trace::new();
    render_with(mono().fps(RATE / FRAME as f64), LENGTH as usize, || {
        let channels: [Broadcast<usize>; CHANNELS] = Default::default();
        let handles = Arc::new(OnceLock::<Vec<TaskHandle>>::new());
        let tasks = program.iter().cloned().enumerate().map(|(id, (first, ops))| {
            let (channels, handles, trace) = (channels.clone(), handles.clone(), trace.clone());
            let (mut receiver, mut domain) = (channels[id % CHANNELS].subscribe(), first);
            let task = async move {
                for (place, op) in ops.into_iter().enumerate() {
                    let mut received = None;
                    match op {
                        Op::Samples(n) => SampleDelay(n).await,
                        Op::Frames(n) => FrameDelay(n).await,
                        Op::Quanta(n) => BufferDelay(n).await,
                        Op::Send(channel) => channels[channel].send(id),
                        Op::Receive => received = receiver.next().await,
                        Op::Hop(to) => {
                            hop(to).await;
                            domain = to;
                        }
                        Op::Cancel(other) => handles
                            .get()
                            .unwrap()
                            .get(other)
                            .into_iter()
                            .for_each(TaskHandle::cancel),
                    }
                    trace.note((domain, id, place, received));
                }
            };
            spawn(first, task).handle()
        });
        handles.set(tasks.collect()).unwrap();
    });
    trace.take()
}

#[derive(Clone, Copy, PartialEq)]
enum Waiting {
    No,
    Until(u64),
    ForValue,
    /// On its way to its domain, or over.
    Away,
}

struct ModelTask {
    domain: Domain,
    ops: Vec<Op>,
    place: usize,
    waiting: Waiting,
    /// Whether the operation at `place` has done its waiting.
    has_waited: bool,
    since: u64,
    is_cancelled: bool,
    /// Who sent each value, from which domain, and when.
    values: Vec<(usize, Domain, u64)>,
}

enum Letter {
    Arrive(usize),
    Cancel(usize),
}

#[derive(Default)]
struct Model {
    tasks: Vec<ModelTask>,
    letters: Vec<(Domain, u64, Letter)>,
    waits: u64,
    trace: Vec<Entry>,
}

/// When what one domain does on a sample reaches another.
fn landing(from: Domain, to: Domain, sample: u64) -> u64 {
    match to {
        _ if to == from => 0,
        AUDIO => (sample / QUANTUM + 1) * QUANTUM,
        GRAPHICS => sample.next_multiple_of(FRAME),
        _ => sample,
    }
}

impl ModelTask {
    fn arrived_value(&self, now: u64) -> Option<usize> {
        self.values.iter().position(|&(_, from, sent)| landing(from, self.domain, sent) <= now)
    }
}

impl Model {
    fn run(program: &Program) -> Vec<Entry> {
        let mut model = Self::default();
        for (id, (domain, ops)) in program.iter().cloned().enumerate() {
            let (waiting, values) = (Waiting::Away, Vec::new());
            model.tasks.push(ModelTask {
                domain,
                ops,
                place: 0,
                waiting,
                has_waited: false,
                since: 0,
                is_cancelled: false,
                values,
            });
            model.letters.push((domain, 0, Letter::Arrive(id)));
        }
        for quantum in (0..LENGTH).step_by(QUANTUM as usize) {
            (quantum..quantum + QUANTUM).for_each(|now| model.settle(AUDIO, now));
            for now in quantum..quantum + QUANTUM {
                [INPUT, GRAPHICS, INPUT].into_iter().for_each(|domain| model.settle(domain, now));
            }
        }
        model.trace
    }

    /// Runs all that is due in one domain on one sample.
    fn settle(&mut self, here: Domain, now: u64) {
        let mut takes_mail = here != GRAPHICS || now.is_multiple_of(FRAME);
        loop {
            let is_due = |task: &ModelTask| match task.waiting {
                Waiting::Until(sample) => sample <= now,
                Waiting::ForValue => takes_mail && task.arrived_value(now).is_some(),
                Waiting::No | Waiting::Away => false,
            };
            let mut due: Vec<usize> = (0..self.tasks.len())
                .filter(|&id| self.tasks[id].domain == here && is_due(&self.tasks[id]))
                .collect();
            due.sort_by_key(|&id| self.tasks[id].since);
            let landed: Vec<_> = self
                .letters
                .extract_if(.., |(to, at, _)| takes_mail && *to == here && *at <= now)
                .collect();
            for (_, _, letter) in landed {
                match letter {
                    Letter::Arrive(id) => due.push(id),
                    Letter::Cancel(id) => self.cancel(id, here, now),
                }
            }
            if due.is_empty() {
                return;
            }
            takes_mail = false;
            due.iter().for_each(|&id| self.tasks[id].waiting = Waiting::No);
            let mut ready = VecDeque::from(due);
            while let Some(id) = ready.pop_front() {
                self.give_turn(id, now, &mut ready);
            }
        }
    }

    fn cancel(&mut self, id: usize, here: Domain, now: u64) {
        match self.tasks.get_mut(id) {
            Some(task) if task.domain == here => task.is_cancelled = true,
            Some(task) => self.letters.push((
                task.domain,
                landing(here, task.domain, now),
                Letter::Cancel(id),
            )),
            None => {}
        }
    }

    fn give_turn(&mut self, id: usize, now: u64, ready: &mut VecDeque<usize>) {
        let (here, is_cancelled) = (self.tasks[id].domain, self.tasks[id].is_cancelled);
        while let Some(&op) = self.tasks[id].ops.get(self.tasks[id].place).filter(|_| !is_cancelled)
        {
            let (task, mut received) = (&mut self.tasks[id], None);
            match op {
                Op::Receive => match task.arrived_value(now) {
                    Some(first) => received = Some(task.values.remove(first).0),
                    None => task.waiting = Waiting::ForValue,
                },
                _ if task.has_waited => {}
                Op::Samples(n) => task.waiting = Waiting::Until(now + n),
                Op::Frames(n) => task.waiting = Waiting::Until((now / FRAME + n) * FRAME),
                Op::Quanta(n) => task.waiting = Waiting::Until((now / QUANTUM + n) * QUANTUM),
                Op::Hop(to) if to == here => {}
                Op::Hop(to) => {
                    (task.domain, task.waiting) = (to, Waiting::Away);
                    self.letters.push((to, landing(here, to, now), Letter::Arrive(id)));
                }
                Op::Cancel(other) => self.cancel(other, here, now),
                Op::Send(channel) => {
                    for (other, task) in
                        self.tasks.iter_mut().enumerate().skip(channel).step_by(CHANNELS)
                    {
                        task.values.push((id, here, now));
                        if task.domain == here && task.waiting == Waiting::ForValue {
                            task.waiting = Waiting::No;
                            ready.push_back(other);
                        }
                    }
                }
            }
            let task = &mut self.tasks[id];
            task.has_waited = task.waiting != Waiting::No;
            if task.has_waited {
                self.waits += 1;
                task.since = self.waits;
                return;
            }
            self.trace.push((now, (here, id, task.place, received)));
            task.place += 1;
        }
        self.tasks[id].waiting = Waiting::Away;
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn random_programs_give_the_models_trace(program in programs()) {
        prop_assert_eq!(run_engine(&program), Model::run(&program));
    }
}
