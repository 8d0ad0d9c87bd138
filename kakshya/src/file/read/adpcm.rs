//! Four-bit ADPCM: IMA as WAV and QuickTime pack it, and Microsoft's.

use super::input::field;
use super::pcm::unit;

/// The size of one channel's QuickTime packet.
pub(super) const QUICKTIME_BYTES: usize = 34;
const QUICKTIME_FRAMES: usize = 64;

const IMA_STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66,
    73, 80, 88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449,
    494, 544, 598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272,
    2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493,
    10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
const IMA_MOVES: [isize; 8] = [-1, -1, -1, -1, 2, 4, 6, 8];
const MICROSOFT_WEIGHTS: [(i32, i32); 7] =
    [(256, 0), (512, -256), (0, 0), (192, 64), (240, 0), (460, -208), (392, -232)];
/// By the size of the last code, 256 times the factor by which the step grows.
const MICROSOFT_GROWTH: [i32; 9] = [230, 230, 230, 230, 307, 409, 512, 614, 768];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Adpcm {
    Ima,
    QuickTime,
    Microsoft,
}

impl Adpcm {
    /// The frames in a block of `bytes`, which may be one that is cut short.
    pub fn frames(self, bytes: usize, channels: usize) -> usize {
        let each = bytes / channels;
        match self {
            Self::Ima if each >= 4 => 1 + (each / 4 - 1) * 8,
            Self::QuickTime if each >= QUICKTIME_BYTES => QUICKTIME_FRAMES,
            Self::Microsoft if each >= 7 => 2 + (bytes - 7 * channels) * 2 / channels,
            _ => 0,
        }
    }

    /// Appends the frames of one block. `states` has an entry per channel.
    pub fn decode(self, block: &[u8], states: &mut [Ima], out: &mut Vec<f32>) {
        let channels = states.len();
        let (start, frames) = (out.len(), self.frames(block.len(), channels));
        if frames == 0 {
            return;
        }
        out.resize(start + frames * channels, 0.0);
        for (channel, state) in states.iter_mut().enumerate() {
            let out = out[start + channel..].iter_mut().step_by(channels);
            match self {
                Self::Ima => ima(block, channel, channels, out),
                Self::QuickTime => quicktime(&block[channel * QUICKTIME_BYTES..], state, out),
                Self::Microsoft => microsoft(block, channel, channels, out),
            }
        }
    }
}

/// One channel of an IMA decoder.
#[derive(Clone, Copy, Default)]
pub(super) struct Ima {
    value: i32,
    index: usize,
}

impl Ima {
    fn new(value: i16, index: u8) -> Self {
        Self { value: value.into(), index: usize::from(index).min(IMA_STEPS.len() - 1) }
    }

    fn advance(&mut self, code: u8) -> f32 {
        let step = IMA_STEPS[self.index];
        // The standard rounds each term down by itself, which a multiplication would not.
        let term = |bit: u8, shift: u8| if code & bit == 0 { 0 } else { step >> shift };
        let change = (step >> 3) + term(1, 2) + term(2, 1) + term(4, 0);
        self.value = clip(if code & 8 == 0 { self.value + change } else { self.value - change });
        let index = self.index.saturating_add_signed(IMA_MOVES[usize::from(code & 7)]);
        self.index = index.min(IMA_STEPS.len() - 1);
        unit(self.value)
    }
}

/// Channels take turns in words of four bytes, of which the first is a header.
fn ima<'a>(block: &[u8], channel: usize, channels: usize, out: impl Iterator<Item = &'a mut f32>) {
    let head = &block[channel * 4..];
    let mut state = Ima::new(i16::from_le_bytes(field(head, 0)), head[2]);
    let first = unit(state.value);
    let codes = head.chunks(4).step_by(channels).skip(1).flatten().flat_map(low_then_high);
    let samples = std::iter::once(first).chain(codes.map(|code| state.advance(code)));
    out.zip(samples).for_each(|(out, sample)| *out = sample);
}

fn quicktime<'a>(packet: &[u8], state: &mut Ima, out: impl Iterator<Item = &'a mut f32>) {
    let head = Ima::new(i16::from_be_bytes(field(packet, 0)) & !0x7F, packet[1] & 0x7F);
    // The header has only the top nine bits, so the running value is better while they agree.
    if head.index != state.index || (head.value - state.value).abs() > 0x7F {
        *state = head;
    }
    let codes = packet[2..].iter().flat_map(low_then_high);
    out.zip(codes).for_each(|(out, code)| *out = state.advance(code));
}

fn microsoft<'a>(
    block: &[u8],
    channel: usize,
    channels: usize,
    out: impl Iterator<Item = &'a mut f32>,
) {
    let word = |row: usize| {
        i32::from(i16::from_le_bytes(field(block, channels + 2 * (row * channels + channel))))
    };
    let weights = MICROSOFT_WEIGHTS.get(usize::from(block[channel])).copied().unwrap_or_default();
    let (mut step, mut last, mut before) = (word(0), word(1), word(2));
    let codes = block[7 * channels..].iter().flat_map(|&b| [b as i8 >> 4, (b << 4) as i8 >> 4]);
    let first = [before, last];
    let rest = codes.skip(channel).step_by(channels).map(|code| {
        let guess = (last * weights.0 + before * weights.1) / 256;
        (before, last) = (last, clip(guess + i32::from(code) * step));
        let growth = MICROSOFT_GROWTH[usize::from(code.unsigned_abs())];
        step = (step * growth / 256).clamp(16, i32::MAX / 768);
        last
    });
    out.zip(first.into_iter().chain(rest)).for_each(|(out, sample)| *out = unit(sample));
}

fn low_then_high(byte: &u8) -> [u8; 2] {
    [byte & 15, byte >> 4]
}

fn clip(sample: i32) -> i32 {
    sample.clamp(i16::MIN.into(), i16::MAX.into())
}
