//! A pty as a board, for pieces and for the `triveni` command.
#![cfg(all(unix, feature = "serial"))]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serialport::{SerialPort, TTYPort};
use tempfile::TempDir;

use crate::common::*;
use crate::headless::headless;

/// A socket that a board can be plugged into: a path that leads to a pty while it is.
struct Socket(TempDir);

/// socat holds the far end, so that no child of another test can inherit it and keep it open.
struct Board {
    port: TTYPort,
    _cable: Run,
}

impl Socket {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("board")
    }

    fn plug_in(&self) -> Board {
        let ends = format!("pty,rawer,link={} pty,rawer,link=far", self.path().display());
        let cable = Run::start(Command::new("socat"), &ends);
        let far = serialport::new(cable.path("far").to_string_lossy(), 9600);
        let mut port = eventually(|| far.clone().open_native().ok()).unwrap();
        port.set_timeout(std::time::Duration::from_secs(90)).unwrap();
        Board { port, _cable: cable }
    }

    fn piece(&self, name: &str, flags: &str) -> Run {
        let mut command = headless(name);
        command.env("PORT", self.path());
        Run::start(command, flags)
    }

    fn monitor(&self, flags: &str) -> Run {
        let run = triveni(&format!("monitor --serial {} {flags}", self.path().display()));
        run.wait_for("stderr", "attached the serial port");
        run
    }
}

impl Board {
    fn send(&mut self, bytes: &[u8]) {
        self.port.write_all(bytes).unwrap();
    }

    #[track_caller]
    fn expect(&mut self, bytes: &[u8]) {
        let mut heard = vec![0; bytes.len()];
        self.port.read_exact(&mut heard).unwrap();
        assert_eq!(heard, bytes);
    }
}

fn triveni(flags: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_triveni"));
    command.env("ALSA_CONFIG_PATH", "/dev/null").env("JACK_DEFAULT_SERVER", "triveni-none");
    Run::start(command, flags)
}

/// What the monitor printed, without the times, which must not go backwards.
fn printed(run: &Run) -> Vec<String> {
    let text = run.text("stdout");
    let lines: Vec<Vec<_>> =
        text.lines().map(|line| line.trim().splitn(3, "  ").collect()).collect();
    assert!(lines.iter().map(|line| line[0].parse::<f64>().unwrap()).is_sorted());
    lines.iter().map(|line| line[2].into()).collect()
}

#[test]
fn a_board_is_attached_heard_answered_lost_and_attached_again() {
    let socket = Socket::new();
    let piece = socket.piece("board", "--record out.wav --stats stats.json");
    piece.wait_for("stderr", "no serial port matches");

    let mut board = socket.plug_in();
    piece.wait_for("stdout", "attached: true");
    for bytes in [&b"\xf0\x00\xfe"[..], b"23\r\n512,", b"7\r", b"\n"] {
        board.send(bytes);
    }
    board.expect(b"sum 519\n");
    // The link goes first, or it could lead to whoever gets that pty's number next.
    std::fs::remove_file(socket.path()).unwrap();
    drop(board);
    piece.wait_for("stdout", "attached: false");

    let mut board = socket.plug_in();
    piece.wait_for("stdout", "attached: false\nattached: true");
    board.send(b"\n\xff\xfe\n256\t1\n");
    board.expect(b"sum 257\n");
    let length = || std::fs::metadata(piece.path("out.wav")).unwrap().len();
    let before = length();
    eventually(|| (length() > before + 400_000).then_some(())).unwrap();
    piece.interrupt();

    let piece = piece.ends_with(0);
    let said = "attached: true\nline 512,7\nattached: false\nattached: true\nline 256\t1\n";
    assert_eq!(piece.text("stdout"), said);
    assert!(piece.text("stderr").contains("check that the board is at 115200 baud"));
    assert_eq!(piece.stats()["audio_heap_calls"], 0);
    let sound = read_wav(&piece.path("out.wav")).1;
    assert!(peak(&sound) == 0.5 && sound.iter().filter(|&&x| x == 0.25).count() > 4800);
}

#[test]
fn midi_passes_both_ways_and_no_note_outlasts_the_run() {
    let socket = Socket::new();
    let (mut board, piece) = (socket.plug_in(), socket.piece("board-midi", ""));
    piece.wait_for("stderr", "attached the serial port");
    board.send(&[0x90, 60, 100, 62, 0xf8, 90, 60, 0]);
    board.expect(&[0x90, 60, 100, 0xf8, 0x90, 62, 90, 0x80, 60, 64]);
    piece.interrupt();
    board.expect(&[0x80, 62, 64]);
    piece.ends_with(0);
}

