//! Stepping the domains that follow audio, on audio's own thread.

use std::collections::VecDeque;

use triveni_graphics::{Frame, GraphicsSubsystem};
use triveni_input::InputSubsystem;
use triveni_vruta::Crew;

/// How many frames wait for [`Engine::next_frame`](crate::Engine::next_frame) before the oldest merge.
pub const WAITING_FRAMES: usize = 1024;

pub struct Others<'a> {
    pub graphics: &'a mut GraphicsSubsystem,
    pub input: &'a mut InputSubsystem,
    pub crew: &'a mut Crew,
    pub frames: &'a mut VecDeque<Frame>,
    pub on_frame: &'a mut dyn FnMut(&mut Frame),
}

impl Others<'_> {
    /// Runs them up to just before `end`. They stop together wherever one has something to do, so
    /// that none has passed the instant at which another sends it something.
    pub fn catch_up(&mut self, end: u64) {
        let mut sample = self.input.domain().sample();
        self.step_to(sample);
        while sample + 1 < end {
            let framed = [self.graphics.domain()].into_iter().chain(self.crew.domains());
            let due =
                framed.filter_map(|it| it.next_due(end)).chain(self.input.next_due(end)).min();
            sample = due.unwrap_or(end - 1).max(sample + 1);
            self.step_to(sample);
        }
        self.crew.finish_jobs();
    }

    pub fn keep(&mut self, mut frame: Frame) {
        (self.on_frame)(&mut frame);
        self.frames.push_back(frame);
        if self.frames.len() > WAITING_FRAMES
            && let Some(second) = self.frames.remove(1)
        {
            self.frames[0].merge(second);
        }
    }

    fn step_to(&mut self, sample: u64) {
        self.input.step(sample);
        while let Some(frame) = self.graphics.step(sample) {
            self.keep(frame);
        }
        for domain in self.crew.domains() {
            while domain.step(sample, |_, _| ()).is_some() {}
        }
        // What the later ones have just sent to an earlier one is due on this same sample.
        for domain in [self.input.domain()].into_iter().chain(self.crew.domains()) {
            if domain.has_mail() {
                domain.step(sample, |_, _| ());
            }
        }
    }
}
