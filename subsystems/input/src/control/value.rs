//! What a control holds, as plain data.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{OscArg, OscMessage};

/// A control's value, or one that is offered to it. Any control also reads its own kind from text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ControlValue {
    /// A number.
    Number(f32),
    /// On or off.
    Switch(bool),
    /// Text, or the name of a choice's option.
    Text(Arc<str>),
    /// Red, green, blue and opacity, in sRGB from 0 to 1.
    Color([f32; 4]),
}

impl ControlValue {
    /// What a number or a switch is as a signal.
    pub(super) fn level(&self) -> Option<f32> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Switch(is_on) => Some(u8::from(is_on).into()),
            Self::Text(_) | Self::Color(_) => None,
        }
    }

    pub(super) fn weight(&self) -> usize {
        if let Self::Text(text) = self { text.len() } else { 0 }
    }

    /// What a message offers. Several numbers are a colour to a control that wants one.
    pub(super) fn of_osc(message: &OscMessage, wants_color: bool) -> Option<Self> {
        match message.args().first()? {
            OscArg::Text(text) => Some(text.as_str().into()),
            OscArg::Color(bytes) => Some(Self::Color(bytes.map(from_byte))),
            OscArg::Bool(is_on) => Some(Self::Switch(*is_on)),
            _ if wants_color => {
                color_of((0..message.args().len()).map(|at| message.float(at))).map(Self::Color)
            }
            _ => message.float(0).map(Self::Number),
        }
    }
}

fn from_byte(byte: u8) -> f32 {
    f32::from(byte) / 255.0
}

/// A colour from three or four numbers.
pub fn color_of(parts: impl Iterator<Item = Option<f32>>) -> Option<[f32; 4]> {
    match *parts.take(5).collect::<Option<Vec<_>>>()? {
        [r, g, b] => Some([r, g, b, 1.0]),
        [r, g, b, a] => Some([r, g, b, a]),
        _ => None,
    }
}

/// Reads `#f80`, `#ff8800` or `1, 0.5, 0`, each perhaps with an opacity. The `#` can be left out.
pub fn parse_color(text: &str) -> Option<[f32; 4]> {
    if text.contains(',') {
        return color_of(text.split(',').map(|part| part.trim().parse().ok()));
    }
    let digits = text.trim().trim_start_matches('#').as_bytes();
    let width = match digits.len() {
        3 | 4 => 1,
        6 | 8 => 2,
        _ => return None,
    };
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    let part = |pair: &[u8]| Some(from_byte(16 * digit(pair[0])? + digit(pair[width - 1])?));
    color_of(digits.chunks(width).map(part))
}

/// A colour as `#rrggbb` or `#rrggbbaa`, if that loses nothing.
pub fn hex(color: [f32; 4]) -> Option<String> {
    let bytes = color.map(|part| (part * 255.0).round() as u8);
    let shown = bytes.iter().take(if bytes[3] == 255 { 3 } else { 4 });
    (bytes.map(from_byte) == color)
        .then(|| shown.fold("#".into(), |text, byte| format!("{text}{byte:02x}")))
}

/// For messages: text is quoted, escaped and cut short.
impl fmt::Display for ControlValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Switch(is_on) => write!(f, "{is_on}"),
            Self::Text(text) => match text.char_indices().nth(60) {
                Some((end, _)) => write!(f, "{:?}...", &text[..end]),
                None => write!(f, "{text:?}"),
            },
            Self::Color(color) => f.write_str(&hex(*color).unwrap_or_else(|| format!("{color:?}"))),
        }
    }
}

impl From<f32> for ControlValue {
    fn from(number: f32) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for ControlValue {
    fn from(is_on: bool) -> Self {
        Self::Switch(is_on)
    }
}

impl From<&str> for ControlValue {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for ControlValue {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}
