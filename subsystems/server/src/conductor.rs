//! The audio task that runs every command on its sample.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use triveni_input::OscArg;
use triveni_kriya::{Winner, race};
use triveni_nodes::{NodeHandle, patch};
use triveni_vruta::{DomainContext, Pool, Runtime, now};

use crate::agenda::{Item, SynthKey};
use crate::buses::Buses;
use crate::client::{ServerClient, Tally};
use crate::command::{Change, Command, Query, Request, SynthOrder};
use crate::definition::NewSynth;
use crate::done;
use crate::error::{ARGUMENT, MEMORY, NODE, ServerError, index};
use crate::files::Allowance;
use crate::options::{Arguments, ServerOptions};
use crate::server::Shared;
use crate::shelf::Shelf;
use crate::synth::{Stage, Synth, check_memory};
use crate::tree::{ROOT, Tree};

/// How many times in a second the definitions are listed. Each takes dozens of messages.
const LISTS_A_SECOND: u64 = 16;

pub struct Conductor {
    shared: Arc<Shared>,
    tree: Tree,
    buses: Buses,
    shelf: Shelf,
    /// The voice that plays the server's outputs.
    heard: NodeHandle,
    made: u64,
    lists: Tally,
    active: usize,
    /// The synths that have changed on this sample.
    unsettled: Vec<usize>,
    /// Those with an input that has had the feedback flag.
    listen_back: FxHashSet<usize>,
    /// Whether it may have changed which buses are written before which readers.
    is_rerouted: bool,
}

impl Conductor {
    pub fn new(
        shared: Arc<Shared>,
        tree: Tree,
        buses: Buses,
        shelf: Shelf,
        heard: NodeHandle,
    ) -> Self {
        let (unsettled, listen_back) = Default::default();
        Self {
            shared,
            tree,
            buses,
            shelf,
            heard,
            made: 0,
            lists: Tally::default(),
            active: 0,
            unsettled,
            listen_back,
            is_rerouted: false,
        }
    }

    pub async fn run(mut self) {
        let agenda = self.shared.agenda.clone();
        loop {
            if let Winner::Second(notice) = race(agenda.due(), self.shelf.notices.next()).await {
                self.shelf.pass_on(notice);
            }
            let now = now().samples();
            while let Some(item) = agenda.take(now) {
                self.attend(*item);
            }
            self.settle(now);
            agenda.note_sounding(self.active > 0);
        }
    }

    fn attend(&mut self, item: Item) {
        match item {
            Item::Request(Request { name, command }, client) => {
                if let Err(error) = command.and_then(|command| self.obey(name, command, &client)) {
                    client.refuse(name, &error);
                }
            }
            Item::Loaded(key, loaded) => {
                let Some(synth) = self.still_there(key) else { return };
                synth.take_loaded(loaded.as_ref().ok());
                loaded.err().inspect(|error| self.complain(key.0, error));
                self.unsettled.push(key.0);
            }
            Item::Done(key) if self.still_there(key).is_some() => {
                let done::Consequences { notified, freed } = done::consequences(&self.tree, key.0);
                notified.into_iter().for_each(|id| self.tree[id].maker.send("/node/done", id));
                freed.into_iter().for_each(|id| self.free(id, None));
            }
            Item::Done(_) => {}
        }
    }

    fn still_there(&mut self, key: SynthKey) -> Option<&mut Synth> {
        self.tree.get(key.0)?.synth.as_mut().filter(|synth| synth.key == key)
    }

    fn complain(&self, id: usize, error: &ServerError) {
        self.tree[id].maker.refuse(&format!("synth {id} is silent"), error);
    }

    /// Nothing is changed until every check has passed.
    fn obey(
        &mut self,
        name: &str,
        command: Command,
        client: &ServerClient,
    ) -> Result<(), ServerError> {
        match command {
            Command::NewGroup { id, place } => {
                let (id, links) = (self.tree.unused(id)?, self.tree.position(place)?);
                check_memory()?;
                self.tree.insert(id, links, None, client.clone());
            }
            Command::NewSynth(order) => self.new_synth(*order, client)?,
            Command::Synth { id, change } => self.change(id, change)?,
            Command::FreeAll { id } => self.free_all(self.tree.group(id)?, Some(client)),
            Command::Free { id } => match self.tree.node(id)? {
                ROOT => {
                    let text = "the root group stays; /group/freeAll 0 empties it";
                    return Err(ServerError::new(NODE, text));
                }
                id => self.free(id, Some(client)),
            },
            Command::Query { query: Query::Definitions, .. }
                if self.lists.add() >= LISTS_A_SECOND =>
            {
                let text = format!("it is answered {LISTS_A_SECOND} times a second");
                return Err(ServerError::new(MEMORY, text));
            }
            Command::Query { query, request } => self.answer(name, query, request, client),
            Command::ClearSchedule => self.shared.agenda.clear(now().samples()),
            Command::NewResource { id, kind, options } => {
                self.shelf.create(id, &*kind, self.options(&[], options), client)?;
            }
            Command::FreeResource { id } => self.shelf.free(id, client)?,
            Command::Unknown(address) => client.warn(format_args!("{address} is not a command")),
        }
        Ok(())
    }

