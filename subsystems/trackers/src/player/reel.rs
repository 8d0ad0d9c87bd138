//! Reading a sample at any rate, round its loops.

use crate::score::{Loop, Sample};

const ONE: f64 = (1u64 << 32) as f64;

/// A place in a sample. A loop that bounces is laid out forwards, at twice its length.
#[derive(Clone, Default)]
pub struct Reel {
    /// Frames, with 32 bits of fraction.
    place: u64,
    step: u64,
    repeat: Option<Loop>,
    has_looped: bool,
}

impl Reel {
    pub fn new(frame: u32, repeat: Option<Loop>) -> Self {
        Self { place: u64::from(frame) << 32, repeat, ..Self::default() }
    }

    pub fn set_speed(&mut self, frames: f64) {
        self.step = (frames.min(65_536.0) * ONE) as u64;
    }

    /// Goes on from the same frame, with another loop or none.
    pub fn set_loop(&mut self, repeat: Option<Loop>) {
        let frame = self.folded((self.place >> 32) as i64) as u64;
        *self = Self {
            place: frame << 32 | self.place & 0xFFFF_FFFF,
            repeat,
            has_looped: false,
            ..*self
        };
    }

    /// Goes on at the same speed with another sample's loop, or ends if that has none.
    pub fn enter_loop_of(&mut self, sample: &Sample) {
        let frame = sample.repeat.map_or(sample.frames(), |it| it.start);
        *self = Self { step: self.step, ..Self::new(frame, sample.repeat) };
    }

    /// Whether it has come to the end of its loop, or else of the sample.
    pub fn is_at_end(&self, sample: &Sample) -> bool {
        self.place >> 32 >= self.repeat.map_or(sample.frames(), |it| it.end).into()
    }

    /// The next frame, by Catmull-Rom interpolation.
    #[inline]
    pub fn read(&mut self, sample: &Sample) -> Option<[f32; 2]> {
        let end = i64::from(self.repeat.map_or(sample.frames(), |it| it.end));
        if (self.place >> 32) as i64 >= end {
            let repeat = self.repeat?;
            let start = u64::from(repeat.start) << 32;
            self.place = start + (self.place - start) % ((lap(repeat) as u64) << 32);
            self.has_looped = true;
        }
        let (frame, t) = ((self.place >> 32) as i64, self.place as u32 as f32 / ONE as f32);
        self.place += self.step;
        let first = self.repeat.filter(|_| self.has_looped).map_or(0, |it| it.start.into());
        let frames = [frame - 1, frame, frame + 1, frame + 2];
        let frames =
            if frame > first && frame + 2 < end { frames } else { frames.map(|n| self.folded(n)) };
        let side = |width: i64, side: i64| {
            let at =
                |n: i64| sample.pcm.get((width * n + side) as usize).map_or(0.0, |&x| x.into());
            let [a, b, c, d]: [f32; 4] =
                [at(frames[0]), at(frames[1]), at(frames[2]), at(frames[3])];
            let bend = 2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a);
            (b + 0.5 * t * (c - a + t * bend)) / 32_768.0
        };
        Some(if sample.stereo { [side(2, 0), side(2, 1)] } else { [side(1, 0); 2] })
    }

    /// The frame of the sample that is at this one of the reel.
    fn folded(&self, frame: i64) -> i64 {
        let Some(repeat) = self.repeat else { return frame };
        let (start, end) = (i64::from(repeat.start), i64::from(repeat.end));
        if frame < start && !self.has_looped {
            return frame;
        }
        let frame = start + (frame - start).rem_euclid(lap(repeat));
        if frame < end { frame } else { 2 * end - 1 - frame }
    }
}

fn lap(repeat: Loop) -> i64 {
    i64::from(repeat.end - repeat.start) << u8::from(repeat.bounces)
}
