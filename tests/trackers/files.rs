//! Small modules of each format, written from rows of text such as `C-5 01 40 A04 | === .. .. ...`.
//!
//! Instrument 1 is a looped sine. Instrument 2 is the same dying away, tuned a little higher. In XM
//! and IT, instrument 3 is the looped sine with envelopes and a vibrato.

use std::f32::consts::TAU;

use triveni::prelude::TrackerFormat::{self, It, Mod, S3m, Xm};

pub const FORMATS: [TrackerFormat; 4] = [Mod, Xm, S3m, It];
pub const CYCLE: usize = 16;
const CHANNELS: usize = 4;

#[derive(Clone, Copy, Default)]
struct Cell {
    /// A key, or 253 to 255 for a fade, a cut and a release.
    note: Option<u8>,
    instrument: u8,
    column: Option<u8>,
    effect: Option<(u8, u8)>,
}

type Pattern = Vec<[Cell; CHANNELS]>;

fn cell(text: &str) -> Cell {
    let fields: Vec<_> = text.split_whitespace().chain(["."; 4]).collect();
    let hex = |field| u8::from_str_radix(field, 16).ok();
    let names = ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"];
    let degree = names.iter().position(|name| fields[0].starts_with(name));
    let end = ["~~~", "^^^", "==="].iter().position(|&it| it == fields[0]).map(|n| 253 + n as u8);
    let letter = fields[3].chars().next().and_then(|letter| letter.to_digit(36));
    Cell {
        note: degree.map(|degree| degree as u8 + 12 * hex(&fields[0][2..]).unwrap()).or(end),
        instrument: hex(fields[1]).unwrap_or(0),
        column: hex(fields[2]),
        effect: letter.map(|letter| (letter as u8, hex(&fields[3][1..]).unwrap())),
    }
}

/// Each text is a pattern of 64 rows, with a comma after each that is written. They play in order.
pub fn module(format: TrackerFormat, texts: &[&str]) -> Vec<u8> {
    let pattern = |text: &&str| {
        let mut pattern = vec![[Cell::default(); CHANNELS]; 64];
        for (row, text) in text.split(',').enumerate() {
            text.split('|').enumerate().for_each(|(n, text)| pattern[row][n] = cell(text));
        }
        pattern
    };
    let patterns: Vec<Pattern> = texts.iter().map(pattern).collect();
    match format {
        Mod => protracker(&patterns),
        Xm => fasttracker(&patterns),
        S3m => screamtracker(&patterns),
        _ => impulse(&patterns),
    }
}

fn pcm(dies: bool) -> Vec<u8> {
    let length = if dies { 4096 } else { 4 * CYCLE };
    let gain = |n| if dies { 1.0 - n as f32 / length as f32 } else { 1.0 };
    let at = |n| (120.0 * gain(n) * (TAU * n as f32 / CYCLE as f32).sin()).round() as i8 as u8;
    (0..length).map(at).collect()
}

/// Writes a field, and makes room for it.
pub fn put(bytes: &mut Vec<u8>, at: usize, field: &[u8]) {
    bytes.resize(bytes.len().max(at + field.len()), 0);
    bytes[at..at + field.len()].copy_from_slice(field);
}

fn record(length: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fields.iter().for_each(|&(at, field)| put(&mut bytes, at, field));
    bytes
}

fn words<const N: usize>(numbers: [usize; N]) -> Vec<u8> {
    numbers.iter().flat_map(|&n| (n as u16).to_le_bytes()).collect()
}

fn longs<const N: usize>(numbers: [usize; N]) -> Vec<u8> {
    numbers.iter().flat_map(|&n| (n as u32).to_le_bytes()).collect()
}

fn orders(patterns: &[Pattern]) -> Vec<u8> {
    (0..patterns.len() as u8).collect()
}

