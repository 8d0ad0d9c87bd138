//! The least Matroska (RFC 9559) that carries plain pixels and samples down a pipe.

use std::io::{self, Write};

use glam::UVec2;

use super::VideoFormat;

const EBML: u32 = 0x1A45_DFA3;
const DOC_TYPE: u32 = 0x4282;
const SEGMENT: u32 = 0x1853_8067;
const INFO: u32 = 0x1549_A966;
const TIMESTAMP_SCALE: u32 = 0x2A_D7B1;
const TRACKS: u32 = 0x1654_AE6B;
const TRACK_ENTRY: u32 = 0xAE;
const TRACK_NUMBER: u32 = 0xD7;
const TRACK_TYPE: u32 = 0x83;
const CODEC_ID: u32 = 0x86;
const DEFAULT_DURATION: u32 = 0x23_E383;
const VIDEO: u32 = 0xE0;
const PIXEL_WIDTH: u32 = 0xB0;
const PIXEL_HEIGHT: u32 = 0xBA;
const FOUR_CC: u32 = 0x2E_B524;
const AUDIO: u32 = 0xE1;
const SAMPLING_FREQUENCY: u32 = 0xB5;
const CHANNELS: u32 = 0x9F;
const BIT_DEPTH: u32 = 0x6264;
const CLUSTER: u32 = 0x1F43_B675;
const TIMESTAMP: u32 = 0xE7;
const SIMPLE_BLOCK: u32 = 0xA3;

const UNKNOWN_SIZE: u64 = (1 << 56) - 1;
const KEYFRAME: u8 = 0x80;

/// Each value is both a track's number and the code of its type.
#[derive(Clone, Copy)]
pub enum Track {
    /// Red, green and blue bytes, in rows from the top.
    Picture = 1,
    /// Interleaved little-endian floats.
    Sound = 2,
}

/// Writes all that comes before the first block. Times are in microseconds.
pub fn begin(to: &mut impl Write, size: UVec2, format: VideoFormat) -> io::Result<()> {
    let track = |track: Track, codec: &str, rest: &[Vec<u8>]| {
        let kind = [number(TRACK_NUMBER, track as u64), number(TRACK_TYPE, track as u64)];
        parent(TRACK_ENTRY, &[kind.concat(), element(CODEC_ID, codec.as_bytes()), rest.concat()])
    };
    let picture = [
        number(PIXEL_WIDTH, size.x.into()),
        number(PIXEL_HEIGHT, size.y.into()),
        element(FOUR_CC, b"RGB\x18"),
    ];
    let sound = [
        element(SAMPLING_FREQUENCY, &f64::from(format.rate).to_be_bytes()),
        number(CHANNELS, format.channels.into()),
        number(BIT_DEPTH, 32),
    ];
    let period = number(DEFAULT_DURATION, (1e9 / format.fps) as u64);
    let tracks = [
        track(Track::Picture, "V_UNCOMPRESSED", &[period, parent(VIDEO, &picture)]),
        track(Track::Sound, "A_PCM/FLOAT/IEEE", &[parent(AUDIO, &sound)]),
    ];
    let parts = [
        parent(EBML, &[element(DOC_TYPE, b"matroska")]),
        head(SEGMENT, UNKNOWN_SIZE),
        parent(INFO, &[number(TIMESTAMP_SCALE, 1000)]),
        parent(TRACKS, &tracks),
    ];
    to.write_all(&parts.concat())
}

/// Writes a picture or a stretch of sound, in a cluster of its own.
pub fn block(to: &mut impl Write, track: Track, seconds: f64, data: &[u8]) -> io::Result<()> {
    let (flags, length) = (vec![0x80 | track as u8, 0, 0, KEYFRAME], data.len() as u64);
    let time = number(TIMESTAMP, (seconds * 1e6).round() as u64);
    let before = [time, head(SIMPLE_BLOCK, flags.len() as u64 + length), flags].concat();
    to.write_all(&[head(CLUSTER, before.len() as u64 + length), before].concat())?;
    to.write_all(data)
}

/// An element's name, and its size in the eight-byte form.
fn head(id: u32, size: u64) -> Vec<u8> {
    [&id.to_be_bytes()[id.leading_zeros() as usize / 8..], &(1 << 56 | size).to_be_bytes()].concat()
}

fn element(id: u32, data: &[u8]) -> Vec<u8> {
    [&head(id, data.len() as u64), data].concat()
}

fn number(id: u32, value: u64) -> Vec<u8> {
    element(id, &value.to_be_bytes())
}

fn parent(id: u32, children: &[Vec<u8>]) -> Vec<u8> {
    element(id, &children.concat())
}
