//! `triveni new`.

use std::process::Command;

use crate::*;

const HERE: &str = env!("CARGO_MANIFEST_DIR");

fn new(program: impl AsRef<std::ffi::OsStr>, words: &[&str]) -> Run {
    let mut command = Command::new(program);
    command.arg("new").args(words);
    Run::start(command, "")
}

fn triveni_in(run: &Run) -> toml_edit::Item {
    let manifest: toml_edit::DocumentMut = run.text("piece/Cargo.toml").parse().unwrap();
    manifest["dependencies"]["triveni"].clone()
}

#[test]
fn a_project_depends_on_the_triveni_that_made_it_unless_told_otherwise() {
    let own = env!("CARGO_BIN_EXE_triveni");
    let here = std::fs::canonicalize(HERE).unwrap();
    for words in [&["piece"][..], &["piece", "--path", HERE]] {
        let made = new(own, words).ends_with(0);
        assert_eq!(triveni_in(&made)["path"].as_str(), here.to_str());
        let manifest = made.path("piece/Cargo.toml");
        let read = [
            "metadata",
            "--no-deps",
            "--format-version=1",
            "--manifest-path",
            manifest.to_str().unwrap(),
        ];
        assert!(tool(env!("CARGO"), &read).contains("piece/src/main.rs"));
    }
    let odd = "file:///a \"b\"\n[c]";
    assert_eq!(
        triveni_in(&new(own, &["piece", "--git", odd]).ends_with(0))["git"].as_str(),
        Some(odd)
    );

    // As `cargo install --git` leaves it.
    let root = tempfile::tempdir_in(std::path::Path::new(own).parent().unwrap()).unwrap();
    let installed = root.path().join("bin").join(std::path::Path::new(own).file_name().unwrap());
    std::fs::create_dir(root.path().join("bin")).unwrap();
    std::fs::hard_link(own, &installed).unwrap();
    let notes =
        "[v1]\n\"triveni 0.1.0 (git+file:///music/triveni?branch=main#abc123)\" = [\"triveni\"]\n";
    std::fs::write(root.path().join(".crates.toml"), notes).unwrap();
    let from = triveni_in(&new(installed, &["piece"]).ends_with(0));
    assert_eq!(
        (from["git"].as_str(), from["rev"].as_str()),
        (Some("file:///music/triveni"), Some("abc123"))
    );
}

#[test]
fn a_name_that_cannot_be_used_is_refused_and_nothing_is_written_over() {
    for (words, cause) in [
        (&["my piece"][..], "must begin with a letter"),
        (&["9lives"], "must begin with a letter"),
        (&["triveni"], "needs that name for something else"),
        (&["kept.wav/piece"], ""),
        (&["stdout"], "it exists, and is not an empty folder"),
        (&["piece", "--path", "."], "is not Triveni's folder"),
    ] {
        let run = new(env!("CARGO_BIN_EXE_triveni"), words).ends_with(if cause.is_empty() {
            1
        } else {
            2
        });
        assert!(run.text("stderr").contains(cause), "{}", run.text("stderr"));
        assert!(run.text("kept.wav") == "precious" && !run.path("piece").exists());
    }
}

#[test]
fn the_first_sketch_and_the_piece_of_modules_sound_and_draw() {
    for name in ["first_sketch", "two_echoes"] {
        let run = run(
            name,
            "--render out.wav --render out.png --seconds 2 --size 320x180 --seed 1 --strict",
        );
        let loudest = peak(&read_wav(&run.path("out.wav")).1);
        assert!(
            (0.1..1.0).contains(&loudest) && Picture::read(&run.path("out.png")).lit() > 300,
            "{name}"
        );
    }
}