fn protracker(patterns: &[Pattern]) -> Vec<u8> {
    const PERIODS: [u16; 12] = [856, 808, 762, 720, 678, 640, 604, 570, 538, 508, 480, 453];
    let mut bytes = record(
        1084,
        &[
            (0, b"small"),
            (42, &[0, 32, 0, 48, 0, 0, 0, 32]),
            (72, &[8, 0, 3, 64, 0, 0, 0, 1]),
            (950, &[patterns.len() as u8, 127]),
            (952, &orders(patterns)),
            (1080, b"M.K."),
        ],
    );
    for cell in patterns.iter().flatten().flatten() {
        let period = cell.note.map_or(0, |key| PERIODS[usize::from(key % 12)] >> (key / 12 - 4));
        let (effect, parameter) = cell.effect.unwrap_or_default();
        bytes.extend(period.to_be_bytes());
        bytes.extend([cell.instrument << 4 | effect, parameter]);
    }
    [bytes, pcm(false), pcm(true)].concat()
}

fn fasttracker(patterns: &[Pattern]) -> Vec<u8> {
    let mut bytes = record(
        336,
        &[
            (0, b"Extended Module: small               "),
            (37, b"\x1aFastTracker v2.00   \x04\x01\x14\x01"),
            (64, &words([patterns.len(), 0, CHANNELS, patterns.len(), 3, 1, 6, 125])),
            (80, &orders(patterns)),
        ],
    );
    for pattern in patterns {
        bytes.extend([longs([9]), vec![0], words([64, 64 * CHANNELS * 5])].concat());
        for cell in pattern.iter().flatten() {
            let note = cell.note.map_or(0, |key| if key > 250 { 97 } else { key - 11 });
            let (effect, parameter) = cell.effect.unwrap_or_default();
            bytes.extend([note, cell.instrument, cell.column.unwrap_or(0), effect, parameter]);
        }
    }
    for n in 0..3 {
        let mut header = record(263, &[(0, &longs([263])), (27, &[1, 0, 40])]);
        if n == 2 {
            put(&mut header, 129, &words([0, 8, 4, 64, 12, 32, 40, 10]));
            put(&mut header, 177, &words([0, 10, 9, 54, 18, 10]));
            put(&mut header, 225, &[4, 3, 2, 0, 0, 0, 0, 2, 3, 5, 0, 12, 12, 20, 0, 4]);
        }
        let pcm = pcm(n == 1);
        let tuning = if n == 1 { [64, 48, 0, 100, 2] } else { [48, 0, 1, 128, 0] };
        bytes.extend(
            [
                header,
                record(40, &[(0, &longs([pcm.len(), 0, 64])), (12, &tuning), (18, &[b' '; 22])]),
            ]
            .concat(),
        );
        bytes.extend(
            pcm.iter().scan(0, |last, &x| Some(x.wrapping_sub(std::mem::replace(last, x)))),
        );
    }
    bytes
}

/// Appends a part at the next paragraph of 16 bytes, and says where that is.
fn append(bytes: &mut Vec<u8>, part: &[u8]) -> usize {
    let at = bytes.len().next_multiple_of(16);
    put(bytes, at, part);
    at
}

fn screamtracker(patterns: &[Pattern]) -> Vec<u8> {
    let count = patterns.len();
    let mut bytes = record(
        100 + 3 * count,
        &[
            (0, b"small"),
            (28, &[0x1A, 16]),
            (32, &words([count, 2, count, 0, 0x1320, 2])),
            (44, b"SCRM\x40\x06\x7d\xb0\x10"),
            (64, &[[0, 8, 1, 9].as_slice(), &[255; 28]].concat()),
            (96, &orders(patterns)),
        ],
    );
    let headers = [0, 1].map(|_| append(&mut bytes, &[0; 80]));
    put(&mut bytes, 96 + count, &words(headers.map(|at| at / 16)));
    for (n, pattern) in patterns.iter().enumerate() {
        let mut packed = Vec::new();
        for row in pattern {
            for (cell, channel) in row.iter().zip(0..) {
                let note = cell.note.map_or(255, |key| {
                    if key > 250 { 254 } else { 16 * (key / 12 - 1) + key % 12 }
                });
                let (letter, parameter) = cell.effect.unwrap_or((9, 0));
                packed.extend([
                    0xA0 | channel | u8::from(cell.column.is_some()) << 6,
                    note,
                    cell.instrument,
                ]);
                packed.extend(cell.column.into_iter().chain([letter - 9, parameter]));
            }
            packed.push(0);
        }
        let at = append(&mut bytes, &[words([packed.len() + 2]), packed].concat());
        put(&mut bytes, 100 + count + 2 * n, &words([at / 16]));
    }
    for (header, dies) in headers.into_iter().zip([false, true]) {
        let pcm: Vec<_> = pcm(dies).iter().map(|x| x ^ 128).collect();
        let at = append(&mut bytes, &pcm);
        put(
            &mut bytes,
            header,
            &record(
                80,
                &[
                    (0, &[1]),
                    (14, &words([at / 16])),
                    (16, &longs([pcm.len(), 0, 64])),
                    (28, if dies { &[64, 0, 0, 0] } else { &[48, 0, 0, 1] }),
                    (32, &longs([if dies { 9000 } else { 8363 }])),
                    (76, b"SCRS"),
                ],
            ),
        );
    }
    bytes
}

