//! Messages as commands. Here their types are checked; their numbers are checked when they run.

use std::sync::Arc;

use triveni_input::{OscArg, OscMessage};

use crate::definition::{Catalogue, Definition, ResourceType};
use crate::error::{ServerError, quoted};
use crate::options::Arguments;

/// A command or the reason why it is none, with the name that its errors go by.
pub struct Request {
    pub name: &'static str,
    pub command: Result<Command, ServerError>,
}

pub enum Command {
    NewGroup {
        id: i64,
        place: Placement,
    },
    FreeAll {
        id: i64,
    },
    NewSynth(Box<SynthOrder>),
    Free {
        id: i64,
    },
    Synth {
        id: i64,
        change: Change,
    },
    Query {
        query: Query,
        request: i32,
    },
    ClearSchedule,
    NewResource {
        id: i64,
        kind: Arc<ResourceType>,
        options: Arc<[OscArg]>,
    },
    FreeResource {
        id: i64,
    },
    /// An address that is no command, quoted.
    Unknown(String),
}

#[derive(Clone, Copy)]
pub struct Placement {
    pub target: i64,
    pub side: i64,
}

/// Its errors wait, since the protocol reports a bad id or target before them.
pub struct SynthOrder {
    pub id: i64,
    pub definition: Result<Arc<Definition>, ServerError>,
    pub place: Placement,
    pub controls: Arc<[OscArg]>,
    pub options: Arc<[OscArg]>,
}

#[derive(Clone, Copy)]
pub enum Change {
    Activate,
    Release,
    Set { index: i64, value: f32 },
    Map { is_input: bool, index: i64, bus: i64, flags: i64 },
    DoneFlags(i64),
}

#[derive(Clone, Copy)]
pub enum Query {
    Tree,
    Memory,
    Time,
    Definitions,
}

type Parse = fn(Arguments<'_>, &Catalogue) -> Result<Command, ServerError>;

const LONGEST_LIST: usize = 1024;
const MAP: &[&str] = &["synth", "index", "bus", "flags"];
const QUERY: &[&str] = &["request id"];

/// Each address, with the names of its arguments.
const COMMANDS: [(&str, &[&str], Parse); 17] = [
    ("/node/set", &["synth", "index", "value"], |args, _| {
        synth(args, Change::Set { index: args.int(1)?, value: args.float(2)? })
    }),
    ("/synth/new", &["uri", "id", "target", "placement", "controls", "options"], new_synth),
    ("/synth/activate", &["synth"], |args, _| synth(args, Change::Activate)),
    ("/synth/release", &["synth"], |args, _| synth(args, Change::Release)),
    ("/synth/map/input", MAP, |args, _| map(args, true)),
    ("/synth/map/output", MAP, |args, _| map(args, false)),
    ("/synth/property/doneFlags/set", &["synth", "flags"], |args, _| {
        synth(args, Change::DoneFlags(args.int(1)?))
    }),
    ("/node/free", &["node"], |args, _| Ok(Command::Free { id: args.int(0)? })),
    ("/group/new", &["id", "target", "placement"], |args, _| {
        Ok(Command::NewGroup { id: args.int(0)?, place: placement(args, 1)? })
    }),
    ("/group/freeAll", &["group"], |args, _| Ok(Command::FreeAll { id: args.int(0)? })),
    ("/node/tree/statistics", QUERY, |args, _| query(args, Query::Tree)),
    ("/engine/realtime-memory/statistics", QUERY, |args, _| query(args, Query::Memory)),
    ("/engine/time", QUERY, |args, _| query(args, Query::Time)),
    ("/engine/definitions", QUERY, |args, _| query(args, Query::Definitions)),
    ("/engine/schedule/clear", &[], |_, _| Ok(Command::ClearSchedule)),
    ("/resource/new", &["id", "uri"], new_resource),
    ("/resource/free", &["id"], |args, _| Ok(Command::FreeResource { id: args.int(0)? })),
];

impl Request {
    pub fn of(message: &OscMessage, catalogue: &Catalogue) -> Self {
        match COMMANDS.iter().find(|(address, ..)| *address == message.address()) {
            Some(&(name, names, parse)) => {
                let args = Arguments { kind: "argument", names, values: message.args() };
                Self { name, command: parse(args, catalogue) }
            }
            None => Self { name: "", command: Ok(Command::Unknown(quoted(message.address()))) },
        }
    }

    /// The bytes that its lists take, which can be many more than in its packet.
    pub fn weight(&self) -> usize {
        match &self.command {
            Ok(Command::NewSynth(order)) => {
                size_of_val(&*order.controls) + size_of_val(&*order.options)
            }
            Ok(Command::NewResource { options, .. }) => size_of_val(&**options),
            _ => 0,
        }
    }

    /// For a packet, or a part of one, that is not OSC.
    pub fn unreadable(cause: impl ToString) -> Self {
        Self {
            name: "a packet was skipped",
            command: Err(ServerError::argument(cause.to_string())),
        }
    }
}

fn synth(args: Arguments<'_>, change: Change) -> Result<Command, ServerError> {
    Ok(Command::Synth { id: args.int(0)?, change })
}

fn map(args: Arguments<'_>, is_input: bool) -> Result<Command, ServerError> {
    synth(
        args,
        Change::Map { is_input, index: args.int(1)?, bus: args.int(2)?, flags: args.int(3)? },
    )
}

fn placement(args: Arguments<'_>, first: usize) -> Result<Placement, ServerError> {
    Ok(Placement { target: args.int(first)?, side: args.int(first + 1)? })
}

fn query(args: Arguments<'_>, query: Query) -> Result<Command, ServerError> {
    let request = args.int(0)?.try_into().map_err(|_| args.wrong(0, "a number of 32 bits"))?;
    Ok(Command::Query { query, request })
}

fn list(values: &[OscArg]) -> Result<Arc<[OscArg]>, ServerError> {
    if values.len() > LONGEST_LIST || values.iter().any(|it| matches!(it, OscArg::Array(_))) {
        let text =
            format!("controls and options are up to {LONGEST_LIST} values, with no array in them");
        return Err(ServerError::argument(text));
    }
    Ok(values.into())
}

fn new_synth(args: Arguments<'_>, catalogue: &Catalogue) -> Result<Command, ServerError> {
    Ok(Command::NewSynth(Box::new(SynthOrder {
        definition: catalogue.synth(args.text(0)?),
        id: args.int(1)?,
        place: placement(args, 2)?,
        controls: list(args.array(4)?)?,
        options: list(args.array(5)?)?,
    })))
}

fn new_resource(args: Arguments<'_>, catalogue: &Catalogue) -> Result<Command, ServerError> {
    let (id, kind) = (args.int(0)?, catalogue.resource(args.text(1)?)?);
    let options = match &args.values[2..] {
        [OscArg::Array(options)] => options,
        options => options,
    };
    Ok(Command::NewResource { id, kind, options: list(options)? })
}
