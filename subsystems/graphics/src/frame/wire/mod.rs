//! Frames as bytes, on their way from a library to the program that has loaded it.
//!
//! What is behind an `Arc` crosses once. The other side keeps an `Arc` of its own for as long as the
//! first one lives, so a backend's caches work as they would without the crossing.

pub(super) mod reading;
pub(super) mod shared;
pub(super) mod verdict;

use std::any::Any;
use std::cell::RefCell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock, Weak};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Frame, Pane, Reading, Sheet, SheetKind, Step, Verdict};

type Answer = Result<Vec<u32>, String>;

// Each is empty between calls, so it needs no destructor, which a library's thread-local must not have.
thread_local! {
    static ENCODER: RefCell<std::mem::ManuallyDrop<Option<Encoder>>> = const { RefCell::new(std::mem::ManuallyDrop::new(None)) };
    static DECODER: RefCell<std::mem::ManuallyDrop<Option<Decoder>>> = const { RefCell::new(std::mem::ManuallyDrop::new(None)) };
}

/// A frame of another engine.
#[derive(Serialize, Deserialize)]
pub struct Borrowed {
    /// Its windows.
    pub windows: Vec<Pane>,
    /// The canvas on which it takes a picture in, if it has one.
    #[serde(with = "shared")]
    pub input: Option<Arc<Sheet>>,
    pub(crate) steps: Vec<Step>,
    pub(crate) computes_from_sheets: bool,
}

/// What the backend has said of earlier frames.
#[derive(Default, Serialize, Deserialize)]
pub struct Replies {
    /// Whether each program has run, and whether it was refused.
    verdicts: Vec<(u64, bool, bool)>,
    answers: Vec<(u64, Answer)>,
}

/// The library's side.
#[derive(Default)]
pub struct Encoder {
    /// By address, which the `Weak` keeps from being used again.
    sent: FxHashMap<usize, (u64, Weak<dyn Any + Send + Sync>)>,
    verdicts: FxHashMap<u64, Weak<Verdict>>,
    readings: FxHashMap<u64, Arc<Reading>>,
    last_id: u64,
}

/// The program's side.
#[derive(Default)]
pub struct Decoder {
    /// Whether the other engine's windows are canvases here.
    is_layer: bool,
    received: FxHashMap<u64, Arc<dyn Any + Send + Sync>>,
    verdicts: Vec<(u64, Weak<Verdict>)>,
    answers: Vec<(u64, Arc<OnceLock<Answer>>)>,
}

fn with_encoder<R>(work: impl FnOnce(&mut Encoder) -> R) -> R {
    ENCODER
        .with_borrow_mut(|encoder| work(encoder.as_mut().expect("only an encoder writes frames")))
}

fn with_decoder<R>(work: impl FnOnce(&mut Decoder) -> R) -> R {
    DECODER.with_borrow_mut(|decoder| work(decoder.as_mut().expect("only a decoder reads frames")))
}

impl Encoder {
    /// Every frame that it gives must be decoded, in order.
    pub fn encode(&mut self, frame: Frame, input: Option<Arc<Sheet>>) -> Vec<u8> {
        let Frame { windows, steps, computes_from_sheets, .. } = frame;
        let gone = self.sent.extract_if(|_, (_, thing)| thing.strong_count() == 0);
        let gone: Vec<_> = gone.map(|(_, (id, _))| id).collect();
        self.verdicts.retain(|_, verdict| verdict.strong_count() > 0);
        ENCODER.with_borrow_mut(|lent| lent.replace(std::mem::take(self)));
        let frame = Borrowed { windows, input, steps, computes_from_sheets };
        let bytes = postcard::to_allocvec(&(gone, frame));
        *self = ENCODER.with_borrow_mut(|lent| lent.take()).unwrap_or_default();
        bytes.expect("a frame is plain data")
    }

    /// Passes the backend's word on to the piece.
    pub fn take(&mut self, replies: Replies) {
        for (id, has_run, is_refused) in replies.verdicts {
            let Some(verdict) = self.verdicts.get(&id).and_then(Weak::upgrade) else { continue };
            verdict.has_run.fetch_or(has_run, Relaxed);
            verdict.is_refused.fetch_or(is_refused, Relaxed);
        }
        for (id, answer) in replies.answers {
            self.readings
                .remove(&id)
                .into_iter()
                .for_each(|reading| reading.answer(answer.clone()));
        }
    }

    fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }
}

impl Decoder {
    /// If `is_layer`, the other engine's windows are canvases here.
    pub fn new(is_layer: bool) -> Self {
        Self { is_layer, ..Self::default() }
    }

    /// Call it in the graphics domain. It gives nothing if the bytes are not a frame.
    pub fn decode(&mut self, bytes: &[u8]) -> Option<Borrowed> {
        DECODER.with_borrow_mut(|lent| lent.replace(std::mem::take(self)));
        let decoded = postcard::from_bytes::<(Vec<u64>, Borrowed)>(bytes);
        *self = DECODER.with_borrow_mut(|lent| lent.take()).unwrap_or_default();
        let (gone, frame) = decoded.ok()?;
        gone.iter().for_each(|id| drop(self.received.remove(id)));
        Some(frame)
    }

    /// What the backend has said since the last call.
    pub fn replies(&mut self) -> Replies {
        self.verdicts.retain(|(_, verdict)| verdict.strong_count() > 0);
        let judged = |(id, verdict): &(u64, Weak<Verdict>)| {
            let verdict = verdict.upgrade()?;
            Some((*id, verdict.has_run.load(Relaxed), verdict.is_refused.load(Relaxed)))
        };
        let answered = self.answers.extract_if(.., |(_, answer)| answer.get().is_some());
        Replies {
            answers: answered
                .filter_map(|(id, answer)| Some((id, answer.get()?.clone())))
                .collect(),
            verdicts: self.verdicts.iter().filter_map(judged).collect(),
        }
    }

    fn adapt(&self, thing: &mut dyn Any) {
        if let Some(sheet) = thing.downcast_mut::<Sheet>()
            && self.is_layer
            && sheet.kind == SheetKind::Window
        {
            sheet.kind = SheetKind::Scaled;
        }
    }
}
