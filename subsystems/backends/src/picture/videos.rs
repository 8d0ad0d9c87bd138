//! The videos that are being drawn: a decoder for each, and its latest frame on the card.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use glam::UVec2;
use triveni_graphics::frame::{Footage, Pixels, Playhead};
use triveni_vruta::LogLevel;
use wgpu::TextureView;

use crate::video::{Decoder, VideoError};

/// Beyond this many, the decoders of videos that are no longer being drawn are closed.
const KEPT: usize = 6;
/// How long a window's frame waits, in all, for the videos that have just appeared in it.
const ENTRANCE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Videos {
    /// The one that was drawn longest ago is first.
    reels: Vec<Reel>,
    /// Whether every frame is waited for, as a file needs. A window shows a late video as it was.
    pub is_exact: bool,
    /// Why a video that had to be exact was not.
    pub failure: Option<VideoError>,
    /// Counts the painter's frames.
    turn: u64,
    waited: Duration,
}

struct Reel {
    footage: Weak<Footage>,
    decoder: Decoder,
    /// The frame on the card, with its start.
    shown: Option<(i64, TextureView)>,
    /// The first and last turns of the unbroken stretch in which it has been drawn.
    turns: [u64; 2],
    has_failed: bool,
}

impl Videos {
    /// The frame at a playhead. It is transparent if there has been none.
    pub fn view(
        &mut self,
        at: &Playhead,
        upload: impl FnOnce(&Pixels) -> TextureView,
    ) -> TextureView {
        let mut reel = self.take(at);
        // One that is drawn just once has no later frame in which to catch up.
        let patience = match self.is_exact {
            true => Duration::MAX,
            false if reel.turns[0] == self.turn => ENTRANCE.saturating_sub(self.waited),
            false => Duration::ZERO,
        };
        let began = Instant::now();
        let shot = reel.decoder.frame(at, patience).unwrap_or_else(|error| {
            match std::mem::replace(&mut reel.has_failed, true) {
                true => {}
                false if self.is_exact => self.failure = Some(error),
                false => {
                    triveni_vruta::log(LogLevel::Error, format_args!("{error}; it stands still"))
                }
            }
            None
        });
        self.waited += began.elapsed();
        let shown = match (reel.shown.take(), shot) {
            (Some(old), Some(shot)) if old.0 == shot.span.start => old,
            (_, Some(shot)) => (shot.span.start, upload(&shot.pixels)),
            (Some(old), None) => old,
            (None, None) => (i64::MIN, upload(&Pixels::from_srgb(UVec2::ONE, vec![[0; 4]]))),
        };
        let view = reel.shown.insert(shown).1.clone();
        self.reels.push(reel);
        view
    }

    /// Begins a turn.
    pub fn sweep(&mut self) {
        self.reels.retain(|reel| reel.footage.strong_count() > 0);
        let idle = self.reels.partition_point(|reel| reel.turns[1] < self.turn);
        self.reels.drain(..idle.min(self.reels.len().saturating_sub(KEPT)));
        (self.turn, self.waited) = (self.turn + 1, Duration::ZERO);
    }

    fn take(&mut self, at: &Playhead) -> Reel {
        let (footage, turn) = (Arc::downgrade(&at.footage), self.turn);
        let Some(index) = self.reels.iter().position(|reel| reel.footage.ptr_eq(&footage)) else {
            let decoder = Decoder::new(at, self.is_exact);
            return Reel { footage, decoder, shown: None, turns: [turn; 2], has_failed: false };
        };
        let reel = self.reels.remove(index);
        let [first, last] = reel.turns;
        Reel { turns: [if last + 1 < turn { turn } else { first }, turn], ..reel }
    }
}
