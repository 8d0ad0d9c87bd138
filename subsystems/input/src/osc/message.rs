//! An OSC message, as plain data.

use serde::{Deserialize, Serialize};

/// An address and its arguments.
///
/// ```
/// # use triveni_input::*;
/// let message = OscMessage::new("/note", [OscArg::Int(60), OscArg::Text("loud".into())]);
/// assert_eq!((message.float(0), message.float(1)), (Some(60.0), None));
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OscMessage {
    address: String,
    args: Vec<OscArg>,
}

/// One argument of an OSC message, with its type tag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OscArg {
    /// `i`
    Int(i32),
    /// `h`
    Long(i64),
    /// `f`
    Float(f32),
    /// `d`
    Double(f64),
    /// `T` or `F`
    Bool(bool),
    /// `s`
    Text(String),
    /// `b`
    Blob(Vec<u8>),
    /// `c`
    Char(char),
    /// `r`: red, green, blue and opacity.
    Color([u8; 4]),
    /// `m`: port, status and two data bytes.
    Midi([u8; 4]),
    /// `t`: an NTP time, with seconds in the high half.
    Time(u64),
    /// `[` to `]`
    Array(Vec<OscArg>),
    /// `N`
    Nil,
    /// `I`
    Impulse,
}

impl OscMessage {
    /// The longest address, in bytes. A message with a longer one matches nothing.
    pub const MAX_ADDRESS: usize = 1024;

    /// A message to `address`.
    pub fn new(address: impl Into<String>, args: impl IntoIterator<Item = OscArg>) -> Self {
        Self { address: address.into(), args: args.into_iter().collect() }
    }

    /// The address, as the sender wrote it.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// The arguments.
    pub fn args(&self) -> &[OscArg] {
        &self.args
    }

    /// An argument of any numeric type. True and false are 1 and 0.
    pub fn float(&self, index: usize) -> Option<f32> {
        match *self.args.get(index)? {
            OscArg::Int(number) => Some(number as f32),
            OscArg::Long(number) => Some(number as f32),
            OscArg::Float(number) => Some(number),
            OscArg::Double(number) => Some(number as f32),
            OscArg::Bool(truth) => Some(u8::from(truth).into()),
            _ => None,
        }
    }

    /// An argument that is text.
    pub fn text(&self, index: usize) -> Option<&str> {
        if let OscArg::Text(text) = self.args.get(index)? { Some(text) } else { None }
    }
}