fn impulse(patterns: &[Pattern]) -> Vec<u8> {
    let (count, table) = (patterns.len(), 193 + patterns.len());
    let mut bytes = record(
        table + 4 * (6 + count),
        &[
            (0, b"IMPMsmall"),
            (32, &words([count + 1, 3, 3, count, 0x214, 0x214, 0b1101, 0])),
            (48, &[128, 48, 6, 125, 128]),
            (64, &[[32; 64], [64; 64]].concat()),
            (192, &[orders(patterns), vec![255]].concat()),
        ],
    );
    for n in 0..3 {
        let keys: Vec<_> = (0..120).flat_map(|key| [key, n as u8 + 1]).collect();
        let mut header = record(554, &[(0, b"IMPI"), (23, &[60, 128, 160]), (64, &keys)]);
        if n == 2 {
            // It fades when it is displaced, and its envelope has a sustain loop.
            put(&mut header, 17, &[3, 0, 0, 64]);
            put(&mut header, 304, &[5, 4, 0, 0, 1, 2, 8, 0, 0, 64, 4, 0, 32, 12, 0, 10, 20, 0]);
            put(&mut header, 386, &[3, 3, 0, 2, 0, 0, 236, 0, 0, 20, 9, 0, 236, 18, 0]);
            put(&mut header, 468, &[1, 2, 0, 0, 0, 0, 4, 0, 0, 0, 8, 0]);
        }
        let at = append(&mut bytes, &header);
        put(&mut bytes, table + 4 * n, &longs([at]));
    }
    let headers = [0, 1, 2].map(|_| append(&mut bytes, &[0; 80]));
    put(&mut bytes, table + 12, &longs(headers));
    for (n, pattern) in patterns.iter().enumerate() {
        let mut packed = Vec::new();
        for row in pattern {
            for (cell, channel) in row.iter().zip(0x81..) {
                let (letter, parameter) = cell.effect.unwrap_or((9, 0));
                let mask =
                    10 | u8::from(cell.note.is_some()) | u8::from(cell.column.is_some()) << 2;
                let note = cell.note.map(|note| if note == 253 { 246 } else { note });
                packed.extend([channel, mask].into_iter().chain(note).chain([cell.instrument]));
                packed.extend(cell.column.into_iter().chain([letter - 9, parameter]));
            }
            packed.push(0);
        }
        let at = append(&mut bytes, &[words([packed.len(), 64, 0, 0]), packed].concat());
        put(&mut bytes, table + 24 + 4 * n, &longs([at]));
    }
    for (n, header) in headers.into_iter().enumerate() {
        let pcm = pcm(n == 1);
        let at = append(&mut bytes, &pcm);
        put(
            &mut bytes,
            header,
            &record(
                80,
                &[
                    (0, b"IMPS"),
                    (17, if n == 1 { &[64, 1, 64] } else { &[64, 17, 48] }),
                    (46, &[1]),
                    (48, &longs([pcm.len(), 0, 64, if n == 1 { 9000 } else { 8363 }, 0, 0, at])),
                    (76, if n == 2 { &[20, 12, 200, 0] } else { &[0; 4] }),
                ],
            ),
        );
    }
    bytes
}
