//! The lights domain's side: every universe's levels, and what goes out after each cycle.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use triveni_nodes::NodeHandle;
use triveni_vruta::{AUDIO, Address, DomainContext, GRAPHICS, Hook, INPUT, after_cycle, detached};

use super::line::CHANNELS;
use super::sampler::Reading;
use super::{DmxFrame, DmxLine, LightsRequest};
use crate::{Request, Switchboard};

const DEFAULT_PRIORITY: u8 = 100;
const DEFAULT_SOURCE: &str = "Triveni";

#[derive(Default)]
struct Desk {
    boards: Vec<Board>,
    /// It is there only while it has work, so that a piece with lights can still come to an end.
    hook: Option<Hook>,
    /// The domains that the piece has added, and that have asked for a level.
    joined: Vec<Address>,
}

pub struct Board {
    pub frame: DmxFrame,
    sent: Option<DmxFrame>,
    followers: Vec<(Range<usize>, NodeHandle)>,
}

/// A domain's own copy of what was last sent.
#[derive(Default)]
struct Shown {
    levels: FxHashMap<Arc<DmxLine>, Arc<[u8; CHANNELS]>>,
    has_joined: bool,
}

/// A level from 0 to 1 as `N` bytes, the coarse one first. NaN is 0.
pub fn bytes<const N: usize>(level: f32) -> [u8; N] {
    let full = ((1u32 << (8 * N)) - 1) as f32;
    let steps = (level.clamp(0.0, 1.0) * full).round() as u32;
    std::array::from_fn(|byte| (steps >> (8 * (N - 1 - byte))) as u8)
}

impl Board {
    fn new(line: Arc<DmxLine>) -> Self {
        let (levels, source) = (Arc::new([0; CHANNELS]), DEFAULT_SOURCE.into());
        let frame = DmxFrame { line, levels, priority: DEFAULT_PRIORITY, source };
        Self { frame, sent: None, followers: Vec::new() }
    }

    pub fn set(&mut self, start: usize, bytes: &[u8]) {
        let slots = start..start + bytes.len();
        self.take_over(&slots);
        Arc::make_mut(&mut self.frame.levels)[slots].copy_from_slice(bytes);
    }

    pub fn follow(&mut self, slots: Range<usize>, node: NodeHandle) {
        self.take_over(&slots);
        self.followers.push((slots, node));
    }

    fn take_over(&mut self, slots: &Range<usize>) {
        let overlaps =
            |(own, _): &mut (Range<_>, _)| own.start < slots.end && slots.start < own.end;
        self.followers.extract_if(.., overlaps).for_each(|(_, node)| node.stop());
    }

    /// Its frame, if that has changed.
    fn next_frame(&mut self) -> Option<DmxFrame> {
        let is_new = self.sent.as_ref() != Some(&self.frame);
        is_new.then(|| self.sent.insert(self.frame.clone()).clone())
    }
}

/// Changes a universe, in the lights domain. It goes out at the end of the cycle.
pub fn change(here: &DomainContext, line: Arc<DmxLine>, work: impl FnOnce(&mut Board)) {
    with_boards(here, |boards| {
        let known = boards.iter().position(|board| board.frame.line == line);
        let index = known.unwrap_or_else(|| {
            boards.push(Board::new(line));
            boards.len() - 1
        });
        work(&mut boards[index]);
    });
}

/// Sets the channels that still follow these nodes.
pub fn take_readings(here: &DomainContext, readings: &[Reading]) {
    let identity = |node: &NodeHandle| node.as_ref().identity();
    let by_node: FxHashMap<_, _> = readings.iter().map(|it| (identity(&it.node), it)).collect();
    with_boards(here, |boards| {
        for Board { frame, followers, .. } in boards {
            followers.retain(|(slots, node)| {
                let Some(reading) = by_node.get(&identity(node)) else { return true };
                match &mut Arc::make_mut(&mut frame.levels)[slots.clone()] {
                    [only] => [*only] = bytes(reading.value),
                    pair => pair.copy_from_slice(&bytes::<2>(reading.value)),
                }
                !reading.is_last
            });
        }
    });
}

fn with_boards(here: &DomainContext, work: impl FnOnce(&mut Vec<Board>)) {
    here.local(|Desk { boards, hook, .. }| {
        work(boards);
        hook.get_or_insert_with(|| {
            let at_end = || DomainContext::current("lights", send);
            detached(|| after_cycle(here.address().domain(), at_end))
        });
    });
}

fn send(here: &DomainContext) {
    here.local(|Desk { boards, hook, joined }| {
        let frames: Arc<[_]> = boards.iter_mut().filter_map(Board::next_frame).collect();
        hook.take().inspect(Hook::remove);
        if frames.is_empty() {
            return;
        }
        if let Some(switchboard) = here.runtime().service::<Switchboard>() {
            let request = |frame: &DmxFrame| Request::Lights(LightsRequest::Show(frame.clone()));
            frames.iter().for_each(|frame| switchboard.send(request(frame)));
        }
        let always = [AUDIO, GRAPHICS, INPUT, here.address().domain()]
            .map(|domain| Address::of_tasks(here.runtime().clone(), domain.tasks()));
        always.iter().chain(&*joined).for_each(|domain| show(domain, frames.clone()));
    });
}

fn show(domain: &Address, frames: Arc<[DmxFrame]>) {
    domain.edit(move |there| {
        let each = frames.iter().map(|frame| (frame.line.clone(), frame.levels.clone()));
        there.local(|shown: &mut Shown| shown.levels.extend(each));
    });
}

/// The byte that was last sent, as far as the domain `here` has heard.
pub fn shown(here: &DomainContext, desk: &Address, line: &DmxLine, slot: usize) -> u8 {
    let (byte, has_joined) = here.local(|Shown { levels, has_joined }| {
        (levels.get(line).map_or(0, |levels| levels[slot]), std::mem::replace(has_joined, true))
    });
    if !has_joined && ![AUDIO, GRAPHICS, INPUT, desk.domain()].contains(&here.address().domain()) {
        let newcomer = here.address().clone();
        desk.tell(move |home| {
            home.local(|Desk { boards, joined, .. }| {
                show(&newcomer, boards.iter().filter_map(|board| board.sent.clone()).collect());
                joined.push(newcomer);
            });
        });
    }
    byte
}