    fn options(&self, names: &'static [&'static str], values: Arc<[OscArg]>) -> ServerOptions {
        let folder = self.shared.folder.clone();
        ServerOptions { names, values, allowance: Allowance::new(&folder), folder }
    }

    fn new_synth(&mut self, order: SynthOrder, client: &ServerClient) -> Result<(), ServerError> {
        let (id, definition) = (self.tree.unused(order.id)?, order.definition?);
        self.tree.node(order.place.target)?;
        check_memory()?;
        let wishes = NewSynth {
            options: self.options(definition.options, order.options),
            client: client.clone(),
            resources: self.shelf.pool.clone(),
            held: Vec::new(),
            done_after: None,
            tasks: Vec::new(),
            loader: None,
        };
        let values =
            Arguments { kind: "control", names: &definition.controls, values: &order.controls };
        let (mut synth, complaint) = Synth::build((id, self.made), &definition, values, wishes)?;
        let links = self.tree.position(order.place)?;
        self.made += 1;
        synth.load(&self.shared.agenda);
        self.tree.insert(id, links, Some(synth), client.clone());
        complaint.inspect(|error| self.complain(id, error));
        Ok(())
    }

    fn change(&mut self, id: i64, change: Change) -> Result<(), ServerError> {
        let synth = self.tree.synth(id);
        match change {
            Change::Set { index: control, value } => {
                let controls = &synth?.controls;
                controls[index("control", control, controls.len(), ARGUMENT)?].set(value);
                return Ok(());
            }
            Change::DoneFlags(flags) => {
                let synth = synth?;
                synth.done_flags = done::check_flags(flags)?;
                return Ok(());
            }
            Change::Activate => {
                self.active += usize::from(!std::mem::replace(&mut synth?.is_active, true));
            }
            Change::Release => synth?.is_released = true,
            Change::Map { is_input, index: port, bus, flags } => {
                let (bus, synth) = (self.buses.id(bus, flags, is_input)?, synth?);
                let port = if is_input {
                    &mut synth.inputs[index("input", port, synth.inputs.len(), ARGUMENT)?].port
                } else {
                    &mut synth.outputs[index("output", port, synth.outputs.len(), ARGUMENT)?]
                };
                check_memory()?;
                let mapping = port.next.insert(self.buses.map(bus, flags, is_input));
                self.listen_back.extend(mapping.past.as_ref().map(|_| synth.key.0));
            }
        }
        self.unsettled.push(id as usize);
        self.is_rerouted = true;
        Ok(())
    }

    fn free_all(&mut self, group: usize, freer: Option<&ServerClient>) {
        let children: Vec<_> = self.tree.children(group).collect();
        children.into_iter().for_each(|child| self.free(child, freer));
    }

    fn free(&mut self, id: usize, freer: Option<&ServerClient>) {
        if self.tree.get(id).is_none() {
            return;
        }
        self.is_rerouted = true;
        self.tree.remove(id, |id, node| {
            let others = freer.filter(|&freer| *freer != node.maker);
            [&node.maker].into_iter().chain(others).for_each(|it| it.send("/node/ended", id));
            if let Some(synth) = node.synth {
                self.active -= usize::from(synth.is_active);
                self.listen_back.remove(&id);
                synth.free();
            }
        });
    }

    fn answer(&self, address: &str, query: Query, request: i32, client: &ServerClient) {
        let int = |number: usize| i32::try_from(number).unwrap_or(i32::MAX);
        match query {
            Query::Tree => client.send(address, (self.tree.groups, self.tree.synths, request)),
            Query::Memory => {
                let (free, used) = Pool::free_and_used().unwrap_or_default();
                client.send(address, (int(free), int(used), request));
            }
            Query::Time => {
                let rate = Runtime::current("a server").config().rate;
                client.send(address, (OscArg::Double(now().seconds()), rate, request));
            }
            Query::Definitions => {
                let names =
                    |names: &[&str]| OscArg::Array(names.iter().map(|&it| it.into()).collect());
                let synths = &self.shared.catalogue.synths;
                for (uri, it) in synths {
                    let (controls, inputs) = (names(&it.controls), names(&it.inputs));
                    let ports = (uri, controls, inputs, it.outputs, names(it.options), request);
                    client.send("/engine/definition", ports);
                }
                client.send(address, (synths.len(), request));
            }
        }
    }

    /// Brings about what this sample's commands have asked for.
    fn settle(&mut self, now: u64) {
        if std::mem::take(&mut self.is_rerouted) && !self.listen_back.is_empty() {
            self.choose_feedback();
        }
        for id in std::mem::take(&mut self.unsettled) {
            let Some(node) = self.tree.get(id) else { continue };
            let Some(synth) = &mut node.synth else { continue };
            let mut outcome = Ok(());
            let stage = Stage {
                group: &node.group,
                bin: &self.buses.bin,
                agenda: &self.shared.agenda,
                now,
            };
            let settle = || outcome = synth.settle(stage);
            DomainContext::current("a server", |here| here.contain("a client's synth", settle));
            outcome.err().inspect(|error| self.complain(id, error));
        }
    }

    /// An input with the feedback flag reads its bus's past, unless an earlier synth writes to the bus.
    fn choose_feedback(&mut self) {
        let mut written = FxHashSet::default();
        for id in self.tree.subtree(ROOT).collect::<Vec<_>>() {
            let Some(synth) = self.tree[id].synth.as_mut().filter(|it| it.is_active) else {
                continue;
            };
            for input in &mut synth.inputs {
                let mapping = input.port.mapping().filter(|mapping| mapping.past.is_some());
                input.wants_past = mapping.is_some_and(|it| !written.contains(&it.internal));
                self.unsettled.extend((!input.is_settled()).then_some(id));
            }
            written.extend(synth.outputs.iter().filter_map(|port| Some(port.mapping()?.internal)));
        }
    }
}

impl Drop for Conductor {
    fn drop(&mut self) {
        self.shared.close();
        // When the whole engine is dropped, there is no graph left to edit.
        if DomainContext::try_current(|here| here.address() == self.shared.agenda.home())
            == Some(true)
        {
            self.free_all(ROOT, None);
            patch::cut(&self.heard);
        }
    }
}
