//! Recording a capture's chunks, end to end.

use std::panic::Location;
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll};

use triveni_kakshya::containers::{Recording, Sound};
use triveni_kakshya::data::MAX_NUMBERS;
use triveni_vruta::{LogLevel, Runtime, Task, TaskError, log, observe};

use super::Pipeline;
use super::drive::{CaptureHandle, Sink};

impl Pipeline<Sound> {
    /// Starts it, and appends each chunk to a recording, which has the channels and the rate of the
    /// first. A chunk that differs from that one is an error.
    #[track_caller]
    pub fn record(self) -> Take {
        let (handle, wanted) = (CaptureHandle::new(), Arc::new(()));
        let mut recorder = Recorder {
            recording: None,
            format: (
                self.capture.signal.channels(),
                Runtime::current("a take").config().rate.into(),
            ),
            most: MAX_NUMBERS,
            handle: Some(handle.clone()),
            origin: self.capture.origin,
        };
        let recorded = self.in_background().wrap(|mut stages| {
            Box::new(move |chunk| {
                let is_last = chunk.is_none();
                stages(chunk).inspect(|chunk| recorder.append(chunk));
                is_last.then(|| recorder.finish())
            })
        });
        let task = recorded.start(&handle, Kept { sound: None, wanted: Arc::downgrade(&wanted) });
        Take { task, handle, _wanted: wanted }
    }
}

/// A recording that is being made. Await it, in any domain, for the [`Sound`].
///
/// It ends with its signal, its scope or [`stop`](Self::stop). Its samples leave the audio thread
/// as they come. At 2³⁰ of them, which is three hours of stereo at 48 kHz, it stops by itself and
/// says so. Dropping it discards the recording, since nothing could then have it.
///
/// ```no_run
/// # use {triveni_kriya::*, triveni_nodes::*, triveni_vruta::*};
/// # async fn piece(voice: NodeHandle) -> Result<(), TaskError> {
/// let take = capture(&voice).record();
/// bars(2.0).await;
/// take.stop();
/// sample(&take.await?).play();
/// # Ok(()) }
/// ```
#[derive(Debug)]
#[must_use = "dropping a take discards its recording"]
pub struct Take {
    task: Task<Option<Sound>>,
    handle: CaptureHandle,
    _wanted: Arc<()>,
}

impl Take {
    /// Ends it: see [`CaptureHandle::stop`].
    pub fn stop(&self) {
        self.handle.stop();
    }

    /// A handle with which another task can stop it.
    pub fn handle(&self) -> CaptureHandle {
        self.handle.clone()
    }
}

/// The error is that of a closure in its chain that panicked.
impl Future for Take {
    type Output = Result<Sound, TaskError>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        Pin::new(&mut self.task).poll(cx).map(|ended| ended?.ok_or(TaskError::Cancelled))
    }
}

struct Recorder {
    recording: Option<Recording>,
    /// Its channels and rate.
    format: (usize, f64),
    most: usize,
    /// `None` once it is full.
    handle: Option<CaptureHandle>,
    origin: &'static Location<'static>,
}

impl Recorder {
    fn append(&mut self, chunk: &Sound) {
        let format @ (channels, rate) = (chunk.channels(), chunk.rate());
        if self.recording.is_none() {
            self.format = format;
        }
        let (first_channels, first_rate) = self.format;
        assert!(
            format == self.format,
            "a chunk of {channels} channels at {rate} Hz cannot join a recording of \
             {first_channels} at {first_rate} Hz"
        );
        let mut recording = self.recording();
        let frames = chunk.frames().min(self.most / channels - recording.frames());
        recording.push(&chunk.samples()[..frames * channels]).expect("whole frames that fit");
        if let Some(handle) = self.handle.take_if(|_| frames < chunk.frames()) {
            let (origin, seconds) = (self.origin, recording.frames() as f64 / rate);
            let text = format_args!("the take at {origin} is full, and ends at {seconds:.0} s");
            log(LogLevel::Warning, text);
            handle.stop();
        }
        self.recording = Some(recording);
    }

    fn finish(&mut self) -> Sound {
        self.recording().into()
    }

    fn recording(&mut self) -> Recording {
        let empty = || Recording::new(self.format.0, self.format.1).expect("a sound's format");
        self.recording.take().unwrap_or_else(empty)
    }
}

struct Kept {
    sound: Option<Sound>,
    wanted: Weak<()>,
}

impl Sink<Sound> for Kept {
    type Output = Option<Sound>;

    fn take(&mut self, _: u64, sound: Sound) {
        self.sound = Some(sound);
    }

    fn is_wanted(&self) -> bool {
        observe((self.wanted.strong_count() == 0).into()) == 0
    }

    fn finish(self) -> Option<Sound> {
        self.sound
    }
}

#[cfg(test)]
mod tests {
    use triveni_vruta::{AUDIO, Clock, Config, SubsystemHandle};

    use super::*;

    #[test]
    fn a_full_take_keeps_what_fits_stops_and_says_so_once() {
        let config = Config { rate: 1000, channels: 1, quantum: 64, fps: 60.0, seed: 0, start: 0 };
        let runtime = Runtime::new(config);
        SubsystemHandle::claim(&runtime, AUDIO, Clock::Samples).unwrap().enter(|_| {
            let (handle, origin) = (CaptureHandle::new(), Location::caller());
            let (format, stopper) = ((1, 1000.0), Some(handle.clone()));
            let mut recorder =
                Recorder { recording: None, format, most: 5, handle: stopper, origin };
            (0..4).for_each(|_| recorder.append(&Sound::new(vec![1.0, 2.0], 1, 1000.0).unwrap()));
            assert_eq!(recorder.finish().samples(), [1.0, 2.0, 1.0, 2.0, 1.0]);
            assert_eq!(handle.running.get(), 0.0);
        });
        assert!(runtime.next_log_line().unwrap().text.contains("is full"));
        assert_eq!(runtime.next_log_line(), None);
    }
}
