//! The engine, stepped by hand and judged by its samples and frames.

mod bench;
mod broadcast;
mod edits;
mod frames;
mod input;
mod lanes;
mod life;
mod tasks;
mod timing;
mod units;
mod waits;
