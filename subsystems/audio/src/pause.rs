//! Fading out before time stands, and in again when it goes on.

const FADE_SECONDS: f64 = 0.005;

pub struct Pause {
    fade: u32,
    /// From 0, which is silent, to `fade`.
    level: u32,
    is_asked: bool,
    pub is_ignored: bool,
    /// Whether time stands in this quantum.
    pub is_standing: bool,
    /// Whether it has stood in any since this was last reset.
    pub has_stood: bool,
}

impl Pause {
    pub fn new(rate: u32) -> Self {
        let fade = (FADE_SECONDS * f64::from(rate)) as u32;
        Self {
            fade,
            level: fade,
            is_asked: false,
            is_ignored: false,
            is_standing: false,
            has_stood: false,
        }
    }

    /// Says whether time stands in the next quantum.
    pub fn begin_quantum(&mut self, is_asked: bool) -> bool {
        let is_asked = is_asked && !self.is_ignored;
        (self.is_asked, self.is_standing) = (is_asked, is_asked && self.level == 0);
        self.has_stood |= self.is_standing;
        self.is_standing
    }

    pub fn apply(&mut self, quantum: &mut [f32], channels: usize) {
        if self.level == self.fade && !self.is_asked {
            return;
        }
        for frame in quantum.chunks_exact_mut(channels) {
            self.level = if self.is_asked {
                self.level.saturating_sub(1)
            } else {
                self.fade.min(self.level + 1)
            };
            frame.iter_mut().for_each(|sample| *sample *= self.level as f32 / self.fade as f32);
        }
    }
}
