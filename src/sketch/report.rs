//! How a run went: `--stats` and `--strict`.

use triveni_vruta::LogLevel;

use super::console::tell;
use super::flags::Flags;
use crate::{Monitor, Result};

/// What the host counted, beside the engine's own counters.
#[derive(Default)]
pub struct Tally {
    pub samples: u64,
    pub frames: u64,
    /// As measured in a window, if there was one.
    pub frame_rate: Option<f64>,
    pub xruns: u64,
    pub input_gaps: u64,
}

pub fn announce_seed(flags: &Flags, seed: u64) {
    if flags.seed.is_none() {
        tell(LogLevel::Info, format_args!("seed {seed} (--seed {seed} plays this again)"));
    }
}

/// Fails if there has been a fault and `--strict` was given.
pub fn check_strict(flags: &Flags, monitor: &Monitor) -> Result<()> {
    let Some(stats) = flags.strict.then(|| monitor.stats()) else { return Ok(()) };
    match (stats.panics, stats.nans) {
        (0, 0) => Ok(()),
        (0, _) => Err("stopped by --strict: a node gave NaN or infinity".into()),
        _ => Err("stopped by --strict: a task panicked".into()),
    }
}

pub fn write_stats(flags: &Flags, monitor: &Monitor, tally: &Tally) -> Result<()> {
    let Some(path) = &flags.stats else { return Ok(()) };
    let (stats, config) = (monitor.stats(), monitor.0.runtime.config());
    let json = serde_json::json!({
        "version": 1,
        "seed": config.seed,
        "rate": config.rate,
        "seconds": tally.samples as f64 / f64::from(config.rate),
        "frames": tally.frames,
        "frame_rate": tally.frame_rate.map(|rate| (rate * 100.0).round() / 100.0),
        "xruns": tally.xruns,
        "input_gaps": tally.input_gaps,
        "late_wakes": stats.late_wakes,
        "stalls": stats.stalls,
        "bad_packets": stats.bad_packets,
        "dropped_events": stats.dropped_events,
        "audio_heap_calls": stats.audio_heap_calls,
        "peak_load": (f64::from(stats.peak_load) * 1e6).round() / 1e6,
        "nodes": stats.nodes,
        "tasks": stats.tasks,
        "panics": stats.panics,
        "nans": stats.nans,
    });
    std::fs::write(path, format!("{json:#}\n"))
        .map_err(|cause| format!("cannot write {path:?}: {cause}").into())
}
