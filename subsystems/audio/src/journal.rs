//! What a journal keeps of the audio domain beyond its turns: its live input, and a check of its sound.

use triveni_vruta::{Journaling, LogLevel, SubsystemHandle};

/// The sound is checked once in this many quanta.
const CHECK_EVERY: u32 = 256;

#[derive(Default)]
pub struct Witness {
    pub keeps_input: bool,
    /// In a replay, the input of the next quantum.
    input: Vec<f32>,
    quanta: u32,
    sum: u32,
    has_differed: bool,
}

impl Witness {
    /// Gives the input of the next quantum: `live`, or in a replay what was kept.
    pub fn begin<'a>(&'a mut self, handle: &mut SubsystemHandle, live: &'a [f32]) -> &'a [f32] {
        let state = handle.runtime().journal().state();
        if state != Journaling::Off && self.quanta == CHECK_EVERY {
            let sum = u64::from(self.sum) + 1;
            if handle.observe(sum) != sum && !std::mem::replace(&mut self.has_differed, true) {
                let seconds = handle.sample() as f64 / f64::from(handle.runtime().config().rate);
                let text = format_args!(
                    "by {seconds:.1} s the sound differs from the performance that was logged: the \
                     piece, its files or the processor may have changed, or it had live input"
                );
                handle.runtime().log(LogLevel::Warning, text);
            }
            (self.quanta, self.sum) = (0, 0);
        }
        if state == Journaling::Writing {
            if self.keeps_input {
                handle.payload().extend(live.iter().flat_map(|sample| sample.to_le_bytes()));
            }
            return live;
        }
        let kept = std::mem::take(handle.payload());
        let (frames, most) = (handle.runtime().config().quantum, usize::from(crate::MAX_CHANNELS));
        if kept.is_empty()
            || !kept.len().is_multiple_of(4 * frames)
            || kept.len() > 4 * frames * most
        {
            return live;
        }
        self.input.clear();
        self.input.extend(kept.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)));
        &self.input
    }

    /// Takes a quantum's sound, before the final fade.
    pub fn hear(&mut self, handle: &SubsystemHandle, sound: &[f32]) {
        if handle.runtime().journal().state() != Journaling::Off {
            let mix = |sum: u32, sample: &f32| sum.rotate_left(5).wrapping_add(sample.to_bits());
            (self.quanta, self.sum) = (self.quanta + 1, sound.iter().fold(self.sum, mix));
        }
    }
}
