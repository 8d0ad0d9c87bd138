//! Sockets, and their threads. They move packets, and know nothing of what is in them.

mod client;
mod outbox;
mod server;
mod tcp;
mod udp;

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

pub use client::Client;
pub use outbox::{Closing, Unsent};
pub use server::Server;

fn start(work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().name("triveni osc".into()).spawn(work)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
