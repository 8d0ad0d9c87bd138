//! Serial ports: framings, and lines as a piece sees them.

#[cfg(feature = "serial")]
mod faults;
#[cfg(feature = "serial")]
pub mod host;

use proptest::prelude::*;
use triveni::host::{BadFrame, Deframer, Event, Framing, Request};
use triveni::host::{SerialData, SerialEvent, SerialOrder, SerialRequest};

use crate::bench::*;

fn line(text: &str) -> SerialData {
    SerialData::Line(SerialLine::new(text))
}

fn event(port: &str, text: &str) -> Event {
    Event::Serial(SerialEvent { port: port.into(), data: line(text) })
}

/// What a port gives that was quiet at first, or was not.
fn read<'a>(
    framing: Framing,
    was_quiet: bool,
    pieces: impl IntoIterator<Item = &'a [u8]>,
) -> Vec<Result<SerialData, BadFrame>> {
    let (mut deframer, mut all) = (Deframer::new(framing), Vec::new());
    if was_quiet {
        deframer.was_quiet();
    }
    pieces.into_iter().for_each(|piece| deframer.feed(piece, |outcome| all.push(outcome)));
    all
}

#[test]
fn any_line_end_will_do_and_a_first_line_is_kept_only_if_it_must_be_whole() {
    let lines = |was_quiet, bytes: &[u8]| read(Framing::Lines, was_quiet, bytes.chunks(1));
    assert_eq!(lines(false, b"23\n1\r2\r\n \n3\n\r4"), ["1", "2", "3"].map(|it| Ok(line(it))));
    assert_eq!(lines(true, b"door: 1\n"), [Ok(line("door: 1"))]);
    assert_eq!(lines(true, b"~x23\nready\n"), [Ok(line("ready"))]);
}

#[test]
fn frames_are_as_their_standards_give_them() {
    assert_eq!(Framing::Slip.encode(&[1, 0xc0, 0xdb]), [0xc0, 1, 0xdb, 0xdc, 0xdb, 0xdd, 0xc0]);
    assert_eq!(Framing::Cobs.encode(&[0x11, 0x22, 0, 0x33]), [3, 0x11, 0x22, 2, 0x33, 0]);
    let slip = read(Framing::Slip, false, [&[9, 0xc0, 0xdb, 1, 0xc0, 0xdb, 0xc0, 5, 0xc0][..]]);
    assert_eq!(
        slip,
        [Err(BadFrame::NotSlip), Err(BadFrame::NotSlip), Ok(SerialData::Slip(vec![5]))]
    );
    let cobs = read(Framing::Cobs, true, [&[5, 1, 0, 1, 1, 0][..]]);
    assert_eq!(cobs, [Err(BadFrame::NotCobs), Ok(SerialData::Cobs(vec![0]))]);
}

#[test]
fn the_longest_line_and_frame_pass_and_one_byte_more_does_not() {
    for (framing, byte, longest) in
        [(Framing::Lines, b'1', 4096), (Framing::Slip, 0xc0, 65_536), (Framing::Cobs, 7, 65_536)]
    {
        let wire =
            [longest, longest + 1, 1 << 20, 1].map(|length| framing.encode(&vec![byte; length]));
        let outcomes = read(framing, true, wire.iter().map(Vec::as_slice));
        assert_eq!(
            outcomes.iter().map(Result::is_ok).collect::<Vec<_>>(),
            [true, false, false, true]
        );
    }
}

#[test]
fn a_column_is_a_signal_by_position_or_name_and_holds_through_other_lines() {
    let mut engine = start(mono(), || {
        let board = Serial::open("uno", 9600);
        let sharp = |node: InputNode| node.smooth(Smoothing::None);
        (sharp(board.column(0)) + sharp(board.column("Light").expecting(0.0, 8.0).range(0.0, 1.0)))
            .play();
    });
    engine.take_event_at(event("uno", "3, light: 4"), 1000);
    engine.take_event_at(event("uno", "calibrating"), 2000);
    engine.take_event_at(event("uno", "nan light: ovf"), 2500);
    engine.take_event_at(event("other", "9"), 2600);
    engine.take_event_at(event("uno", "5"), 3001);
    let output = step(&mut engine, 9000);
    let steps: Vec<_> = (1..9000).filter(|&n| output[n] != output[n - 1]).collect();
    assert_eq!(
        steps.iter().map(|&n| (n - steps[0], output[n])).collect::<Vec<_>>(),
        [(0, 3.5), (2001, 5.5)]
    );
}

