//! The thread that writes to a port while it is attached. It alone waits for a slow board.

use std::io::{ErrorKind, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use triveni_input::midi::HeldNotes;
use triveni_input::serial::SerialOrder;

use super::Wish;
use crate::outbox::Outbox;

/// How often it looks whether the port has been lost, while there is nothing to write.
const LOOK_EVERY: Duration = Duration::from_millis(100);

pub fn run(
    mut wire: impl Write,
    outbox: &Outbox<SerialOrder>,
    wish: &Wish,
    held: &mut HeldNotes,
    is_lost: &AtomicBool,
) {
    let is_wanted = || !is_lost.load(Relaxed) && !outbox.is_overdue();
    let mut write = |mut bytes: &[u8]| {
        while !bytes.is_empty() && is_wanted() {
            match wire.write(bytes).map_err(|error| error.kind()) {
                Ok(written @ 1..) => bytes = &bytes[written..],
                // Windows gives 0 where others time out.
                Ok(0) | Err(ErrorKind::TimedOut | ErrorKind::Interrupted) => (),
                // The port has gone, which the reader finds too.
                Err(_) => break,
            }
        }
        bytes.is_empty()
    };
    release(held, &mut write);
    while is_wanted() {
        // Asked first, so that nothing written before the end is left behind.
        let is_closed = outbox.is_closed();
        let order = outbox.pop(LOOK_EVERY);
        if wish.has_dropped.swap(false, Relaxed) || is_closed && order.is_none() {
            release(held, &mut write);
        }
        match order {
            Some(SerialOrder::Bytes(bytes)) => _ = write(&bytes),
            Some(SerialOrder::Midi(message)) if write(&message.to_bytes()) => held.hear(&message),
            None if is_closed => return,
            Some(SerialOrder::Midi(_)) | None => (),
        }
    }
}

/// What cannot be written now is still held.
fn release(held: &mut HeldNotes, mut write: impl FnMut(&[u8]) -> bool) {
    let written = held.clone().release().filter(|message| write(&message.to_bytes()));
    written.for_each(|message| held.hear(&message));
}
