//! `triveni play`, and the demo.

use std::process::Command;

use crate::common::*;
use crate::files::{FORMATS, module};
use crate::*;

const TRIVENI: &str = env!("CARGO_BIN_EXE_triveni");

/// Half a second of notes.
fn short() -> Vec<u8> {
    module(TrackerFormat::Xm, &["C-5 01 | G-4 02, D#5 02 30, , F-5 01 .. D00"])
}

fn headless(program: &str) -> Command {
    let mut command = Command::new(program);
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command
}

fn play(bytes: &[u8], name: &str, flags: &str, status: i32) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let mut command = headless(TRIVENI);
    command.arg("play").arg(folder.path().join(name));
    Run::start(command, flags).ends_with(status)
}

#[test]
fn every_format_is_known_by_its_content() {
    let mut files = FORMATS.map(|format| module(format, &["C-5 01"])).to_vec();
    let mut mad = MadSong::from_bytes(&mad::by_hand(""), "").unwrap();
    mad.set(1, 0, 0, MadCell::note(120, 1));
    files.push(mad.to_bytes().unwrap());
    for bytes in files {
        let run = play(&bytes, "wrong.wav", "--render out.wav --seconds 0.2", 0);
        let expected: Vec<_> = render(&song(&bytes), 9600).iter().map(|frame| frame[0]).collect();
        assert!(read_wav(&run.path("out.wav")).1 == expected && peak(&expected) > 0.05);
    }
}

#[test]
fn a_sound_with_a_modules_name_or_tag_is_still_a_sound() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wav");
    Sound::new(vec![0.0; 4800], 1, 48_000.0).unwrap().save(&path, Encoding::WavFloat).unwrap();
    let mut bytes = std::fs::read(path).unwrap();
    files::put(&mut bytes, 1080, b"M.K.");
    assert_eq!(
        read_wav(&play(&bytes, "a.mod", "--render out.wav", 0).path("out.wav")).1.len(),
        4800
    );
}

#[test]
fn a_render_ends_with_the_song() {
    assert_eq!(
        read_wav(&play(&short(), "a.xm", "--render out.wav", 0).path("out.wav")).1.len(),
        4 * ROW + 240
    );
}

#[test]
fn a_bad_file_is_named_and_one_cut_short_plays() {
    let said = play(b"Not a song", "a.it", "--render out.wav", 1).text("stderr");
    assert!(said.contains("a.it: this is not a MOD"), "{said}");
    let mut theirs = b"MADK".to_vec();
    files::put(&mut theirs, 296, &[1]);
    files::put(&mut theirs, 7490, b"NONE");
    assert!(play(&theirs, "a", "--render out.wav", 1).text("stderr").contains("PlayerPRO"));
    let said = play(&short()[..short().len() - 10], "a.xm", "--render out.wav", 0).text("stderr");
    assert!(said.contains("a.xm: it is cut short"), "{said}");
}

#[test]
fn a_file_of_no_known_kind_is_told_all_that_can_be_played() {
    let said = play(b"Just some words", "a.txt", "--render out.wav", 1).text("stderr");
    assert!(["a.txt", "WAV", "MOD, XM, S3M, IT"].iter().all(|it| said.contains(it)), "{said}");
    assert_eq!((said.contains("MIDI"), said.lines().count()), (cfg!(feature = "songs"), 1));
}

#[test]
fn live_with_no_terminal_or_display_it_only_plays() {
    let run = play(&short(), "a.xm", "", 0);
    let said = run.text("stdout") + &run.text("stderr");
    assert!(!said.contains(['\x1b', '|']) && !said.contains("display"), "{said}");
}

#[test]
#[cfg(target_os = "linux")]
fn in_a_terminal_the_pattern_scrolls_and_fits() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.xm"), short()).unwrap();
    for (columns, shown) in [(80, "01 |D#5 02 30 ...|... "), (30, "01 |D#5|...|...|...")] {
        let mut command = headless("script");
        let line = format!(r#"stty rows 12 cols {columns} && "$PLAYER" play "$SONG""#);
        command.args(["-qec", &line, "/dev/null"]).stdin(std::process::Stdio::null());
        command.env("PLAYER", TRIVENI).env("SONG", folder.path().join("a.xm"));
        command.env("TERM", "xterm").env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
        let screen = Run::start(command, "").ends_with(0).text("stdout");
        let is_lit = screen.contains("\x1b[7m00 |C-5") || screen.contains("\x1b[7m03 |F-5");
        assert!(is_lit && screen.contains("XM  order 0"), "{screen:?}");
        assert!(screen.contains(shown) && screen.ends_with("\x1b[J"), "{screen:?}");
    }
}

#[test]
#[cfg(feature = "picture")]
fn the_pattern_view_can_be_rendered_and_moves_with_the_rows() {
    let run = play(&short(), "a.xm", "--render %d.png --fps 10 --size 320x180", 0);
    let [first, same_row, later] = [0, 1, 3].map(|n| Picture::read(&run.path(&format!("{n}.png"))));
    assert!(first.lit() > 2000 && first == same_row && first != later);
}

#[test]
#[cfg(feature = "picture")]
fn the_demo_sounds_and_flashes_with_its_kick() {
    let flags = "--render %d.png --render out.wav --seconds 2 --fps 10 --size 160x90 --seed 1";
    let run = Run::start(example("demo"), flags).ends_with(0);
    assert!((0.1..1.0).contains(&peak(&read_wav(&run.path("out.wav")).1)));
    // The second kick is at 1.82 s.
    let [before, after] = [18, 19].map(|n| Picture::read(&run.path(&format!("{n}.png"))).lit());
    assert!(before > 500 && after > before * 3 / 2, "{before}, then {after}");
}
