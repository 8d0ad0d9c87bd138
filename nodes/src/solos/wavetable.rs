//! An oscillator that plays any wave, and glides between several.

use std::fmt;
use std::sync::Arc;

use fearless_simd::Simd;
use rustc_hash::FxHashMap;
use triveni_kakshya::containers::Image;
use triveni_kakshya::data::{Region, Role, Shaped};
use triveni_kakshya::ops::Fft;

use super::within;
use crate::Signal;
use crate::lanes::{Setup, Solo, Track};

const MOST_WAVES: usize = 256;
const LONGEST_CYCLE: usize = 1 << 16;
/// How many harmonics each copy of a wave has. No step is more than half an octave above the third.
const LEVELS: [usize; 21] =
    [1, 2, 3, 4, 5, 7, 9, 12, 16, 22, 31, 43, 60, 84, 118, 166, 234, 330, 466, 658, 930];
/// A copy is used while its harmonics stay below this share of the rate, so that what folds back
/// lands above the rest of it. The few lowest copies stay below a half.
const HIGHEST: f32 = 0.58;
/// A copy has at least this many samples, and this many for each cycle of its highest harmonic.
const SHORTEST_COPY: usize = 1024;
const OVERSAMPLING: usize = 12;
const CYCLE: f64 = 18_446_744_073_709_551_616.0;

/// Single cycles of one or more waves, ready for [`wavetable`]. Clones share them.
///
/// Each wave is kept in copies with fewer and fewer of its first 930 harmonics, so that high notes
/// do not alias. That takes about a millisecond and 250 kB for each, so make a table in `compose` or
/// in a background job.
#[derive(Clone)]
pub struct Wavetable(Arc<[Copies]>);

/// For each level, a power of two of samples, with one more before them and two after.
type Copies = [Box<[f32]>; LEVELS.len()];

impl Wavetable {
    /// A table of these waves, each one cycle of any length.
    ///
    /// # Panics
    /// Unless there are 1 to 256 waves, each of 2 to 65,536 finite samples.
    #[track_caller]
    pub fn new(waves: impl IntoIterator<Item: AsRef<[f32]>>) -> Self {
        Self::of(waves, |plans, cycle| {
            let length = cycle.len();
            assert!(
                (2..=LONGEST_CYCLE).contains(&length),
                "a wave has 2 to {LONGEST_CYCLE} samples, not {length}"
            );
            let mut spectrum = vec![0.0; plans.of(length).spectrum_len()];
            plans.of(length).forward([cycle, &[]], &mut spectrum);
            // The bin at half the cycle's rate has no mirror image to share its energy with.
            spectrum[length / 2] *= if length % 2 == 0 { 0.5 } else { 1.0 };
            let (reals, imaginaries) = spectrum.split_at(spectrum.len() / 2);
            reals
                .iter()
                .zip(imaginaries)
                .map(|(re, im)| [re, im].map(|x| x / length as f32))
                .collect()
        })
    }

    /// A table with a wave for each of these rows of an image, counted from the top. From black to white
    /// spans 2, and each row's mean is taken away, so that a pale one does not thump.
    ///
    /// ```no_run
    /// # use {triveni_kakshya::prelude::*, triveni_nodes::*};
    /// # fn compose() -> Result<(), Box<dyn std::error::Error>> {
    /// let photo = Image::load("waves.jpg")?;
    /// let table = Wavetable::from_rows(&photo, (0..photo.height()).step_by(32));
    /// wavetable(&table, 110.0, phasor(0.1)).play();
    /// # Ok(()) }
    /// ```
    ///
    /// # Panics
    /// If the image has no such row or only one column, or unless there are 1 to 256 rows.
    #[track_caller]
    pub fn from_rows(image: &Image, rows: impl IntoIterator<Item = usize>) -> Self {
        let rows: Vec<_> = rows.into_iter().take(MOST_WAVES + 1).collect();
        if let Some(row) = rows.iter().find(|&&row| row >= image.height()) {
            panic!("{image:?} has no row {row}");
        }
        let brightness = |pixel: &[f32]| match *pixel {
            [r, g, b, ..] => (0.2126 * r + 0.7152 * g + 0.0722 * b) * pixel.get(3).unwrap_or(&1.0),
            _ => pixel.iter().product(),
        };
        Self::new(rows.into_iter().map(|row| {
            let line = image.segment(&Region::of(Role::Y, row..row + 1));
            let wave: Vec<_> = line.levels().chunks(image.channels()).map(brightness).collect();
            let mean = wave.iter().sum::<f32>() / wave.len() as f32;
            wave.into_iter().map(|level| 2.0 * (level - mean)).collect::<Vec<_>>()
        }))
    }

    /// A table of waves that are sums of sines, each given as the amplitudes of its harmonics.
    ///
    /// # Panics
    /// Unless there are 1 to 256 waves, and their amplitudes are finite.
    #[track_caller]
    pub fn from_harmonics(waves: impl IntoIterator<Item: AsRef<[f32]>>) -> Self {
        Self::of(waves, |_, amplitudes| {
            [0.0].iter().chain(amplitudes).map(|a| [0.0, -0.5 * a]).collect()
        })
    }

