//! Messages as one line of text. Whatever a sender wrote is escaped.

use std::fmt::{self, Display, Formatter};

use super::{OscArg, OscMessage};

/// How many of a blob's bytes are shown.
const SHOWN_BYTES: usize = 16;

/// The address and then the arguments, as in `/note 60 0.5 "loud"`.
impl Display for OscMessage {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.address().escape_debug())?;
        self.args().iter().try_for_each(|arg| write!(f, " {arg}"))
    }
}

impl Display for OscArg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Long(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Double(number) => write!(f, "{number:?}"),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Char(c) => write!(f, "{c:?}"),
            Self::Color(bytes) => write!(f, "#{:08x}", u32::from_be_bytes(*bytes)),
            Self::Midi(bytes) => hex(f, "MIDI", bytes),
            Self::Blob(bytes) => hex(f, format_args!("{} bytes", bytes.len()), bytes),
            Self::Time(time) => write!(f, "<time {:08x}.{:08x}>", time >> 32, *time as u32),
            Self::Array(args) => {
                f.write_str("[")?;
                for (index, arg) in args.iter().enumerate() {
                    write!(f, "{}{arg}", if index == 0 { "" } else { " " })?;
                }
                f.write_str("]")
            }
            Self::Nil => f.write_str("nil"),
            Self::Impulse => f.write_str("impulse"),
        }
    }
}

fn hex(f: &mut Formatter<'_>, what: impl Display, bytes: &[u8]) -> fmt::Result {
    write!(f, "<{what}")?;
    bytes.iter().take(SHOWN_BYTES).try_for_each(|byte| write!(f, " {byte:02x}"))?;
    f.write_str(if bytes.len() > SHOWN_BYTES { " ...>" } else { ">" })
}

#[cfg(test)]
mod tests {
    use super::OscArg::*;
    use super::*;

    #[test]
    fn a_message_is_one_line_that_cannot_steer_a_terminal() {
        let args = [Int(60), Float(1.0), Text("a\n".into()), Array(vec![Nil, Blob(vec![1, 255])])];
        assert_eq!(
            OscMessage::new("/n\x1b[2J", args).to_string(),
            r#"/n\u{1b}[2J 60 1.0 "a\n" [nil <2 bytes 01 ff>]"#
        );
    }
}
