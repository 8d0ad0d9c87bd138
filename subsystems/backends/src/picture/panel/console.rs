//! What the panel needs of its host.

use std::path::PathBuf;

use triveni_input::control::{ControlEvent, ControlInfo};

/// The piece, as the panel reaches it. No call may wait.
pub trait Console: Send + Sync {
    /// Every control, as it stands.
    fn controls(&self) -> Vec<ControlInfo>;
    /// How the piece is doing.
    fn vitals(&self) -> Vitals;
    /// Hands the piece an event.
    fn send(&self, event: ControlEvent);
    /// The preset file to offer at first.
    fn preset(&self) -> PathBuf;
    /// Begins to load a preset.
    fn load(&self, path: PathBuf);
    /// Begins to save one.
    fn save(&self, path: PathBuf);
    /// How the last load or save went.
    fn outcome(&self) -> Option<Result<String, String>>;
}

/// How a piece is doing.
#[derive(Clone, Debug, Default)]
pub struct Vitals {
    /// Each output channel's peak since the last look.
    pub peaks: Vec<f32>,
    /// The share of its time that the audio thread is busy now.
    pub load: f32,
    /// The most that it has been.
    pub peak_load: f32,
    /// Tasks alive.
    pub tasks: usize,
    /// Nodes being computed.
    pub nodes: usize,
    /// Panics and NaNs so far.
    pub faults: u64,
    /// The named tasks that have not finished.
    pub named: Vec<TaskLine>,
}

/// A named task.
#[derive(Clone, Debug)]
pub struct TaskLine {
    /// Its name.
    pub name: String,
    /// Its domain's name.
    pub domain: String,
    /// Whether it is paused.
    pub is_paused: bool,
}
