//! A log's first record: all the settings that decide what a piece does.

use glam::UVec2;
use serde::{Deserialize, Serialize};
use triveni_input::control;
use triveni_nodes::InstructionSet;
use triveni_vruta::Config;

use crate::Settings;

#[derive(Serialize, Deserialize)]
pub struct Header {
    /// The version of Triveni that wrote it, for people to read.
    triveni: String,
    rate: u32,
    channels: u16,
    quantum: u32,
    fps: f64,
    seed: u64,
    start: u64,
    protection: bool,
    instruction_set: String,
    size: Option<UVec2>,
    controls: control::Setup,
}

impl Header {
    pub fn of(settings: &Settings) -> Self {
        let Config { rate, channels, quantum, fps, seed, start } = settings.config;
        Self {
            triveni: env!("CARGO_PKG_VERSION").into(),
            rate,
            channels,
            quantum: quantum as u32,
            fps,
            seed,
            start,
            protection: settings.protection,
            instruction_set: format!("{:?}", settings.instruction_set),
            size: settings.size,
            controls: settings.controls.clone(),
        }
    }

    /// If this processor lacks the instruction set, they have its best.
    pub fn settings(&self) -> Settings {
        let &Self { rate, channels, quantum, fps, seed, start, protection, size, .. } = self;
        let is_same = |set: &InstructionSet| format!("{set:?}") == self.instruction_set;
        Settings {
            config: Config { rate, channels, quantum: quantum as usize, fps, seed, start },
            protection,
            instruction_set: InstructionSet::available()
                .find(is_same)
                .unwrap_or(InstructionSet::best()),
            size,
            controls: self.controls.clone(),
            ..Settings::default()
        }
    }
}
