//! Handing the audio domain to whatever drives it.

use std::sync::Arc;

use crossbeam_utils::atomic::AtomicCell;
use triveni_audio::AudioSubsystem;

/// A place for the audio subsystem. A driver takes it for each block and puts it back, so the host
/// can give it late, or take it away between blocks, and the driver never waits for either.
#[derive(Clone, Default)]
pub struct Baton(Arc<AtomicCell<Option<Box<AudioSubsystem>>>>);

impl Baton {
    /// Gives the driver its engine.
    pub fn give(&self, audio: Box<AudioSubsystem>) {
        self.0.store(Some(audio));
    }

    /// Takes the engine away, unless the driver is in the middle of a block.
    pub fn take(&self) -> Option<Box<AudioSubsystem>> {
        self.0.take()
    }

    pub(crate) fn with<R>(&self, block: impl FnOnce(&mut AudioSubsystem) -> R) -> Option<R> {
        let mut audio = self.take()?;
        let result = block(&mut audio);
        self.give(audio);
        Some(result)
    }
}
