//! Cutting a stream of bytes into lines or frames, and the reverse.

use serde::{Deserialize, Serialize};

use super::{SerialData, SerialLine};

const LONGEST_LINE: usize = 4096;
pub const LONGEST_FRAME: usize = 65_536;

const SLIP_END: u8 = 0xc0;
const SLIP_ESCAPE: u8 = 0xdb;
const SLIP_ESCAPED_END: u8 = 0xdc;
const SLIP_ESCAPED_ESCAPE: u8 = 0xdd;

/// How a port's bytes are cut up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Framing {
    /// Lines of UTF-8 text, ended by `\n`, `\r` or both.
    Lines,
    /// SLIP frames.
    Slip,
    /// COBS frames, each ended by a zero.
    Cobs,
    /// Not at all.
    Bytes,
}

impl Framing {
    /// The bytes that carry one line or frame.
    pub fn encode(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Bytes => bytes.into(),
            Self::Lines => {
                let kept = bytes.iter().map(|&byte| if self.is_end(byte) { b' ' } else { byte });
                kept.chain([b'\n']).collect()
            }
            Self::Slip => {
                let mut frame = vec![SLIP_END];
                for &byte in bytes {
                    match byte {
                        SLIP_END => frame.extend([SLIP_ESCAPE, SLIP_ESCAPED_END]),
                        SLIP_ESCAPE => frame.extend([SLIP_ESCAPE, SLIP_ESCAPED_ESCAPE]),
                        plain => frame.push(plain),
                    }
                }
                frame.push(SLIP_END);
                frame
            }
            // The crate makes nothing at all of an empty frame.
            Self::Cobs if bytes.is_empty() => vec![1, 0],
            Self::Cobs => {
                let mut frame = vec![0; cobs::max_encoding_length(bytes.len()) + 1];
                let length = cobs::encode(bytes, &mut frame);
                frame.truncate(length);
                frame.push(0);
                frame
            }
        }
    }

    fn is_end(self, byte: u8) -> bool {
        matches!(
            (self, byte),
            (Self::Lines, b'\n' | b'\r') | (Self::Slip, SLIP_END) | (Self::Cobs, 0)
        )
    }

    /// The most bytes that one line or frame can take on the wire.
    fn longest(self) -> usize {
        if self == Self::Lines { LONGEST_LINE } else { 2 * LONGEST_FRAME }
    }

    fn decode(self, bytes: &mut [u8]) -> Result<SerialData, BadFrame> {
        let bounded = |frame: Vec<u8>| {
            if frame.len() > LONGEST_FRAME { Err(BadFrame::LongFrame) } else { Ok(frame) }
        };
        match self {
            Self::Bytes => Ok(SerialData::Bytes(bytes.into())),
            Self::Lines => {
                let is_text = |text: &&str| !text.contains(|c: char| c.is_control() && c != '\t');
                let text = str::from_utf8(bytes).ok().filter(is_text).ok_or(BadFrame::NotText)?;
                Ok(SerialData::Line(SerialLine::new(text)))
            }
            Self::Slip => {
                let (mut frame, mut bytes) = (Vec::with_capacity(bytes.len()), bytes.iter());
                while let Some(&byte) = bytes.next() {
                    frame.push(match (byte == SLIP_ESCAPE).then(|| bytes.next()) {
                        None => byte,
                        Some(Some(&SLIP_ESCAPED_END)) => SLIP_END,
                        Some(Some(&SLIP_ESCAPED_ESCAPE)) => SLIP_ESCAPE,
                        Some(_) => return Err(BadFrame::NotSlip),
                    });
                }
                bounded(frame).map(SerialData::Slip)
            }
            Self::Cobs => {
                let length = cobs::decode_in_place(bytes).map_err(|_| BadFrame::NotCobs)?;
                bounded(bytes[..length].into()).map(SerialData::Cobs)
            }
        }
    }
}

/// Why some bytes were skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadFrame {
    /// A line is not UTF-8, or has control characters.
    #[error("a line that is not text")]
    NotText,
    /// A line has no end within 4,096 bytes.
    #[error("a line of over 4096 bytes")]
    LongLine,
    /// A frame holds over 65,536 bytes.
    #[error("a frame of over 65536 bytes")]
    LongFrame,
    /// An escape is followed by the wrong byte.
    #[error("a frame that is not SLIP")]
    NotSlip,
    /// A count points past the frame's end.
    #[error("a frame that is not COBS")]
    NotCobs,
}

/// Makes a host's [`SerialData`] from one attachment of a port.
///
/// A port is usually opened part way through a line or a frame, and `23` may be the end of `1023`.
/// So what comes before the first end is dropped, unless the port was [quiet](Self::was_quiet).
#[derive(Debug)]
pub struct Deframer {
    framing: Framing,
    state: State,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// Nothing has come yet.
    Fresh,
    /// The first one began after a silence, so it is whole, unless it is a board's noise.
    First,
    Reading,
    /// Until the next end.
    Skipping,
}

impl Deframer {
    /// For a port that has just been opened.
    pub fn new(framing: Framing) -> Self {
        Self { framing, state: State::Fresh, bytes: Vec::new() }
    }

    /// Says that nothing has come for a while. If nothing came before either, the first frame is
    /// kept, and so is the first line if it has only numbers and their names.
    pub fn was_quiet(&mut self) {
        if self.state == State::Fresh {
            self.state = State::First;
        }
    }

    /// Calls `each` with all that these bytes complete, and once for each line or frame skipped.
    pub fn feed(&mut self, bytes: &[u8], mut each: impl FnMut(Result<SerialData, BadFrame>)) {
        let framing = self.framing;
        if framing == Framing::Bytes {
            return each(Ok(SerialData::Bytes(bytes.into())));
        }
        for &byte in bytes {
            if framing.is_end(byte) {
                self.end().into_iter().for_each(&mut each);
                self.state = State::Reading;
                self.bytes.clear();
            } else if self.bytes.len() < framing.longest() {
                self.bytes.push(byte);
            } else if self.state != State::Skipping {
                self.state = State::Skipping;
                each(Err(if framing == Framing::Lines {
                    BadFrame::LongLine
                } else {
                    BadFrame::LongFrame
                }));
            }
        }
    }

    fn end(&mut self) -> Option<Result<SerialData, BadFrame>> {
        if self.bytes.is_empty() || matches!(self.state, State::Fresh | State::Skipping) {
            return None;
        }
        match self.framing.decode(&mut self.bytes) {
            Ok(SerialData::Line(line)) if line.text().trim().is_empty() => None,
            Ok(SerialData::Line(line)) if self.state == State::First && !line.is_readings() => None,
            decoded => Some(decoded),
        }
    }
}
