//! A sketch that is edited while `triveni live` plays it.

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

/// A tone, a click on each beat, a kept count of them, and a window of one colour.
const SKETCH: &str = r#"use triveni::prelude::*;

triveni::sketch!(compose);

fn compose() {
    START
    let (count, level) = (keep("count", FIRST), control("level", 0.25, 0.0..=1.0));
    (sine(PITCH) * &level).pan(-1.0).play();
    spawn(AUDIO, async move {
        loop {
            click().pan(1.0).play();
            count.update(|count| count + 1);
            say!("PITCH: count {} at beat {:.3} of {}, level {}", count.get(), beat(), tempo(), level.get());
            beats(1.0).await;
        }
    });
    Window::new("Live PITCH", 320, 240).background(COLOR);
}
"#;

/// It is in this package's folder, so that it is built with what has been built already.
pub struct Sketch(TempDir);

impl Sketch {
    pub fn new() -> Self {
        let target = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("target");
        std::fs::create_dir_all(&target).unwrap();
        Self(tempfile::Builder::new().prefix("live sketch ").tempdir_in(target).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Saves a file as editors do: a new one takes its place.
    pub fn save(&self, name: &str, text: &str) {
        std::fs::write(self.path("new"), text).unwrap();
        std::fs::rename(self.path("new"), self.path(name)).unwrap();
    }

    /// Saves the usual sketch, with these words in it replaced.
    pub fn edit(&self, pitch: &str, changes: &[(&str, &str)]) {
        let usual = [("PITCH", pitch), ("START", ""), ("FIRST", "0u32"), ("COLOR", "Color::WHITE")];
        let replace = |text: String, (word, with): &(&str, &str)| text.replace(word, with);
        self.save("sketch.rs", &changes.iter().chain(&usual).fold(SKETCH.into(), replace));
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_triveni"));
        command.arg("live").arg(self.path("sketch.rs"));
        command
    }
}

/// The numbers after `word` in what a run has said.
pub fn numbers_after(said: &str, word: &str) -> Vec<f64> {
    let number = |line: &str| line.split_once(word)?.1.split([' ', ',']).next()?.parse().ok();
    said.lines().filter_map(number).collect()
}
