//! Where a task stands with its executor, in one word.

/// When it last began to wait, above two flags.
#[derive(Clone, Copy, Default)]
pub struct Standing(u64);

const READY: u64 = 1;
const COMMANDED: u64 = 2;
const FLAG_BITS: u32 = 2;

impl Standing {
    /// When it last began to wait, as a count of all tasks' waits.
    pub fn since(self) -> u64 {
        self.0 >> FLAG_BITS
    }

    pub fn set_since(&mut self, waits: u64) {
        self.0 = waits << FLAG_BITS | self.0 & (READY | COMMANDED);
    }

    /// Whether it is in the queue of those that are due.
    pub fn is_ready(self) -> bool {
        self.0 & READY != 0
    }

    pub fn set_ready(&mut self, is_ready: bool) {
        self.0 = self.0 & !READY | u64::from(is_ready);
    }

    /// Whether it has ever been paused or cancelled. If not, a turn need not look at its state.
    pub fn is_commanded(self) -> bool {
        self.0 & COMMANDED != 0
    }

    pub fn note_command(&mut self) {
        self.0 |= COMMANDED;
    }
}
