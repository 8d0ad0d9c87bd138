//! The engine, stepped by hand and judged by its samples and frames.

mod bench;
mod broadcast;
mod callbacks;
mod capture;
#[path = "../common/units/mod.rs"]
mod catalogue;
mod composition;
mod custom;
mod displays;
mod domains;
mod edits;
mod faults;
mod frames;
mod input;
mod lanes;
mod life;
mod model;
mod music;
mod patterns;
mod routing;
mod samples;
mod sharing;
mod songs;
mod sound;
mod tasks;
mod timing;
mod units;
mod waits;
mod windows;
