//! Steps, written as text.

use serde::{Deserialize, Serialize};
use triveni_kriya::Note;

use super::{ClipNote, Phrase, Unknown};
use crate::ticks::FARTHEST;

const PLAIN_VELOCITY: u8 = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Written", into = "Written")]
pub struct Pattern {
    written: Written,
    pub phrase: Phrase,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Written {
    step: f64,
    steps: String,
    #[serde(flatten)]
    unknown: Unknown,
}

impl Pattern {
    pub fn new(step: f64, steps: &str) -> Self {
        Written { step, steps: steps.into(), unknown: [].into() }.into()
    }

    pub fn beats(&self) -> f64 {
        self.written.words().count() as f64 * self.written.step
    }
}

impl Written {
    fn words(&self) -> impl Iterator<Item = &str> {
        self.steps.split(|it: char| it.is_whitespace() || it == '|').filter(|it| !it.is_empty())
    }

    fn notes(&self) -> Result<Vec<ClipNote>, String> {
        let step = self.step;
        if !(step > 0.0 && step <= FARTHEST) {
            return Err(format!("a pattern's step must be above 0 beats, not {step}"));
        }
        let (mut notes, mut tied) = (Vec::<ClipNote>::new(), 0);
        for (number, word) in self.words().enumerate() {
            if word == "-" {
                let end = (number + 1) as f64 * step;
                notes[tied..].iter_mut().for_each(|note| note.length = end - note.beat);
                continue;
            }
            tied = notes.len();
            for name in word.split('+').filter(|_| word != ".") {
                let Some((key, velocity)) = stroke(name) else {
                    return Err(format!(
                        "step {} of its pattern is {:?}; write a note (C4 or 60), a chord (C4+E4), \
                         a note with its velocity (C4:127), a rest (.) or a tie (-)",
                        number + 1,
                        &word[..word.floor_char_boundary(40)]
                    ));
                };
                let beat = number as f64 * step;
                notes.push(ClipNote { beat, length: step, key, velocity, channel: 1 });
                if notes.len() > Phrase::MOST_EVENTS {
                    return Ok(notes);
                }
            }
        }
        Ok(notes)
    }
}

fn stroke(word: &str) -> Option<(u8, u8)> {
    let (name, velocity) = match word.split_once(':') {
        Some((name, velocity)) => (name, velocity.parse().ok()?),
        None => (word, PLAIN_VELOCITY),
    };
    let named = || Some(name.parse::<Note>().ok()?.midi().round() as i32);
    let key = u8::try_from(name.parse().ok().or_else(named)?).ok()?;
    matches!((key, velocity), (..=127, 1..=127)).then_some((key, velocity))
}

impl From<Written> for Pattern {
    fn from(written: Written) -> Self {
        let mut phrase = Phrase::default();
        match written.notes() {
            Ok(notes) => phrase = Phrase::new(notes, Vec::new()),
            Err(flaw) => phrase.flaw = Some(flaw),
        }
        Self { written, phrase }
    }
}

impl From<Pattern> for Written {
    fn from(pattern: Pattern) -> Self {
        pattern.written
    }
}
