//! The input domain's side of the controls, where all changes are put in one order.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;
use triveni_vruta::{Address, DomainContext, LogLevel, log};

use super::event::Order;
use super::roster::Entry;
use super::slot::Slot;
use super::{ControlError, ControlKind, ControlRequest, ControlValue, MidiBinding, Preset};
use crate::midi::MidiEvent;
use crate::{Event, OscMessage, Request, Switchboard, osc};

/// How many unknown names are told of before the desk falls silent about them.
const MOST_STRANGERS: usize = 16;

#[derive(Default)]
pub struct Desk {
    slots: Vec<Slot>,
    by_name: FxHashMap<Arc<str>, usize>,
    /// The last preset that was applied, for the controls that are made after it.
    preset: Preset,
    strangers: Vec<Arc<str>>,
}

/// Shows the controls an event.
pub(crate) fn deliver(input: &DomainContext, switchboard: &Switchboard, event: &Event) {
    match event {
        _ if !switchboard.has_own_controls.load(Relaxed) => {}
        Event::Control(event) => obey(input, &event.0),
        Event::Midi(event) => input.local(|desk: &mut Desk| desk.hear_midi(input, event)),
        Event::Osc(osc) if Some(osc.port) == switchboard.controls.setup.port => {
            input.local(|desk: &mut Desk| desk.hear_osc(input, &osc.message));
        }
        _ => {}
    }
}

pub(super) fn obey(input: &DomainContext, order: &Order) {
    input.local(|desk: &mut Desk| match order {
        Order::Set(name, value) => {
            desk.named(name).into_iter().for_each(|slot| slot.offer(input, Some(value)));
        }
        Order::Learn(name) => {
            desk.stop_learning();
            desk.named(name).into_iter().for_each(|slot| slot.learn(input));
        }
        Order::StopLearning => desk.stop_learning(),
        Order::Forget(name) => desk.named(name).into_iter().for_each(|slot| slot.bind(input, None)),
        Order::Apply(preset) => desk.apply(input, preset),
    });
}

/// Tells the desk of a control, and of a domain that is to hear of its changes.
pub fn announce(entry: &Arc<Entry>, reader: Option<Address>) {
    let known = entry.clone();
    entry.input.tell(move |input| with_slot(input, &known, |slot| slot.add_reader(reader)));
}

pub fn with_slot(input: &DomainContext, entry: &Arc<Entry>, work: impl FnOnce(&mut Slot)) {
    input.local(|desk: &mut Desk| {
        let at = *desk.by_name.entry(entry.name.clone()).or_insert(desk.slots.len());
        if at == desk.slots.len() {
            let mut slot = Slot::new(input, entry.clone());
            slot.take_from(input, desk.preset.value(&entry.name), desk.preset.binding(&entry.name));
            desk.slots.push(slot);
        }
        work(&mut desk.slots[at]);
    });
}

/// Asks the host to write the controls to a file, as they are now.
pub fn save(input: &DomainContext, path: PathBuf) {
    let describe = |slot: &Slot| slot.entry.describe(input.sample());
    let preset = input.local(|desk: &mut Desk| Preset::of(desk.slots.iter().map(describe)));
    ask(input, ControlRequest::Save(path, preset));
}

pub fn ask(input: &DomainContext, request: ControlRequest) {
    if let Some(switchboard) = input.runtime().service::<Switchboard>() {
        switchboard.ask(Request::Control(request));
    }
}

impl Desk {
    fn named(&mut self, name: &Arc<str>) -> Option<&mut Slot> {
        let at = self.by_name.get(name).copied();
        if at.is_none() && self.strangers.len() < MOST_STRANGERS && !self.strangers.contains(name) {
            self.strangers.push(name.clone());
            let error = ControlError::Unknown { name: name.to_string(), known: self.names() };
            log(LogLevel::Warning, format_args!("{error}"));
        }
        Some(&mut self.slots[at?])
    }

    fn names(&self) -> Vec<String> {
        self.slots.iter().map(|slot| slot.entry.name.to_string()).collect()
    }

    fn stop_learning(&mut self) {
        self.slots.iter_mut().for_each(Slot::stop_learning);
    }

    fn apply(&mut self, input: &DomainContext, preset: &Preset) {
        let kind_of = |name: &str| Some(self.slots[*self.by_name.get(name)?].entry.kind.clone());
        for misfit in preset.misfits(kind_of, || self.names()) {
            log(LogLevel::Warning, format_args!("{misfit}"));
        }
        for slot in &mut self.slots {
            let name = slot.entry.name.clone();
            slot.take_from(input, preset.value(&name), preset.binding(&name));
        }
        self.preset = preset.clone();
    }

    fn hear_osc(&mut self, input: &DomainContext, message: &OscMessage) {
        for slot in self.slots.iter_mut().filter(|it| osc::matches(message.address(), &it.address))
        {
            let value = ControlValue::of_osc(message, slot.entry.kind == ControlKind::Color);
            slot.offer(input, value.as_ref());
        }
    }

    fn hear_midi(&mut self, input: &DomainContext, event: &MidiEvent) {
        for slot in &mut self.slots {
            if slot.state.is_learning
                && let Some(binding) = MidiBinding::learned_from(&event.message)
            {
                log(LogLevel::Info, format_args!("{:?} follows {binding}", slot.entry.name));
                slot.bind(input, Some(binding));
            }
            let play = |it: &MidiBinding| it.play(event, &slot.entry.kind, &slot.state.value);
            if let Some(value) = slot.state.binding.as_ref().and_then(play) {
                slot.offer(input, Some(&value));
            }
        }
    }
}
