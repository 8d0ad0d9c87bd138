//! The input domain, in an engine that is stepped by hand.

#[path = "../engine/bench.rs"]
#[expect(dead_code, reason = "shared with the engine's tests")]
mod bench;
mod controls;
mod hid;
mod lights;
mod midi;
mod nodes;
mod osc;
mod replay;
mod serial;
mod timing;
