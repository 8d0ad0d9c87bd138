//! Having the piece's tempo and bars follow the arrangement's.

use triveni_vruta::{
    DomainContext, bar, bars, beats, now, ramp_tempo, set_metre, set_tempo, tempo,
};

use super::Stage;
use crate::song::{Arrangement, LaunchGrid};
use crate::ticks::{BEAT, Tick, in_beats, ticks};

/// The shortest bar that the piece can have. Lines nearer than this count as one.
const SHORTEST_BAR: Tick = BEAT / 256;
const LARGEST_NUMBER: u32 = 1024;

#[derive(Default)]
pub struct Lead {
    /// The piece's tempo before the arrangement's first, while one of those is in force.
    first_tempo: Option<f64>,
    is_ramping: bool,
    /// The piece's next bar line, and the sample on which it was met if it has been.
    line: Option<(f64, Option<u64>)>,
    metre: Option<(u32, u32)>,
}

impl Lead {
    pub fn first_tempo(&self) -> f64 {
        self.first_tempo.unwrap_or_else(tempo)
    }

    pub fn take_tempo(&mut self, song: &Arrangement, position: Tick) {
        self.is_ramping = false;
        let Some((bpm, goal)) = song.tempo_at(position) else {
            return self.first_tempo.take().into_iter().for_each(set_tempo);
        };
        self.first_tempo.get_or_insert_with(tempo);
        set_tempo(bpm);
        if let Some(goal) = goal {
            ramp_tempo(goal.speed(), beats(in_beats(ticks(goal.beat) - position)));
            self.is_ramping = true;
        }
    }

    /// Leaves the piece at a steady tempo, in the arrangement's metre.
    pub fn stop(&mut self, song: &Arrangement, position: Tick) {
        if std::mem::take(&mut self.is_ramping) {
            set_tempo(tempo());
        }
        self.leave_bars(song, position);
    }

    fn leave_bars(&mut self, song: &Arrangement, position: Tick) {
        if self.line.take().is_some() {
            let metre = song.metre_at(position);
            self.set((metre.count, metre.note));
            self.metre = None;
        }
    }

    /// The number of the piece's bar on which there is work.
    pub fn next_bar(&self) -> Option<f64> {
        self.line.map(|(number, met)| number + f64::from(u8::from(met.is_some())))
    }

    /// On each of the piece's bar lines, makes its bar end on the arrangement's next line. The piece's bar cannot
    /// be cut short, so after a jump that takes one bar of an odd length.
    pub fn keep_bars(&mut self, stage: &Stage<'_>) {
        let (song, sample) = (stage.song, now().samples());
        let position = (stage.clock.now - stage.origin).max(0);
        if song.metres.is_empty() && song.tempos.is_empty() {
            return self.leave_bars(song, position);
        }
        let number = match self.line {
            None => first_line(),
            Some((number, Some(met))) if met < sample => number + 1.0,
            Some((number, _)) => number,
        };
        let is_now = (now() + bars(number - bar())).samples() <= sample;
        self.line = Some((number, is_now.then_some(sample)));
        if is_now {
            let length = song.to_line(LaunchGrid::Bars(1), position, SHORTEST_BAR, stage.looped);
            let metre = song.metre_at(position + SHORTEST_BAR);
            let is_whole = (length - metre.bar()).abs() <= SHORTEST_BAR;
            self.set(if is_whole { (metre.count, metre.note) } else { nearest_metre(length) });
        }
    }

    /// Setting it again would restart the piece's grids of beats.
    fn set(&mut self, metre: (u32, u32)) {
        if self.metre.replace(metre) != Some(metre) {
            set_metre(metre.0, metre.1);
        }
    }
}

/// The first of the piece's bar lines that is on this sample or later.
fn first_line() -> f64 {
    let since = bars(bar().fract());
    let samples = DomainContext::current("a timeline", |here| since.samples(here, 0.0));
    bar().floor() + f64::from(u8::from(samples > 0.5))
}

fn nearest_metre(length: Tick) -> (u32, u32) {
    let wholes = in_beats(length) / 4.0;
    let with =
        |note: u32| (((wholes * f64::from(note)).round() as u32).clamp(1, LARGEST_NUMBER), note);
    let error =
        |&(count, note): &(u32, u32)| ticks((f64::from(count) / f64::from(note) - wholes).abs());
    (1..=LARGEST_NUMBER).map(with).min_by_key(error).unwrap_or((4, 4))
}
