//! `--record`: threads that write a live run to files, and that the piece never waits for.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use triveni_audio::{AudioSubsystem, Tap};
use triveni_kakshya::file::{Encoding, FileError, SoundWriter};
use triveni_vruta::LogLevel;

use super::reel::Reel;
use crate::Result;
use crate::sketch::console::tell;
use crate::sketch::film::{Film, Soundtrack};

/// How far the disk may fall behind before sound is lost.
const SLACK: Duration = Duration::from_secs(10);
const LOOK_EVERY: Duration = Duration::from_millis(20);
/// This often a file is made whole, in case the run is killed.
const FLUSH_EVERY: Duration = Duration::from_millis(250);
/// A longer wait at the end of a run is explained.
const QUIET_WAIT: Duration = Duration::from_secs(3);
const BATCH_SAMPLES: usize = 1 << 16;

#[derive(Default)]
pub struct Recorder {
    cues: Arc<Cues>,
    /// One for each sound file, so that a slow disk holds up no other, and one for the pictures.
    /// Each gives what it failed to record.
    threads: Vec<JoinHandle<Result<(), String>>>,
}

#[derive(Default)]
struct Cues {
    /// Whether the files are to be made at all.
    go_ahead: OnceLock<bool>,
    is_over: AtomicBool,
    /// The first sample after the run.
    end: OnceLock<u64>,
}

impl Recorder {
    /// Keeps the sound from its next sample on. The file is not touched until [`Self::go_ahead`].
    pub fn add_sound(
        &mut self,
        audio: &mut AudioSubsystem,
        path: PathBuf,
        encoding: Encoding,
    ) -> Result<()> {
        let (tap, rate, channels) = (audio.tap(SLACK), audio.rate(), audio.channels() as u16);
        self.spawn(move |cues| {
            let mut take = Take { tap, rate, path, frames: 0 };
            let written = SoundWriter::create(&take.path, rate, channels, encoding)
                .and_then(|writer| take.write(writer, channels.into(), cues));
            take.judge(written)
        })
    }

    /// The same for pictures and videos. Frames go on the reel that it gives.
    pub fn add_pictures(&mut self, audio: &mut AudioSubsystem, film: Film) -> Result<Arc<Reel>> {
        let reel = Arc::<Reel>::default();
        let shared = reel.clone();
        let dubbing = film.soundtrack().map(|soundtrack| (soundtrack, audio.tap(SLACK)));
        self.spawn(move |cues| shoot(film, &reel, dubbing, cues))?;
        Ok(shared)
    }

    /// Lets the files be made, now that the flags are known to be good.
    pub fn go_ahead(&self) {
        let _ = self.cues.go_ahead.set(true);
    }

    /// Writes what is still waiting, and completes the files. `end` is the first sample after the run.
    pub fn finish(mut self, end: u64) -> Result<()> {
        let _ = self.cues.end.set(end);
        self.wind_up()
    }

    fn wind_up(&mut self) -> Result<()> {
        let _ = self.cues.go_ahead.set(false);
        let _ = self.cues.end.set(0);
        self.cues.is_over.store(true, Relaxed);
        let began = Instant::now();
        while !self.threads.iter().all(JoinHandle::is_finished) {
            if began.elapsed() > QUIET_WAIT {
                tell(LogLevel::Info, "waiting for the recording to catch up");
                break;
            }
            thread::sleep(LOOK_EVERY);
        }
        let outcomes = self.threads.drain(..).map(|thread| thread.join());
        let failed: Vec<_> =
            outcomes.filter_map(|it| it.unwrap_or(Err("one file".into())).err()).collect();
        if failed.is_empty() {
            return Ok(());
        }
        Err(format!("the recording of {} is incomplete", failed.join(" and ")).into())
    }

