//! The decoded frames that are kept, and which one to decode next.

use std::collections::VecDeque;
use std::sync::Arc;

use triveni_graphics::frame::{Footage, Playhead};

use super::{Shot, micros};

const BYTES: u64 = 192 << 20;

/// A [`Playhead`] that does not keep its video alive.
#[derive(Clone, Copy, PartialEq)]
pub struct Wish {
    pub time: i64,
    pub is_reversed: bool,
    is_looped: bool,
}

impl From<&Playhead> for Wish {
    fn from(&Playhead { micros, is_reversed, is_looped, .. }: &Playhead) -> Self {
        Self { time: micros.clamp(0, i64::MAX / 2), is_reversed, is_looped }
    }
}

/// A third of it is for the frames that are to show next. The rest holds those just shown, and the
/// stretch that is decoded at once when playing backwards.
pub struct Shelf {
    /// In the order in which they were decoded.
    shots: VecDeque<Arc<Shot>>,
    room: usize,
    /// The video's last microsecond, and how long a frame lasts.
    last: i64,
    period: i64,
}

impl Shelf {
    pub fn new(footage: &Footage) -> Self {
        let room =
            (BYTES / (4 * footage.size.as_u64vec2().element_product())).clamp(6, 90) as usize;
        let (last, period) = ((micros(footage.seconds) - 1).max(0), micros(footage.fps.recip()));
        Self { shots: VecDeque::new(), room, last, period }
    }

    pub fn find(&self, time: i64) -> Option<&Arc<Shot>> {
        self.shots.iter().rev().find(|shot| shot.span.contains(&time))
    }

    /// The first time that is soon to show and has no frame here.
    pub fn missing(&self, wish: Wish) -> Option<i64> {
        self.ahead(wish).find_map(Result::err)
    }

    /// How far before a missing time to start, since a video can be decoded only forwards.
    pub fn run_up(&self, wish: Wish) -> i64 {
        if wish.is_reversed { self.period * (self.room / 2) as i64 } else { 0 }
    }

    pub fn add(&mut self, shot: Shot, wish: Wish) {
        if self.shots.len() >= self.room {
            let needed: Vec<_> = self.ahead(wish).flatten().map(Arc::as_ptr).collect();
            let oldest = self.shots.iter().position(|shot| !needed.contains(&Arc::as_ptr(shot)));
            self.shots.remove(oldest.unwrap_or(0));
        }
        self.shots.push_back(Arc::new(shot));
    }

    /// The frames that show from `wish` on, as far as the first time that has none.
    fn ahead(&self, wish: Wish) -> impl Iterator<Item = Result<&Arc<Shot>, i64>> {
        let at = |time| self.find(time).ok_or(time);
        let following = move |found: &Result<&Arc<Shot>, i64>| {
            let span = &found.ok()?.span;
            let time = match wish.is_reversed {
                false if span.end <= self.last => span.end,
                true if span.start > 0 => span.start - 1,
                false => wish.is_looped.then_some(0)?,
                true => wish.is_looped.then_some(self.last)?,
            };
            Some(at(time))
        };
        std::iter::successors(Some(at(wish.time)), following).take(self.room / 3)
    }
}

#[cfg(test)]
mod tests {
    use glam::UVec2;
    use triveni_graphics::frame::Pixels;

    use super::*;

    /// Plays 100 frames of 1080p twice over. Gives how many runs and decoded frames that takes.
    fn cost(is_reversed: bool) -> (usize, usize) {
        let mut shelf = Shelf::new(&Footage {
            path: "".into(),
            size: UVec2::new(1920, 1080),
            seconds: 0.1,
            fps: 1000.0,
            origin: 0,
            codec: String::new(),
            is_tagged: true,
            is_opaque: true,
        });
        let (mut runs, mut decoded, mut next) = (0, 0, None);
        for step in 0..200 {
            let frame = if is_reversed { 99 - step % 100 } else { step % 100 };
            let wish = Wish { time: 1000 * frame, is_reversed, is_looped: true };
            assert!(step == 0 || shelf.find(wish.time).is_some(), "step {step} was not foreseen");
            while let Some(time) = shelf.missing(wish) {
                let first = (time - shelf.run_up(wish)).max(0) / 1000;
                runs += usize::from(next != Some(first));
                for frame in first..=time / 1000 {
                    let pixels = Pixels::from_srgb(UVec2::ONE, vec![[0; 4]]);
                    shelf.add(Shot { span: 1000 * frame..1000 * (frame + 1), pixels }, wish);
                    (decoded, next) = (decoded + 1, Some(frame + 1));
                }
                assert!(shelf.shots.len() <= 24);
            }
        }
        (runs, decoded)
    }

    #[test]
    fn a_loop_is_decoded_ahead_and_once_a_lap_in_either_direction() {
        assert_eq!(cost(false), (3, 207));
        let (runs, decoded) = cost(true);
        assert!(runs <= 17 && decoded <= 220, "{runs} runs, {decoded} frames");
    }
}
