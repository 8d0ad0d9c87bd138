//! What may become of a message in a flood. OSC does not say what is a knob and what is a key, so
//! that is read from the message's shape.

use std::hash::{Hash, Hasher};

use super::{OscArg, OscMessage};
use crate::backlog::Pressure;

/// How the address of a message that lets go of something ends, as in `/noteOff` and `/n_free`.
const RELEASE_ENDINGS: [&str; 4] = ["off", "release", "stop", "free"];

pub fn of(port: u16, message: &OscMessage) -> Pressure {
    let (address, args) = (message.address(), message.args());
    let ends_with = |ending: &&str| {
        let tail = address.len().checked_sub(ending.len()).map(|at| &address.as_bytes()[at..]);
        tail.is_some_and(|tail| tail.eq_ignore_ascii_case(ending.as_bytes()))
    };
    // Pitch, velocity and channel, as Max and Pd give them.
    let is_note_off = args.len() == 3 && is_label(&args[0]) && message.float(1) == Some(0.0);
    if is_note_off || RELEASE_ENDINGS.iter().any(ends_with) {
        // Its press cannot be told, so it must never pass for a repeat: while it waits, no other
        // message has its text in the same place.
        return Pressure::switch(address.as_ptr(), false);
    }
    let Some((last, leading)) = args.split_last() else { return Pressure::Plain };
    let key = (port, address, Labels(leading));
    match (last, message.float(leading.len())) {
        (_, None) => Pressure::Plain,
        (OscArg::Float(_) | OscArg::Double(_), _) => Pressure::value(key),
        _ if leading.is_empty() => Pressure::value(key),
        (_, Some(number)) => Pressure::switch(key, number != 0.0),
    }
}

/// Whether an argument says which thing is meant, rather than how much. Pd sends even a note's
/// number as a float.
fn is_label(arg: &OscArg) -> bool {
    match *arg {
        OscArg::Float(number) => number.fract() == 0.0 && number.abs() > 1.0,
        OscArg::Double(number) => number.fract() == 0.0 && number.abs() > 1.0,
        _ => true,
    }
}

struct Labels<'a>(&'a [OscArg]);

impl Hash for Labels<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for (index, arg) in self.0.iter().enumerate().filter(|(_, arg)| is_label(arg)) {
            index.hash(state);
            match arg {
                OscArg::Int(number) => number.hash(state),
                OscArg::Long(number) => number.hash(state),
                OscArg::Float(number) => number.to_bits().hash(state),
                OscArg::Double(number) => number.to_bits().hash(state),
                OscArg::Text(text) => text.hash(state),
                other => other.to_string().hash(state),
            }
        }
    }
}
