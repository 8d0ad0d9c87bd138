//! The chain that follows the master's fader.

use triveni_nodes::dc;
use triveni_vruta::Span;

use crate::bounds::bounded;
use crate::effects::{BANDS, LOWEST_HZ};
use crate::{MixEffects, Mixer, Multiband};

/// Which stages [`Mixer::mastered`] is to have, and their first settings. Whatever the order of the
/// calls, they run as: equaliser, width, reverb, multiband compressor, limiter.
///
/// Each number becomes a parameter of the master, so scenes and timelines can change it.
#[derive(Clone, Copy, Debug, Default)]
#[must_use = "these are only settings: give them to `.mastered()`"]
pub struct Mastering {
    eq: Option<[f32; BANDS]>,
    width: Option<f32>,
    reverb: Option<(f32, Span)>,
    bands: Option<[(f32, f32); 3]>,
    drive: f32,
    ceiling: Option<f32>,
}

impl Mastering {
    /// Only the limiter, at -1 dBTP.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the [equaliser](MixEffects::linear_eq): `master/eq/31`, `62`, `125` and so on to `16000`.
    pub fn eq(self, decibels: [f32; BANDS]) -> Self {
        Self { eq: Some(decibels), ..self }
    }

    /// Adds a [width](MixEffects::width): `master/width`.
    pub fn width(self, width: f32) -> Self {
        Self { width: Some(width), ..self }
    }

    /// Adds this share of a reverb, `master/reverb`, that leaves out the bass and has a fixed decay.
    pub fn reverb(self, share: f32, decay: Span) -> Self {
        Self { reverb: Some((share, decay)), ..self }
    }

    /// Adds a [`Multiband`] compressor with these thresholds and ratios: `master/low/threshold`,
    /// `ratio` and `gain`, and the same under `mid` and `high`.
    pub fn multiband(self, bands: [(f32, f32); 3]) -> Self {
        Self { bands: Some(bands), ..self }
    }

    /// The gain into the limiter, in decibels: `master/drive`.
    pub fn drive(self, decibels: f32) -> Self {
        Self { drive: decibels, ..self }
    }

    /// The [limiter](MixEffects::limit)'s ceiling, in dBTP: `master/ceiling`.
    pub fn ceiling(self, decibels: f32) -> Self {
        Self { ceiling: Some(decibels), ..self }
    }
}

impl Mixer {
    /// Gives it a mastering chain, last of all, so that nothing escapes the limiter.
    ///
    /// # Panics
    /// If it has one already.
    #[track_caller]
    #[must_use = "this is the mixer"]
    pub fn mastered(self, mastering: Mastering) -> Self {
        let is_first = self.param("master/ceiling").is_err();
        assert!(is_first, "this mixer is mastered already; set its parameters instead");
        let chain = self.0.engine.enter(|| {
            let (master, mut sound) = (self.master(), bounded(&self.0.output));
            let named = |name: &str, first| master.named(name, first);
            if let Some(gains) = mastering.eq {
                let name = |band: usize| format!("eq/{}", (LOWEST_HZ * (1 << band) as f32) as u32);
                sound =
                    sound.linear_eq(std::array::from_fn(|band| named(&name(band), gains[band])));
            }
            if let Some(width) = mastering.width {
                sound = sound.width(named("width", width));
            }
            if let Some((share, decay)) = mastering.reverb {
                sound +=
                    sound.highpass(120.0, 0.7).reverb(decay, 0.5, 0.7) * named("reverb", share);
            }
            if let Some(bands) = mastering.bands {
                let of = |band: usize, own: &str, first| {
                    named(&format!("{}/{own}", ["low", "mid", "high"][band]), first)
                };
                let curve = |n: usize| (of(n, "threshold", bands[n].0), of(n, "ratio", bands[n].1));
                let settings = Multiband::new([0, 1, 2].map(curve));
                sound = sound.multiband(settings.gains([0, 1, 2].map(|n| of(n, "gain", 0.0))));
            }
            let drive = dc(named("drive", mastering.drive)).clip(-120.0, 60.0).db_to_gain();
            (sound * drive).limit(named("ceiling", mastering.ceiling.unwrap_or(-1.0)))
        });
        self.rewire(move |wiring| wiring.add_insert(None, 0, chain, None));
        self
    }
}
