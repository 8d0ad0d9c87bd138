//! OSC packets, written by another encoder than the engine's own.

use rosc::{OscArray, OscMessage, OscPacket, OscType};

pub const SINE: &str = "http://methc.la/plugins/sine";

/// A message from words: `1` is an int, `1.0` a float, `[` and `]` an array, and all else a string.
pub fn message(words: &str) -> Vec<u8> {
    let (mut words, mut lists) = (words.split_whitespace(), vec![Vec::new()]);
    let addr = words.next().unwrap().into();
    for word in words {
        let arg = match (word, word.parse(), word.parse()) {
            ("[", ..) => {
                lists.push(Vec::new());
                continue;
            }
            ("]", ..) => OscType::Array(OscArray { content: lists.pop().unwrap() }),
            (_, Ok(int), _) => OscType::Int(int),
            (_, _, Ok(float)) => OscType::Float(float),
            _ => OscType::String(word.into()),
        };
        lists.last_mut().unwrap().push(arg);
    }
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr, args: lists.remove(0) })).unwrap()
}

/// Each packet after its length, as in a bundle or a score.
pub fn framed(packets: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    packets
        .into_iter()
        .flat_map(|it| [(it.len() as u32).to_be_bytes().into(), it].concat())
        .collect()
}

pub fn nest(tag: u64, packets: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    [b"#bundle\0", &tag.to_be_bytes()[..], &framed(packets)].concat()
}

/// A bundle of the messages between semicolons.
pub fn bundle(tag: u64, messages: &str) -> Vec<u8> {
    nest(tag, messages.split(';').filter(|it| !it.trim().is_empty()).map(message))
}

/// The tag of a sample at 48 kHz, in Methcla's encoding.
pub fn tag_of(sample: usize) -> u64 {
    (sample as f64 / 48_000.0).to_bits()
}
