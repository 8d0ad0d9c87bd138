//! Frames whose own pictures are not wanted. They merge, so what is later covered is never drawn.

use triveni_graphics::Frame;

/// How much may gather from earlier frames before it is drawn. A step or a mark can hold a picture
/// or a mesh of its own, so few of those are kept.
const SPARE_WEIGHT: usize = 200_000;
const SPARE_PARTS: usize = 128;

#[derive(Default)]
pub struct Backlog(Option<Frame>);

impl Backlog {
    /// Whether merging would lose nothing. The windows decide how many pixels each sheet has.
    pub fn can_take(&self, later: &Frame) -> bool {
        let windows =
            |frame: &Frame| frame.windows.iter().map(|pane| pane.number).collect::<Vec<_>>();
        self.0.as_ref().is_none_or(|earlier| {
            windows(earlier) == windows(later)
                && earlier.weight() + later.weight() <= Frame::MAX_WEIGHT
                && earlier.steps.len() + later.steps.len() <= Frame::MAX_STEPS
        })
    }

    /// Adds a frame, and says whether it is time to draw.
    pub fn add(&mut self, frame: Frame) -> bool {
        let Some(all) = &mut self.0 else {
            self.0 = Some(frame);
            return false;
        };
        let (weight, own_parts) = (frame.weight(), parts(&frame));
        all.merge(frame);
        all.weight() > weight + SPARE_WEIGHT || parts(all) > own_parts + SPARE_PARTS
    }

    pub fn take(&mut self) -> Option<Frame> {
        self.0.take()
    }
}

fn parts(frame: &Frame) -> usize {
    frame.steps.len() + frame.passes().map(|pass| pass.marks.len()).sum::<usize>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;
    use crate::{Engine, Settings};

    /// The weight of each draw that it takes to pass over 100 frames of this many circles.
    fn draws(clears: bool, circles: impl Fn(usize) -> usize + Send + 'static) -> Vec<usize> {
        let mut engine = Engine::new(Settings::default().channels(1)).unwrap();
        engine.enter(|| {
            spawn(GRAPHICS, async move {
                let window = Window::new("test", 10, 10);
                for frame in 0.. {
                    if clears {
                        window.background(Color::BLACK);
                    }
                    for _ in 0..circles(frame) {
                        window.circle(Vec2::ZERO, 1.0).fill(Color::WHITE);
                    }
                    FrameDelay(1).await;
                }
            })
        });
        let (mut backlog, mut drawn) = (Backlog::default(), Vec::new());
        for _ in 0..100 {
            engine.process(&mut [0.0; 800]);
            let frame = engine.next_frame().unwrap();
            if !backlog.can_take(&frame) {
                drawn.extend(backlog.take().map(|frame| frame.weight()));
            }
            if backlog.add(frame) {
                drawn.extend(backlog.take().map(|frame| frame.weight()));
            }
        }
        drawn.extend(backlog.take().map(|frame| frame.weight()));
        drawn
    }

    #[test]
    fn a_piece_that_clears_each_frame_is_drawn_once() {
        assert_eq!(draws(true, |_| 3000), [3000]);
    }

    #[test]
    fn trails_lose_nothing_even_beside_a_frame_that_is_full() {
        let drawn = draws(false, |frame| if frame == 90 { Frame::MAX_WEIGHT } else { 3000 });
        assert_eq!(drawn.iter().sum::<usize>(), 99 * 3000 + Frame::MAX_WEIGHT);
    }
}
