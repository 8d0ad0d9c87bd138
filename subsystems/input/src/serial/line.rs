//! Lines of numbers, as Arduino sketches print them.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// Which number of a line: a position from 0, or a name. Both `2` and `"light"` convert.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SerialColumn {
    /// The number at this position, named or not.
    At(usize),
    /// The number after this name and a `:` or `=`, in any letter case.
    Named(String),
}

impl From<usize> for SerialColumn {
    fn from(position: usize) -> Self {
        Self::At(position)
    }
}

impl From<&str> for SerialColumn {
    fn from(name: &str) -> Self {
        Self::Named(name.trim().into())
    }
}

impl fmt::Display for SerialColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::At(position) => position.fmt(f),
            Self::Named(name) => write!(f, "{name:?}"),
        }
    }
}

/// A line from a board, without its end. Commas, semicolons, spaces and tabs part its numbers.
///
/// ```
/// # use triveni_input::SerialLine;
/// let line = SerialLine::new("Light: 512\tdistance=40cm, 7");
/// assert_eq!(line.number("light"), Some(512.0));
/// assert_eq!(line.number(1), Some(40.0));
/// assert_eq!(line.numbers(), [512.0, 40.0, 7.0]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SerialLine(Arc<str>);

impl SerialLine {
    /// A line with this text.
    pub fn new(text: &str) -> Self {
        Self(text.into())
    }

    /// Its text. One that came from a port has no control character but tabs.
    pub fn text(&self) -> &str {
        &self.0
    }

    /// One of its numbers, if it is there and is finite.
    pub fn number(&self, column: impl Into<SerialColumn>) -> Option<f32> {
        self.find(&column.into()).filter(|number| number.is_finite())
    }

    /// All its numbers. An empty column, `nan` and `ovf` keep their places, as NaN.
    pub fn numbers(&self) -> Vec<f32> {
        self.columns().map(|(_, number)| number).collect()
    }

    /// The same, each with its name if it has one.
    pub fn columns(&self) -> impl Iterator<Item = (Option<&str>, f32)> {
        let mut columns = Vec::new();
        for cell in self.0.trim().split_terminator([',', ';']) {
            if cell.trim().is_empty() {
                columns.push((None, f32::NAN));
            }
            read_cell(cell, &mut columns);
        }
        columns.into_iter()
    }

    pub(super) fn find(&self, column: &SerialColumn) -> Option<f32> {
        let wanted = match column {
            SerialColumn::At(position) => return self.columns().nth(*position).map(|it| it.1),
            SerialColumn::Named(name) => name.to_lowercase(),
        };
        let named =
            self.columns().filter_map(|(name, number)| Some((name?.to_lowercase(), number)));
        // In `temp: 21 C humidity: 40`, nothing tells the unit from the start of the next name.
        let fits = |name: &str| {
            name.strip_suffix(&wanted)
                .is_some_and(|start| start.chars().last().is_none_or(char::is_whitespace))
        };
        named.filter(|(name, _)| fits(name)).min_by_key(|(name, _)| name.len()).map(|it| it.1)
    }

    /// Whether it is numbers and their names and nothing else, as noise and a banner are not.
    pub(super) fn is_readings(&self) -> bool {
        let is_gap = |c: char| c.is_whitespace() || matches!(c, ',' | ';');
        let words = self.0.split_inclusive([':', '=']).flat_map(|part| part.split(is_gap));
        words
            .filter(|word| !word.is_empty())
            .all(|word| word.ends_with([':', '=']) || number(word).is_some())
    }
}

/// Reads what is between two commas, such as `x: 1 y: 2`.
fn read_cell<'a>(cell: &'a str, columns: &mut Vec<(Option<&'a str>, f32)>) {
    let (mut parts, mut name) = (cell.split([':', '=']).peekable(), None);
    while let Some(part) = parts.next() {
        let (mut rest, ends_in_name) = (part.trim(), parts.peek().is_some());
        while !rest.is_empty() {
            let (word, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            match (number(word), name.take()) {
                (_, None) if ends_in_name && after.is_empty() => break,
                (Some(number), name) => columns.push((name, number)),
                (None, None) if ends_in_name => break,
                (None, _) if ends_in_name && after.is_empty() => break,
                (None, _) => (),
            }
            rest = after.trim_start();
        }
        name = Some(rest).filter(|name| !name.is_empty());
    }
}

/// A number, perhaps with a unit after it, or in brackets.
fn number(word: &str) -> Option<f32> {
    let word = word.trim_matches(['(', ')', '[', ']', '{', '}']);
    let bare = word.trim_end_matches(|c: char| c.is_alphabetic() || matches!(c, '%' | '°' | '/'));
    match word {
        "nan" | "NaN" | "inf" | "-inf" | "ovf" => Some(f32::NAN),
        _ => bare.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_read_as_sketches_print_them() {
        for (text, expected) in [
            ("512,7", "512 7"),
            (" 1 2\t3 , -4.5;+6e2,", "1 2 3 -4.5 600"),
            ("1,,nan,ovf,5", "1 NaN NaN NaN 5"),
            ("x:1,y:2", "x=1 y=2"),
            ("X:\t1\tY = 2 3", "X=1 Y=2 3"),
            ("7 Sensor 1: 23", "7 Sensor 1=23"),
            ("0:512 1:300", "0=512 1=300"),
            ("5in, 13cm 40% 21.5°C", "5 13 40 21.5"),
            ("(1, 2)", "1 2"),
            ("state: idle level: 3", "level=3"),
            ("Accel: x: 3", "x=3"),
            ("MPU6050 ready at 0x68", ""),
        ] {
            let line = SerialLine::new(text);
            let show = |(name, number): (Option<&str>, f32)| {
                name.map_or(number.to_string(), |name| format!("{name}={number}"))
            };
            assert_eq!(line.columns().map(show).collect::<Vec<_>>().join(" "), expected, "{text}");
        }
    }

    #[test]
    fn a_name_is_whole_or_its_last_words() {
        let line = SerialLine::new("max temp: 30 C Humidity: 40 temp: 21 bad: nan");
        let numbers = ["temp", "humidity", "max temp", "emp", "bad"].map(|name| line.number(name));
        assert_eq!(numbers, [Some(21.0), Some(40.0), Some(30.0), None, None]);
    }
}
