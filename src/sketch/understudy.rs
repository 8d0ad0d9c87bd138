//! A renderer that computes, so that data can be read back whatever becomes of the picture.
//!
//! A window may be hidden, slow or missing, and a film draws late or not at all. So the steps that
//! change arrays are repeated here, on a device that is opened when the piece first needs it.

use std::sync::mpsc::{self, SyncSender};

use triveni_backends::picture::Renderer;
use triveni_graphics::frame::{Frame, Step};
use triveni_vruta::LogLevel;

use super::console::tell;

/// How many steps, and how many shapes in them, are kept before it is decided who computes.
const UNDECIDED_STEPS: usize = 2048;
const UNDECIDED_WEIGHT: usize = 200_000;
/// Live, how many frames wait for a slow card.
const WAITING_FRAMES: usize = 1024;

pub struct Understudy {
    state: State,
    is_live: bool,
}

enum State {
    /// Nothing has been read yet, and perhaps nothing will be.
    Undecided {
        frames: Vec<Frame>,
        steps: usize,
        weight: usize,
    },
    /// Nothing was read for so long that the windows' painter, which has the same data, was left to it.
    Retired,
    Here(Box<Computer>),
    Apart {
        frames: SyncSender<Vec<Frame>>,
        has_warned: bool,
    },
}

/// The renderer, or why there is none.
struct Computer(Result<Renderer, String>);

impl Understudy {
    /// Offline, a read-back is answered before [`add`](Self::add) returns. Live, that never waits.
    pub fn new(is_live: bool) -> Self {
        Self { state: State::Undecided { frames: Vec::new(), steps: 0, weight: 0 }, is_live }
    }

    /// Takes its part of a frame. `has_screen` is whether windows can be shown.
    pub fn add(&mut self, frame: &mut Frame, has_screen: bool) {
        if matches!(self.state, State::Retired) && has_screen {
            return;
        }
        let Some(part) = frame.take_computing() else { return };
        let is_read = part.steps.iter().any(|step| matches!(step, Step::Read(_)));
        let due = match &mut self.state {
            State::Undecided { frames, steps, weight } => {
                (*steps, *weight) = (*steps + part.steps.len(), *weight + part.weight());
                frames.push(part);
                if !is_read && *steps <= UNDECIDED_STEPS && *weight <= UNDECIDED_WEIGHT {
                    return;
                }
                if !is_read && has_screen && !frame.windows.is_empty() {
                    self.state = State::Retired;
                    return;
                }
                std::mem::take(frames)
            }
            _ => vec![part],
        };
        match &mut self.state {
            State::Here(computer) => computer.run(due),
            State::Apart { frames, has_warned } => {
                if frames.try_send(due).is_err() && !std::mem::replace(has_warned, true) {
                    let text = "the graphics card cannot keep up with the compute shaders, so some \
                                runs are left out of what is read back";
                    tell(LogLevel::Warning, text);
                }
            }
            State::Undecided { .. } | State::Retired => self.state = self.start(due),
        }
    }

    fn start(&self, first: Vec<Frame>) -> State {
        if !self.is_live {
            let mut computer = Box::new(Computer::open());
            computer.run(first);
            return State::Here(computer);
        }
        let (frames, arriving) = mpsc::sync_channel(WAITING_FRAMES);
        // If there is no thread, the frames are dropped, and that answers each read-back.
        let _ = std::thread::Builder::new().name("triveni compute".into()).spawn(move || {
            let mut computer = Computer::open();
            [first].into_iter().chain(arriving).for_each(|frames| computer.run(frames));
        });
        State::Apart { frames, has_warned: false }
    }
}

impl Computer {
    fn open() -> Self {
        Self(Renderer::new(None).map_err(|error| error.to_string()))
    }

    fn run(&mut self, frames: Vec<Frame>) {
        for frame in frames {
            if let Some(error) =
                self.0.as_mut().ok().and_then(|renderer| renderer.draw(&frame).err())
            {
                self.0 = Err(error.to_string());
            }
            let Err(cause) = &self.0 else { continue };
            for step in &frame.steps {
                if let Step::Read(reading) = step {
                    reading.answer(Err(cause.clone()));
                }
            }
        }
    }
}
