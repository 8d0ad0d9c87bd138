//! Rounds samples to integers with triangular dither, which makes the error a steady noise
//! whatever the signal.

pub(super) struct Dither {
    full_scale: f64,
    state: u64,
}

impl Dither {
    /// The seed is fixed, so that a render can be repeated byte for byte.
    pub fn new(bits: u16) -> Self {
        Self { full_scale: (1_u64 << (bits - 1)) as f64, state: 0x9E37_79B9_7F4A_7C15 }
    }

    pub fn quantise(&mut self, sample: f32) -> i32 {
        if sample == 0.0 || sample.is_nan() {
            return 0;
        }
        let noisy = f64::from(sample) * self.full_scale + self.uniform() - self.uniform();
        noisy.round().clamp(-self.full_scale, self.full_scale - 1.0) as i32
    }

    /// From 0 to 1: the top half of a linear congruential generator.
    fn uniform(&mut self) -> f64 {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        f64::from((self.state >> 32) as u32) / 4_294_967_296.0
    }
}
