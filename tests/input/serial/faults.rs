//! The serial backend with a simulated board.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use triveni_backends::serial::{Listed, SerialPorts, System, Wire};

use super::host::Host;
use crate::bench::*;

#[derive(Clone, Default)]
struct Board(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    is_unplugged: bool,
    is_denied: bool,
    /// Whether it takes no bytes, so that writes time out.
    is_deaf: bool,
    /// What each read gives.
    pieces: VecDeque<Vec<u8>>,
    written: Vec<u8>,
    opened: Vec<(String, u32, Dtr)>,
    looks: u32,
    idle_reads: u32,
}

impl Board {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    fn send(&self, pieces: &[&[u8]]) {
        self.state()
            .pieces
            .extend(pieces.iter().flat_map(|piece| piece.chunks(4096)).map(Vec::from));
    }

    fn host<T>(&self, compose: impl FnOnce() -> T) -> (Host, T) {
        Host::start(|feeder| Box::new(SerialPorts::on(Arc::new(self.clone()), feeder)), compose)
    }

    fn time_out<T>() -> io::Result<T> {
        std::thread::sleep(Duration::from_millis(2));
        Err(ErrorKind::TimedOut.into())
    }
}

impl System for Board {
    fn list(&self) -> io::Result<Vec<Listed>> {
        let mut state = self.state();
        state.looks += 1;
        let console = Listed { path: "/dev/ttyS0".into(), ..Listed::default() };
        let (path, product) = ("/dev/ttyACM10".into(), "Arduino Uno".into());
        let uno = Listed { path, product, ids: Some((0x2341, 0x43)), serial: "7573".into() };
        Ok([console].into_iter().chain((!state.is_unplugged).then_some(uno)).collect())
    }

    fn exists(&self, _: &str) -> bool {
        false
    }

    fn open(&self, path: &str, baud: u32, dtr: Dtr) -> io::Result<Wire> {
        if self.state().is_denied {
            return Err(ErrorKind::PermissionDenied.into());
        }
        self.state().opened.push((path.into(), baud, dtr));
        Ok(Wire { reader: Box::new(self.clone()), writer: Box::new(self.clone()) })
    }
}

impl Read for Board {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut state = self.state();
        match state.pieces.pop_front() {
            Some(piece) => (&piece[..]).read(bytes),
            None if state.is_unplugged => Ok(0),
            None => {
                state.idle_reads += 1;
                drop(state);
                Self::time_out()
            }
        }
    }
}

