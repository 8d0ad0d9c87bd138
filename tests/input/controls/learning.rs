//! MIDI learn, on a stream of bytes.

use triveni::host::{MidiEvent, MidiParser, MidiPort, MidiRequest, Request};

use super::*;

pub fn play(engine: &mut Engine, port: &str, bytes: &[u8]) {
    let mut parser = MidiParser::default();
    for byte in bytes {
        parser
            .feed(&[*byte], |it| engine.take_event(Event::Midi(MidiEvent::new(port, it.unwrap()))));
    }
}

pub fn opens_midi(engine: &mut Engine) -> usize {
    let open = Request::Midi(MidiRequest::OpenInput(MidiPort::Matching("".into())));
    engine.outgoing().filter(|it| *it == Outgoing::Request(open.clone())).count()
}

pub fn learn(engine: &mut Engine, name: &str, bytes: &[u8]) {
    engine.take_event(Event::Control(ControlEvent::learn(name)));
    play(engine, "keys", bytes);
}

#[test]
fn the_next_knob_that_moves_is_bound_until_it_is_forgotten() {
    let mut engine = start(mono(), || drop(dc(control("level", 0.5, 0.0..=2.0)).play()));
    step(&mut engine, 64);
    assert_eq!(opens_midi(&mut engine), 0);
    engine.enter(|| Control::of(&control("level", 0.5, 0.0..=2.0)).learn());
    step(&mut engine, 128);
    assert_eq!(opens_midi(&mut engine), 1);

    // A clock, a release, all notes off and a bend are not a hand on a knob.
    play(&mut engine, "keys", &[0xF8, 0x90, 60, 0, 0xB0, 123, 0, 0xE0, 0, 0]);
    assert!(engine.monitor().controls()[0].is_learning);
    play(&mut engine, "keys", &[0xB2, 74, 0, 74, 0xF8, 127, 75, 0, 0xB3, 74, 0]);
    assert_eq!(step(&mut engine, 2000)[1999], 2.0);
    assert!(log(&mut engine).contains("\"level\" follows controller 74 on channel 3"));

    engine.take_event(Event::Control(ControlEvent::forget("level")));
    play(&mut engine, "keys", &[0xB2, 74, 0]);
    assert_eq!(
        (step(&mut engine, 2000)[1999], &engine.monitor().controls()[0].binding),
        (2.0, &None)
    );
}

#[test]
fn a_knob_travels_through_each_kind() {
    let mut engine = start(mono(), || {
        five();
        control("cutoff", 800.0, 10.0..=10_000.0);
    });
    for name in ["level", "drone", "wave", "sky", "title", "cutoff"] {
        learn(&mut engine, name, &[0xB0, 1, 0]);
    }
    assert_eq!(values(&engine), r#"0 false "sine" #ff0000 "0" 10"#);
    play(&mut engine, "keys", &[0xB0, 1, 64]);
    let middle = values(&engine);
    assert!(
        middle.starts_with(r#"1.007874 true "saw" [0.0, 0.97"#) && middle.contains("\"64\" 324.9"),
        "{middle}"
    );
    play(&mut engine, "keys", &[0xB0, 1, 127]);
    assert_eq!(values(&engine), r#"2 true "square" #ff0000 "127" 10000"#);
}

#[test]
fn a_key_holds_a_number_turns_a_switch_over_and_steps_a_choice() {
    let mut engine = start(mono(), five);
    for (name, key) in [("level", 60), ("drone", 61), ("wave", 62)] {
        learn(&mut engine, name, &[0x99, key, 127]);
    }
    assert!(values(&engine).starts_with(r#"2 true "saw""#));
    play(&mut engine, "keys", &[0x89, 60, 64, 61, 64, 62, 64]);
    assert!(values(&engine).starts_with(r#"0 true "saw""#));
    play(&mut engine, "keys", &[0x99, 61, 1, 62, 1, 62, 0, 62, 1]);
    assert!(values(&engine).starts_with(r#"0 false "sine""#));
}

#[test]
fn one_control_learns_at_a_time_and_giving_up_keeps_its_binding() {
    let mut engine = start(mono(), five);
    learn(&mut engine, "drone", &[]);
    learn(&mut engine, "level", &[0xB0, 7, 127]);
    learn(&mut engine, "level", &[]);
    engine.take_event(Event::Control(ControlEvent::stop_learning()));
    play(&mut engine, "keys", &[0xB0, 7, 0, 8, 127]);
    assert!(values(&engine).starts_with("0 false"));
}
