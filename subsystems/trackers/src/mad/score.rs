//! A `.mad` song as the player needs it.

use super::layout::ROWS;
use super::{MadCell, MadInstrument, MadSong};
use crate::score::*;

/// ToooT's master volume of 0.8, which it then halves.
const GAIN: f32 = 0.4;

impl MadSong {
    pub(crate) fn score(&self) -> Score {
        let row = |cells: &[MadCell]| cells.iter().map(cell).collect();
        let pattern = |cells: &[MadCell]| cells.chunks(self.channels).map(row).collect();
        let mut score = Score {
            channels: vec![Strip::at(CENTRE); self.channels],
            orders: self.orders.iter().copied().map(Order::Pattern).collect(),
            patterns: self.cells.chunks(ROWS * self.channels).map(pattern).collect(),
            samples: self.instruments.iter().map(sample).collect(),
            speed: self.speed,
            tempo: self.tempo.into(),
            gain: GAIN,
            flaws: self.flaws.clone(),
            ..Score::new(TrackerFormat::Mad, &self.title)
        };
        // A pattern that was never written to is empty.
        score.patterns.resize(256, vec![Box::default(); ROWS]);
        score.give_each_sample_an_instrument();
        score
    }
}

fn cell(cell: &MadCell) -> Cell {
    Cell {
        note: match cell.note {
            0 | 255 => Note::None,
            254 => Note::Cut,
            note => Note::On(note),
        },
        instrument: cell.instrument,
        column: Some(cell.volume).filter(|&volume| volume <= FULL_VOLUME),
        effect: cell.effect,
        parameter: cell.parameter,
    }
}

fn sample(instrument: &MadInstrument) -> Sample {
    let sample =
        Sample { pcm: instrument.samples.clone(), stereo: instrument.stereo, ..Sample::default() };
    let (start, length) = (instrument.loop_start, instrument.loop_length);
    Sample {
        rate: MadCell::rate_of(MIDDLE_C),
        finetune: f64::from(instrument.finetune) / 8.0,
        volume: FULL_VOLUME,
        pan: Some(CENTRE),
        repeat: sample
            .fit(start, start.saturating_add(length), instrument.ping_pong)
            .filter(|_| length > 2),
        ..sample
    }
}