impl Write for Board {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.state().is_deaf {
            return Self::time_out();
        }
        self.state().written.write(&bytes[..bytes.len().min(100)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_board_that_restarts_and_sends_rubbish_gives_only_its_whole_lines() {
    for noise in [&b"\xf0\x00\xfe"[..], b"x~x", b"\xff\n\xfe"] {
        let board = Board::default();
        board.state().is_deaf = true;
        let (mut host, mut lines) = board.host(|| {
            let serial = Serial::open("uno", 9600);
            serial.write_line("hello");
            serial.lines()
        });
        // Twenty reads that time out are a real port's two seconds.
        host.until(|_| board.state().idle_reads > 20);
        board.state().is_deaf = false;
        board.send(&[noise, b"23\r\n512,", b"7\r", b"\n"]);
        assert_eq!(host.next(&mut lines).numbers(), [512.0, 7.0]);

        let before = host.malformed();
        board.send(&[b"1,\xc3\x28\n", &vec![b'9'; 1 << 20], b"\n3 4\n"]);
        assert_eq!(host.next(&mut lines).text(), "3 4");
        assert_eq!(host.malformed() - before, 2);
        host.close();
        assert_eq!(host.log.matches("warning").count(), 1, "{}", host.log);
        assert_eq!(board.state().written, b"hello\n");
    }
}

#[test]
fn a_port_is_found_by_any_of_its_names_and_opened_as_the_piece_chose() {
    for (name, dtr) in [
        ("ARDUINO", Dtr::On),
        ("acm", Dtr::Off),
        ("2341:0043", Dtr::On),
        ("7573", Dtr::Off),
        ("", Dtr::On),
    ] {
        let board = Board::default();
        let (mut host, _) = board.host(|| Serial::open_with(name, 57_600, dtr));
        host.hear("attached the serial port \"Arduino Uno (/dev/ttyACM10)\"");
        assert_eq!(board.state().opened, [("/dev/ttyACM10".into(), 57_600, dtr)]);
    }
    let (mut host, _) = Board::default().host(|| Serial::open("/dev/ttyACM1", 9600));
    host.hear("no serial port matches \"/dev/ttyACM1\"");
    let (mut host, _) = Board::default().host(|| [9600, 300].map(|baud| Serial::open("uno", baud)));
    host.hear("is opened at 9600 baud with Dtr::On, and again at 300");
}

#[test]
fn a_far_end_that_closes_is_an_event_and_is_calmly_awaited() {
    let board = Board::default();
    let (mut host, (serial, mut lines, mut connections)) = board.host(|| {
        let serial = Serial::open("uno", 9600);
        (serial.clone(), serial.lines(), connections())
    });
    assert!(host.next(&mut connections).is_attached);
    board.send(&[b"\n1\n10"]);
    let (looks, began) = (board.state().looks, Instant::now());
    board.state().is_unplugged = true;
    assert!(!host.next(&mut connections).is_attached);
    serial.write_line("stale");
    host.turn();
    let later = board.state().looks + 2;
    host.until(|_| board.state().looks >= later);
    assert!(u128::from(board.state().looks - looks) <= began.elapsed().as_millis() / 250);

    board.send(&[b"23\n2\n"]);
    board.state().is_unplugged = false;
    assert!(host.next(&mut connections).is_attached);
    assert_eq!([(); 2].map(|()| host.next(&mut lines).numbers()), [[1.0], [2.0]]);
    serial.write_line("fresh");
    host.close();
    assert_eq!(board.state().written, b"fresh\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_lasting_denial_names_the_port_and_the_group() {
    let board = Board::default();
    board.state().is_denied = true;
    let (mut host, _) = board.host(|| Serial::open("uno", 9600));
    host.hear("`dialout`");
    assert!(host.log.contains("/dev/ttyACM10"));
}

#[test]
fn what_a_deaf_board_misses_is_whole_old_messages_and_no_note_sticks() {
    let board = Board::default();
    let (mut host, serial) = board.host(|| Serial::open("uno", 31_250));
    serial.midi_out().send(MidiMessage::NoteOn { channel: 1, key: 60, velocity: 1 });
    host.until(|_| board.state().written.len() == 3);
    board.state().is_deaf = true;
    serial.write([b'-'; 10]);
    serial.midi_out().send(MidiMessage::NoteOff { channel: 1, key: 60, velocity: 64 });
    (0..1000).for_each(|count| serial.write_line(format_args!("{count:0999}")));
    host.hear("the oldest messages are dropped");
    board.state().is_deaf = false;
    host.until(|_| board.state().written.ends_with(b"0999\n"));

    let written = &board.state().written;
    assert!(written.windows(3).any(|bytes| bytes == [0x80, 60, 64]));
    let digits = written.iter().filter(|byte| byte.is_ascii_digit()).count();
    assert!(digits % 999 == 0 && (65..=66).contains(&(digits / 999)), "{digits}");
}

#[test]
fn the_notes_of_a_board_that_is_lost_are_released() {
    let board = Board::default();
    let (mut host, mut messages) = board.host(|| Serial::open("uno", 31_250).midi_in().messages());
    board.send(&[&[0x91, 60], &[100]]);
    assert_eq!(
        host.next(&mut messages),
        MidiMessage::NoteOn { channel: 2, key: 60, velocity: 100 }
    );
    board.state().is_unplugged = true;
    assert_eq!(
        host.next(&mut messages),
        MidiMessage::NoteOff { channel: 2, key: 60, velocity: 64 }
    );
}

#[test]
fn a_synthesiser_that_comes_back_is_released_joins_the_song_and_is_stopped_at_the_end() {
    let board = Board::default();
    let (mut host, (out, mut connections)) =
        board.host(|| (Serial::open("uno", 31_250).midi_out(), connections()));
    let tick = |times| (0..times).for_each(|_| out.send(MidiMessage::Clock));
    assert!(host.next(&mut connections).is_attached);
    out.send(MidiMessage::Start);
    out.send(MidiMessage::NoteOn { channel: 1, key: 60, velocity: 1 });
    host.until(|_| board.state().written == [0xfa, 0x90, 60, 1]);

    board.state().is_unplugged = true;
    assert!(!host.next(&mut connections).is_attached);
    out.send(MidiMessage::NoteOff { channel: 1, key: 60, velocity: 64 });
    tick(11);
    host.turn();
    let later = board.state().looks + 2;
    host.until(|_| board.state().looks >= later);
    board.state().written.clear();
    board.state().is_unplugged = false;
    assert!(host.next(&mut connections).is_attached);
    tick(2);
    host.close();
    assert_eq!(board.state().written, [0x80, 60, 64, 0xf8, 0xfc, 0xf2, 2, 0, 0xfb, 0xf8, 0xfc]);
}
