//! A delay of whole samples, which changes no bit, for a stereo signal and for its gains.

use triveni_nodes::{Block, Node, Param, Signal, dc};
use triveni_vruta::{Span, secs};

use crate::inputs::Inputs;

/// How long a change of delay is faded for, in seconds.
const FADE: f64 = 0.005;
/// A line keeps at least this much, so that a delay can grow a little with no gap.
const SHORTEST: usize = 4096;

/// `sound`, late by the first of `delays`, times `gains`, late by the second, which is no less.
pub fn align(sound: &Signal, gains: &Signal, delays: &[Param; 2]) -> Signal {
    let settings = [gains.channel(0), gains.channel(1), dc(&delays[0]), dc(&delays[1])];
    let (inputs, fed) = Inputs::new(sound, settings);
    fed >> Align {
        inputs,
        line: Vec::new(),
        clock: 0,
        delays: [0; 2],
        former: [0; 2],
        fade: 0,
        left: 0,
    }
}

#[derive(Clone)]
struct Align {
    inputs: Inputs,
    /// Left, right and their gains, at the clock modulo its length, which is a power of two.
    line: Vec<[f32; 4]>,
    clock: usize,
    delays: [usize; 2],
    former: [usize; 2],
    /// The frames in a fade from the former delays, and those still to go.
    fade: usize,
    left: usize,
}

impl Align {
    fn place(&self, ago: usize) -> usize {
        self.clock.wrapping_sub(ago) & (self.line.len() - 1)
    }

    fn read(&self, [sound, gains]: [usize; 2]) -> [f32; 2] {
        let (sound, gains) = (self.line[self.place(sound)], self.line[self.place(gains)]);
        [sound[0] * gains[2], sound[1] * gains[3]]
    }

    /// What is older than the line was silent, with the gains that it has now. The oldest frames fade
    /// in from that, so a line is a fade longer than its delays, to keep those frames out of use.
    fn retune(&mut self, delays: [usize; 2], [_, _, left, right]: [f32; 4]) {
        let (had, blank) = (self.line.len(), [0.0, 0.0, left, right]);
        let needs = (delays[0].max(delays[1]) + self.fade + 1).max(SHORTEST);
        if needs > had {
            let mut line = vec![blank; needs.next_power_of_two()];
            for ago in 1..=had {
                let place = self.clock.wrapping_sub(ago) & (line.len() - 1);
                line[place] = self.line[self.place(ago)];
                if had - ago < self.fade {
                    let share = (had - ago) as f32 / self.fade as f32;
                    for (lane, blank) in line[place].iter_mut().zip(blank) {
                        *lane = blank + (*lane - blank) * share;
                    }
                }
            }
            self.line = line;
        }
        (self.former, self.delays) = (self.delays, delays);
        self.left = if had > 0 { self.fade } else { 0 };
    }
}

impl Node for Align {
    fn channels(&self, _: usize) -> usize {
        2
    }

    fn start(&mut self, rate: f64, _: usize) {
        self.fade = (FADE * rate).round() as usize;
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let fed = self.inputs.advance(block);
        let [left_gain, right_gain, late, later] =
            [0, 1, 2, 3].map(|n| self.inputs.setting(block, n));
        let lanes = [block.input(0), block.input(1), left_gain, right_gain];
        let mut sides = block.channels().map(|(_, output)| output);
        let (Some(lefts), Some(rights)) = (sides.next(), sides.next()) else { return };
        for (n, (left, right)) in lefts.iter_mut().zip(rights).enumerate() {
            let (frame, delays) =
                (lanes.map(|lane| lane[n]), [late[n] as usize, later[n] as usize]);
            if self.line.is_empty() || delays != self.delays && n < fed && self.left == 0 {
                self.retune(delays, frame);
            }
            let place = self.place(0);
            self.line[place] = frame;
            [*left, *right] = self.read(self.delays);
            if self.left > 0 {
                let (old, share) = (self.read(self.former), self.left as f32 / self.fade as f32);
                *left += (old[0] - *left) * share;
                *right += (old[1] - *right) * share;
                self.left -= 1;
            }
            self.clock = self.clock.wrapping_add(1);
        }
    }

    fn tail(&self) -> Span {
        secs(f64::INFINITY)
    }

    fn is_finished(&self) -> bool {
        self.inputs.after > self.delays[0]
    }
}
