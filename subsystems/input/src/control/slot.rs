//! One control on the desk: its state, and who is told of its changes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use triveni_kriya::SampleDelay;
use triveni_vruta::{AUDIO, Address, Domain, DomainContext, GRAPHICS, INPUT, LogLevel};
use triveni_vruta::{detached, log, spawn};

use super::roster::{Entry, State};
use super::{ControlValue, MidiBinding, desk, ledger};
use crate::{Switchboard, midi};

/// How many changes are passed on while time stands on one sample. Later ones merge into the last.
const CHANGES_PER_SAMPLE: u32 = 64;

/// Passes a change on, if there is one, and says whether anyone is still listening.
pub type Stream = Box<dyn FnMut(Option<&ControlValue>) -> bool + Send>;

pub struct Slot {
    pub entry: Arc<Entry>,
    /// A slash, then the name.
    pub address: String,
    pub state: State,
    readers: Vec<Address>,
    streams: Vec<Stream>,
    /// The value that was last passed on.
    told: ControlValue,
    /// The sample of the last change, and how many it has had.
    burst: (u64, u32),
    has_warned: bool,
}

impl Slot {
    pub fn new(input: &DomainContext, entry: Arc<Entry>) -> Self {
        let address_of = |it: Domain| Address::of_tasks(input.runtime().clone(), it.tasks());
        entry.first.binding.iter().for_each(|_| open_midi(input));
        Self {
            address: format!("/{}", entry.name),
            state: entry.first.clone(),
            readers: [INPUT, AUDIO, GRAPHICS].map(address_of).into(),
            streams: Vec::new(),
            told: entry.first.value.clone(),
            burst: (0, 0),
            has_warned: false,
            entry,
        }
    }

    pub fn add_reader(&mut self, reader: Option<Address>) {
        if let Some(reader) = reader.filter(|reader| !self.readers.contains(reader)) {
            let (entry, value) = (self.entry.clone(), self.told.clone());
            reader.tell(move |there| ledger::enter(there, &entry, value));
            self.readers.push(reader);
        }
    }

    pub fn add_stream(&mut self, stream: Stream) {
        self.streams.retain_mut(|stream| stream(None));
        self.streams.push(stream);
    }

    /// Takes a value from outside, or says once that it cannot.
    pub fn offer(&mut self, input: &DomainContext, value: Option<&ControlValue>) {
        let Entry { name, kind, .. } = &*self.entry;
        match value.and_then(|value| kind.fit(value)) {
            Some(value) => self.change(input, value, None),
            None if std::mem::replace(&mut self.has_warned, true) => {}
            None => log(
                LogLevel::Warning,
                format_args!("the control {name:?} was sent something other than {kind}"),
            ),
        }
    }

    /// Takes its part of a preset.
    pub fn take_from(
        &mut self,
        input: &DomainContext,
        value: Option<&ControlValue>,
        binding: Option<&MidiBinding>,
    ) {
        if let Some(value) = value.and_then(|value| self.entry.kind.fit(value)) {
            self.change(input, value, None);
        }
        if binding.is_some() {
            self.bind(input, binding.cloned());
        }
    }

    /// Takes a value that fits. The domain that it comes `from` has it already.
    pub fn change(&mut self, input: &DomainContext, value: ControlValue, from: Option<&Address>) {
        self.state.value = value;
        self.entry.settles_at.store(u64::MAX, Relaxed);
        self.show();
        let before = if self.burst.0 == input.sample() { self.burst.1 } else { 0 };
        self.burst = (input.sample(), before.saturating_add(1));
        if before < CHANGES_PER_SAMPLE {
            self.pass_on();
        } else if before == CHANGES_PER_SAMPLE {
            let entry = self.entry.clone();
            let later = async move {
                SampleDelay(1).await;
                DomainContext::current("a control", |it| {
                    desk::with_slot(it, &entry, Self::pass_on)
                });
            };
            detached(|| spawn(INPUT, later));
        }
        if let Some(from) = from {
            let entry = self.entry.clone();
            from.edit(move |there| ledger::confirm(there, &entry));
        }
    }

    fn pass_on(&mut self) {
        let is_new = self.told != self.state.value;
        self.told = self.state.value.clone();
        // The same value again still brings back a parameter that the piece has moved.
        for reader in self.readers.iter().filter(|it| is_new || it.domain() == AUDIO) {
            let (entry, value) = (self.entry.clone(), self.told.clone());
            reader.edit(move |there| ledger::enter(there, &entry, value));
        }
        if is_new {
            self.streams.retain_mut(|stream| stream(Some(&self.told)));
        }
    }

    pub fn learn(&mut self, input: &DomainContext) {
        open_midi(input);
        self.state.is_learning = true;
        self.show();
    }

    pub fn stop_learning(&mut self) {
        if std::mem::take(&mut self.state.is_learning) {
            self.show();
        }
    }

    pub fn bind(&mut self, input: &DomainContext, binding: Option<MidiBinding>) {
        binding.iter().for_each(|_| open_midi(input));
        (self.state.binding, self.state.is_learning) = (binding, false);
        self.show();
    }

    fn show(&self) {
        self.entry.shown.store(self.state.clone());
    }
}

fn open_midi(input: &DomainContext) {
    input.runtime().service::<Switchboard>().inspect(|it| midi::open_every_input(it));
}