    fn spawn(
        &mut self,
        record: impl FnOnce(&Cues) -> Result<(), String> + Send + 'static,
    ) -> Result<()> {
        let cues = self.cues.clone();
        let run = move || if *cues.go_ahead.wait() { record(&cues) } else { Ok(()) };
        self.threads.push(thread::Builder::new().name("triveni recorder".into()).spawn(run)?);
        Ok(())
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = self.wind_up();
    }
}

/// One sound file.
struct Take {
    tap: Tap,
    rate: u32,
    path: PathBuf,
    frames: u64,
}

impl Take {
    fn write(
        &mut self,
        mut writer: SoundWriter,
        channels: usize,
        cues: &Cues,
    ) -> Result<(), FileError> {
        let (mut batch, mut flushed) = (vec![0.0; BATCH_SAMPLES], Instant::now());
        let mut has_warned = false;
        loop {
            let is_over = cues.is_over.load(Relaxed);
            let samples = self.tap.read(&mut batch);
            writer.write(samples)?;
            self.frames += (samples.len() / channels) as u64;
            if samples.is_empty() && is_over {
                return writer.finish();
            }
            if flushed.elapsed() > FLUSH_EVERY {
                writer.flush()?;
                flushed = Instant::now();
            }
            if self.tap.lost_frames() > 0 && !std::mem::replace(&mut has_warned, true) {
                let text = format_args!(
                    "{:?} is not being written fast enough, so it has silence in place of some \
                     sound; record to a faster disk",
                    self.path
                );
                tell(LogLevel::Warning, text);
            }
            if samples.len() < BATCH_SAMPLES / 2 {
                thread::sleep(LOOK_EVERY);
            }
        }
    }

    fn judge(&self, written: Result<(), FileError>) -> Result<(), String> {
        let seconds = |frames: u64| frames as f64 / f64::from(self.rate);
        match (written, self.tap.lost_frames()) {
            (Ok(()), 0) => Ok(()),
            (Ok(()), lost) => Err(format!("{:?} ({:.2} s lost)", self.path, seconds(lost))),
            (Err(error), _) => {
                let at = seconds(self.frames);
                let text =
                    format_args!("{error}; it ends at about {at:.0} s, and the piece goes on");
                tell(LogLevel::Error, text);
                Err(format!("{:?}", self.path))
            }
        }
    }
}

/// Saves the reel's frames until the run is over. A video's sound has a thread of its own, so that
/// none of it is lost however far the pictures fall behind.
fn shoot(
    mut film: Film,
    reel: &Reel,
    dubbing: Option<(Soundtrack, Tap)>,
    cues: &Cues,
) -> Result<(), String> {
    let mut is_whole = true;
    let mut report = |outcome: Result<()>, more: &str| {
        if let Err(error) = outcome {
            tell(LogLevel::Error, format_args!("{error}{more}"));
            is_whole = false;
        }
    };
    thread::scope(|scope| {
        let dubbed = dubbing.map(|(soundtrack, tap)| scope.spawn(|| dub(soundtrack, tap, cues)));
        while !film.is_spent() {
            let is_over = cues.is_over.load(Relaxed);
            match reel.take() {
                Some(frame) => report(film.add(frame), "; the piece goes on"),
                None if is_over => break,
                None => thread::sleep(LOOK_EVERY),
            }
        }
        reel.close();
        report(dubbed.and_then(|thread| thread.join().ok()).unwrap_or(Ok(())), "");
    });
    report(film.finish(*cues.end.wait()), "");
    if is_whole { Ok(()) } else { Err("the pictures".into()) }
}

fn dub(mut soundtrack: Soundtrack, mut tap: Tap, cues: &Cues) -> Result<()> {
    let mut batch = vec![0.0; BATCH_SAMPLES];
    loop {
        let is_over = cues.is_over.load(Relaxed);
        match tap.read(&mut batch) {
            [] if is_over => break,
            [] => thread::sleep(LOOK_EVERY),
            samples => soundtrack.push(samples),
        }
    }
    match tap.lost_frames() {
        0 => Ok(()),
        _ => Err("the video has silence in place of some sound; record to a faster disk".into()),
    }
}
