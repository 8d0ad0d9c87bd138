//! Timelines.
#![cfg(feature = "timeline")]

mod automation;
mod bench;
mod chaos;
mod chase;
mod clips;
#[path = "../common/mod.rs"]
#[allow(dead_code)]
mod common;
mod edits;
mod example;
mod faults;
mod files;
mod gear;
mod launches;
mod promises;
mod takes;
mod transport;