#[test]
fn a_board_that_never_reads_is_still_heard_and_the_run_still_ends() {
    let (mut board, port) = TTYPort::pair().unwrap();
    let mut command = headless("chatter");
    command.env("PORT", port.name().unwrap());
    let piece = Run::start(command, "");
    piece.wait_for("stderr", "does not take bytes as fast as they are written");
    piece.wait_for("stderr", "attached the serial port");
    board.write_all(b"\nstill here\n").unwrap();
    piece.wait_for("stdout", "line still here");
    piece.interrupt();
    assert_eq!(piece.ends_with(0).text("stderr").matches("does not take bytes").count(), 1);
}

#[test]
fn a_port_that_is_taken_or_is_no_port_is_named_with_the_remedy() {
    let socket = Socket::new();
    let (_board, _first) = (socket.plug_in(), socket.monitor(""));
    socket.piece("board", "").wait_for("stderr", "Close the program that has it");

    let file = triveni("monitor --serial ./kept.wav");
    file.wait_for("stderr", "Check that it is a serial port");
    assert_eq!(file.text("kept.wav"), "precious");
}

#[test]
fn the_monitor_prints_each_framing_and_ends_at_ctrl_c() {
    for (framing, sent, expected) in [
        ("lines", &b"\nx:1\ty:2\r\n\x1b[2J\nend\n"[..], &["x:1\ty:2", "end"][..]),
        ("slip", b"\xc0\x01\xdb\xdc\xc0", &["01 C0"]),
        ("cobs", b"\x00\x02\x11\x02\x22\x00", &["11 00 22"]),
        ("bytes", b"\x1b", &["1B"]),
    ] {
        let socket = Socket::new();
        let (mut board, monitor) =
            (socket.plug_in(), socket.monitor(&format!("--framing {framing}")));
        board.send(sent);
        monitor.wait_for("stdout", &format!("  {}\n", expected.last().unwrap()));
        monitor.interrupt();
        assert_eq!(printed(&monitor.ends_with(0)), expected);
    }
}

#[test]
#[cfg(feature = "osc")]
fn the_monitor_escapes_osc_and_ends_when_its_reader_does() {
    let port = free_port();
    let mut monitor = Command::new(env!("CARGO_BIN_EXE_triveni"))
        .args(["monitor", "--osc", &port.to_string(), "--seconds", "600"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let first_line = |pipe: &mut dyn Read| BufReader::new(pipe).lines().next().unwrap().unwrap();
    assert!(first_line(monitor.stderr.as_mut().unwrap()).contains("listening for OSC"));
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    let send = || sender.send_to(b"/a\x1b\0,i\0\0\0\0\0\x07", ("127.0.0.1", port)).unwrap();
    send();
    let line = first_line(&mut monitor.stdout.take().unwrap());
    assert!(line.contains(&format!("osc {port}  /a")) && line.ends_with('7'), "{line}");
    assert!(!line.contains('\x1b'));

    let ended = eventually(|| monitor.try_wait().unwrap().or_else(|| (send(), None).1));
    let _ = monitor.kill();
    assert!(monitor.wait().unwrap().success() && ended.is_some());
}

#[test]
fn the_monitor_ends_on_time_and_refuses_flags_that_mean_nothing() {
    triveni("monitor --seconds 0.1").ends_with(0);
    let refusal = |flags| triveni(flags).ends_with(2).text("stderr");
    assert!(refusal("monitor --baud 9600").contains("--serial"));
    assert!(refusal("monitor --serial x --baud 0").contains("whole number from 1"));
    assert!(refusal("monitor --serial x --framing csv").contains("lines, slip, cobs, bytes, midi"));
}

#[test]
fn every_kind_of_device_is_listed_whatever_becomes_of_the_others() {
    let text = triveni("devices").ends_with(0).text("stdout");
    let headings = text.lines().filter(|line| !line.starts_with(' '));
    let kinds: Vec<_> =
        headings.map(|line| line.split([':', '(']).next().unwrap().trim()).collect();
    let all = "Sound outputs, Sound inputs, MIDI inputs, MIDI outputs, HID devices, Serial ports";
    assert_eq!(kinds.join(", "), all);
}
