//! OSC.

fn main() {}
