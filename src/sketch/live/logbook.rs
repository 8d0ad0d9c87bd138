//! The thread that writes `--log-input`.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use triveni_vruta::LogLevel;

use crate::input_log::LogWriter;
use crate::sketch::console::tell;
use crate::sketch::flags::Flags;
use crate::{Monitor, Result};

/// So a crash loses no more than this.
const WRITE_EVERY: Duration = Duration::from_millis(50);
/// How many writes there are between two that wait for the disk, in case the power fails.
const WRITES_PER_SYNC: u32 = 100;

pub struct Logbook {
    path: PathBuf,
    /// One message lets the file be made. Hanging up ends it.
    cues: Sender<()>,
    writing: JoinHandle<io::Result<()>>,
}

impl Logbook {
    pub fn start(path: &Path, writer: LogWriter, flags: &Flags, monitor: Monitor) -> Result<Self> {
        let ((cues, cued), own) = (mpsc::channel(), path.to_owned());
        let lacks_sound = (!flags.log_sound).then_some(monitor);
        let writing = thread::Builder::new().name("triveni log".into()).spawn(move || {
            cued.recv().map_or(Ok(()), |()| write(&own, writer, &cued, lacks_sound)).inspect_err(
                |cause| {
                    let text =
                        format_args!("cannot write {own:?}: {cause}; the piece goes on without it");
                    tell(LogLevel::Error, text);
                },
            )
        })?;
        Ok(Self { path: path.into(), cues, writing })
    }

    /// Lets the file be made, now that the flags are known to be good.
    pub fn go_ahead(&self) {
        let _ = self.cues.send(());
    }

    pub fn finish(self) -> Result<()> {
        drop(self.cues);
        match self.writing.join() {
            Ok(Ok(())) => Ok(()),
            _ => Err(format!("the log in {:?} is incomplete", self.path).into()),
        }
    }
}

fn write(
    path: &Path,
    mut writer: LogWriter,
    cues: &Receiver<()>,
    mut lacks_sound: Option<Monitor>,
) -> io::Result<()> {
    let (mut file, mut writes) = (File::create(path)?, 0u32);
    loop {
        writer.write(&mut file)?;
        writes = writes.wrapping_add(1);
        if writes.is_multiple_of(WRITES_PER_SYNC) {
            // A pipe cannot be synced, and need not be.
            let _ = file.sync_data();
        }
        if lacks_sound.take_if(|monitor| monitor.inputs_wanted() > 0).is_some() {
            let text =
                "the piece has live input, which a replay hears as silence; --log-sound keeps it";
            tell(LogLevel::Warning, text);
        }
        if cues.recv_timeout(WRITE_EVERY) == Err(RecvTimeoutError::Disconnected) {
            return writer.finish(&mut file);
        }
    }
}