#[test]
fn a_column_that_never_comes_is_said_once() {
    let mut engine =
        start(mono(), || drop(["lihgt", "light"].map(|it| Serial::open("uno", 9600).column(it))));
    (0..500).for_each(|_| engine.take_event(event("uno", "light:1")));
    assert_eq!(
        log(&mut engine),
        "warning: the serial port \"uno\" has sent 200 lines with no column \"lihgt\"; the last was \"light:1\"\n"
    );
}

#[test]
fn a_receiver_that_is_far_behind_gets_the_last_line_of_each_kind() {
    let mut engine = start(mono(), || ());
    let mut lines = engine.enter(|| Serial::open("uno", 9600).lines());
    for count in 0..10_000 {
        ["a", "b"]
            .into_iter()
            .for_each(|name| engine.take_event(event("uno", &format!("{name}:{count}"))));
    }
    let mut heard: Vec<_> = lines.drain().collect();
    step(&mut engine, 1024);
    heard.extend(lines.drain());
    assert!(heard.len() < 5000 && heard.ends_with(&["a:9999", "b:9999"].map(SerialLine::new)));
}

#[test]
fn writes_leave_framed_in_order_and_with_their_sample() {
    let mut engine = start(mono(), || ());
    let board = engine.enter(|| Serial::open("uno", 9600));
    assert!(refusal(|| board.write(vec![0; 65_537])).contains("the most is 65536"));
    engine.enter(|| {
        at(777, move || {
            board.write_line("a\nb");
            board.write_slip([1]);
            board.write_cobs([0]);
            board.write(b"\n");
        });
    });
    step(&mut engine, 1000);
    let written = engine.outgoing().filter_map(|outgoing| match outgoing {
        Outgoing::Timed(
            Request::Serial(SerialRequest::Write { order: SerialOrder::Bytes(bytes), .. }),
            time,
        ) => Some(bytes).filter(|_| time.samples() == 777),
        _ => None,
    });
    assert_eq!(written.flatten().collect::<Vec<_>>(), b"a b\n\xc0\x01\xc0\x01\x01\0\n");
}

fn bytes(longest: usize) -> impl Strategy<Value = Vec<u8>> {
    let special = prop::sample::select(&b"\0\x01\xc0\xdb\xdc\xdd\xff\r\n"[..]);
    prop::collection::vec(prop_oneof![special, b' '..b'~', any::<u8>()], 0..longest)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_bytes_give_the_same_however_they_are_cut_and_the_next_frame_is_whole(
        mut noise in bytes(300), size in 1..9usize, was_quiet: bool
    ) {
        for (framing, last) in [
            (Framing::Lines, line("7")),
            (Framing::Slip, SerialData::Slip(b"7".into())),
            (Framing::Cobs, SerialData::Cobs(b"7".into())),
        ] {
            noise.extend(framing.encode(b"7").repeat(2));
            let whole = read(framing, was_quiet, [&noise[..]]);
            prop_assert_eq!(whole.last(), Some(&Ok(last)));
            prop_assert_eq!(whole, read(framing, was_quiet, noise.chunks(size)));
        }
    }

    #[test]
    fn a_frame_comes_back_as_it_went(frame in prop_oneof![bytes(600), (250..512usize).prop_map(|n| vec![1; n])]) {
        let back = |framing: Framing| read(framing, true, [&framing.encode(&frame)[..]]).pop();
        prop_assert_eq!(back(Framing::Cobs), Some(Ok(SerialData::Cobs(frame.clone()))));
        prop_assert_eq!(back(Framing::Slip), (!frame.is_empty()).then(|| Ok(SerialData::Slip(frame.clone()))));
    }

    #[test]
    fn any_text_has_columns_that_agree(text in "[0-9a-cé°:=,; \t\u{2003}.()-]{0,40}|\\PC{0,20}") {
        let line = SerialLine::new(&text);
        for (position, (name, number)) in line.columns().enumerate() {
            prop_assert_eq!(line.number(position), Some(number).filter(|it| it.is_finite()));
            prop_assert!(name.is_none_or(|name| text.contains(name) && !name.is_empty()));
        }
    }

    #[test]
    fn printed_numbers_are_read_back(
        numbers in prop::collection::vec(-1e6..1e6f32, 1..9),
        gap in prop::sample::select(&[",", ", ", " ", "\t", " ; "][..]),
        mark in prop::option::of(prop::sample::select(&[":", ": ", " = ", ":\t"][..])),
    ) {
        let column = |(n, number)| mark.map_or(format!("{number}"), |mark| format!("s{n}{mark}{number}"));
        let line = SerialLine::new(&numbers.iter().enumerate().map(column).collect::<Vec<_>>().join(gap));
        prop_assert_eq!(line.number("S0"), mark.map(|_| numbers[0]));
        prop_assert_eq!(line.numbers(), numbers);
    }
}