    #[track_caller]
    fn of(
        waves: impl IntoIterator<Item: AsRef<[f32]>>,
        spectrum_of: fn(&mut Plans, &[f32]) -> Vec<[f32; 2]>,
    ) -> Self {
        let waves: Vec<_> = waves.into_iter().take(MOST_WAVES + 1).collect();
        assert!((1..=MOST_WAVES).contains(&waves.len()), "a wavetable has 1 to {MOST_WAVES} waves");
        if let Some(bad) =
            waves.iter().position(|wave| !wave.as_ref().iter().all(|x| x.is_finite()))
        {
            panic!("wave {bad} of a wavetable has NaN or infinity in it");
        }
        let mut plans = Plans::default();
        let copies = |wave: &[f32]| {
            let spectrum = spectrum_of(&mut plans, wave);
            LEVELS.map(|harmonics| copy(&mut plans, &spectrum[..spectrum.len().min(harmonics + 1)]))
        };
        Self(waves.iter().map(AsRef::as_ref).map(copies).collect())
    }
}

/// A transform for each size that has been needed.
#[derive(Default)]
struct Plans(FxHashMap<usize, Fft>);

impl Plans {
    fn of(&mut self, size: usize) -> &mut Fft {
        self.0.entry(size).or_insert_with(|| Fft::new(size))
    }
}

/// A cycle from the real and imaginary parts of its harmonics.
fn copy(plans: &mut Plans, harmonics: &[[f32; 2]]) -> Box<[f32]> {
    let length = (harmonics.len() * OVERSAMPLING).next_power_of_two().max(SHORTEST_COPY);
    let mut spectrum = vec![0.0; length + 2];
    for (bin, &[re, im]) in harmonics.iter().enumerate() {
        (spectrum[bin], spectrum[length / 2 + 1 + bin]) = (re, im);
    }
    let cycle = plans.of(length).inverse(&spectrum);
    [&cycle[length - 1..], cycle, &cycle[..2]].concat().into()
}

impl fmt::Debug for Wavetable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a wavetable of {} waves", self.0.len())
    }
}

/// Plays a table's waves at `hz`. `position` glides from its first wave, at 0, to its last, at 1.
///
/// ```
/// # use triveni_nodes::*;
/// let table = Wavetable::from_harmonics([[1.0, 0.0, 0.0, 0.0], [0.4, 0.3, 0.1, 0.3]]);
/// let organ = wavetable(&table, 220.0, sine(0.2) * 0.5 + 0.5);
/// ```
#[track_caller]
pub fn wavetable(table: &Wavetable, hz: impl Into<Signal>, position: impl Into<Signal>) -> Signal {
    oscillator(table, [hz.into(), position.into()])
}

#[track_caller]
fn oscillator(table: &Wavetable, inputs: [Signal; 2]) -> Signal {
    Signal::solo_each(table.clone(), inputs)
}

pub struct Oscillator {
    table: Wavetable,
    seconds_per_tick: f64,
    fixed_hz: Option<f64>,
}

impl Oscillator {
    /// The step of the phase, and the level with the most harmonics that fit, if even one does.
    #[inline(always)]
    fn tune(&self, hz: f32) -> (u64, Option<usize>) {
        let cycles = self.fixed_hz.unwrap_or(hz.into()) * self.seconds_per_tick;
        let speed = cycles.abs() as f32;
        let fits = |&harmonics: &usize| {
            harmonics as f32 * speed < if harmonics < 5 { 0.5 } else { HIGHEST }
        };
        ((cycles * CYCLE) as i64 as u64, LEVELS.partition_point(fits).checked_sub(1))
    }
}

/// A cubic through the four samples around a phase.
#[inline(always)]
fn read(copy: &[f32], phase: u64) -> f32 {
    let place = (phase >> 32) * (copy.len() - 3) as u64;
    let (points, x) = (&copy[(place >> 32) as usize..][..4], place as u32 as f32 / 4_294_967_296.0);
    let (a, b, c, d) = (points[0], points[1], points[2], points[3]);
    let (square, cube) = (0.5 * (a + c) - b, (d - a) * (1.0 / 6.0) + 0.5 * (b - c));
    b + x * ((c - b - square - cube) + x * (square + x * cube))
}

impl Solo for Wavetable {
    const NAME: &str = "wavetable";
    type Memory = Oscillator;
    type State = u64;

    fn start(&self, setup: &mut Setup<'_>) -> (Oscillator, u64) {
        (
            Oscillator {
                table: self.clone(),
                seconds_per_tick: setup.rate.recip(),
                fixed_hz: setup.number(0),
            },
            0,
        )
    }

    #[inline(always)]
    fn run<S: Simd>(oscillator: &mut Oscillator, phase: &mut u64, mut track: Track<'_, S>) {
        let ([hz, position, ..], waves) = (*track.inputs, &*oscillator.table.0);
        let (mut step, mut level) = oscillator.tune(hz.at(0));
        for (frame, output) in track.output(0).iter_mut().enumerate() {
            if !hz.is_steady() {
                (step, level) = oscillator.tune(hz.at(frame));
            }
            let place = within(position.at(frame), 0.0, 1.0) * (waves.len() - 1) as f32;
            let (wave, blend) = (place as usize, place - place as usize as f32);
            *output = match level {
                // Silence for a frequency that is too high, and NaN for one that is not finite.
                None => hz.at(frame) * 0.0,
                Some(level) if blend == 0.0 => read(&waves[wave][level], *phase),
                Some(level) => {
                    let near = read(&waves[wave][level], *phase);
                    near + blend * (read(&waves[wave + 1][level], *phase) - near)
                }
            };
            *phase = phase.wrapping_add(step);
        }
    }
}
