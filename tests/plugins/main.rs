//! CLAP plugins: Debian's, and those of `tests/libraries`.
#![cfg(feature = "plugins")]
#![cfg(target_os = "linux")]

#[allow(dead_code)]
#[path = "../common/mod.rs"]
mod common;
#[cfg(target_env = "gnu")]
#[path = "../common/counting.rs"]
mod counting;

mod debian;
mod effects;
mod faults;
mod life;
mod notes;
mod scanning;
mod state;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use triveni::prelude::*;
use triveni::{Engine, Monitor, Outgoing, Settings};

fn examples() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples")
}

/// The library of an example, under a plugin's name in `folder`.
fn install(example: &str, folder: &Path, name: &str) -> PathBuf {
    let (library, file) = (examples().join(format!("lib{example}.so")), folder.join(name));
    assert!(library.exists(), "build the examples first: cargo build --examples");
    std::fs::create_dir_all(folder).unwrap();
    let _ = std::fs::remove_file(&file);
    std::fs::copy(library, &file).unwrap();
    file
}

fn load(file: &str, name: &str) -> Plugin {
    static FOLDER: LazyLock<&Path> = LazyLock::new(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
        install("probe_plugin", folder, "Probes.clap");
        install("probe_plugin", folder, "Traced.clap");
        folder
    });
    Plugin::load(&format!("{}/{file}.clap#{name}", FOLDER.display())).unwrap()
}

fn probe(name: &str) -> Plugin {
    load("Probes", name)
}

fn new_engine() -> Engine {
    Engine::new(Settings::default().protection(false)).unwrap()
}

/// The next frames, left and right.
fn next(engine: &mut Engine, frames: usize) -> [Vec<f32>; 2] {
    let mut output = vec![0.0; 2 * frames];
    engine.process(&mut output);
    [0, 1].map(|channel| output.iter().skip(channel).step_by(2).copied().collect())
}

/// A piece's first frames. It must have had nothing to complain of.
#[track_caller]
fn render(frames: usize, compose: impl FnOnce()) -> [Vec<f32>; 2] {
    let mut engine = new_engine();
    engine.enter(compose);
    let output = next(&mut engine, frames);
    assert_eq!(complaints(engine.monitor()), [""; 0]);
    output
}

/// The log, with a probe's steps as single words.
fn log(monitor: &Monitor) -> Vec<String> {
    let lines = monitor.outgoing().filter_map(|outgoing| match outgoing {
        Outgoing::Log(line) => Some(line.to_string()),
        _ => None,
    });
    lines.map(|line| line.rsplit(" says: ").next().unwrap().into()).collect()
}

fn complaints(monitor: &Monitor) -> Vec<String> {
    log(monitor).into_iter().filter(|line| line.contains(' ')).collect()
}

/// Each sample on which the value is another than before, which is at first 0.
fn steps(samples: &[f32]) -> Vec<(usize, f32)> {
    let mut last = 0.0;
    let samples = samples.iter().copied().enumerate();
    samples.filter(|&(_, x)| std::mem::replace(&mut last, x) != x).collect()
}

/// Does something in an audio task, that many samples from now.
fn after(samples: u64, work: impl FnOnce() + Send + 'static) {
    spawn(AUDIO, async move {
        SampleDelay(samples).await;
        work();
    });
}

fn set_after(samples: u64, param: Param, value: f32) {
    after(samples, move || param.set(value));
}
