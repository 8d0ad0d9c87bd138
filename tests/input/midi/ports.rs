//! The backend, on a system of ports that the test plugs in and out.

use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::{Duration, Instant};

use triveni_backends::Ports;
use triveni_backends::midi::{
    Direction, Listed, MidiPorts, Reading, Sink, System, Target, Writing,
};

use super::*;

#[derive(Clone, Default)]
struct Desk(Arc<Mutex<Sockets>>);

#[derive(Default)]
struct Sockets {
    ports: Vec<Listed>,
    failure: Option<String>,
    is_busy: bool,
    looks: usize,
    sinks: Vec<(String, Weak<Mutex<Sink>>)>,
    written: Vec<u8>,
    /// A write waits for this.
    valve: Arc<Mutex<()>>,
}

impl Desk {
    fn sockets(&self) -> MutexGuard<'_, Sockets> {
        self.0.lock().unwrap()
    }

    /// Leaves these plugged in, each by its name and its id.
    fn plug(&self, ports: &[(&str, &str)]) {
        self.sockets().ports =
            ports.iter().map(|&(name, id)| Listed { name: name.into(), id: id.into() }).collect();
    }

    fn play(&self, id: &str, bytes: &str) {
        let sockets = self.sockets();
        let open = sockets.sinks.iter().filter(|it| it.0 == id).filter_map(|it| it.1.upgrade());
        open.for_each(|sink| sink.lock().unwrap()(0, &hex(bytes)));
    }
}

impl System for Desk {
    fn list(&mut self, _: Direction) -> Result<Vec<Listed>, String> {
        let mut sockets = self.sockets();
        sockets.looks += 1;
        sockets.failure.clone().map_or(Ok(sockets.ports.clone()), Err)
    }

    fn read(&mut self, target: Target<'_>, sink: Sink) -> Result<Reading, String> {
        if self.sockets().is_busy {
            return Err("it is busy".into());
        }
        let id = match target {
            Target::Listed(port) => &port.id,
            Target::Virtual(name) => name,
        };
        let sink = Arc::new(Mutex::new(sink));
        self.sockets().sinks.push((id.into(), Arc::downgrade(&sink)));
        Ok(Box::new(sink))
    }

    fn write(&mut self, _: Target<'_>) -> Result<Writing, String> {
        let (desk, valve) = (self.clone(), self.sockets().valve.clone());
        Ok(Box::new(move |bytes| {
            drop(valve.lock());
            desk.sockets().written.extend(bytes);
            Ok(())
        }))
    }
}

/// A host that steps a piece, and serves its requests at once.
struct Stage {
    parts: triveni::Subsystems,
    ports: MidiPorts,
    desk: Desk,
    said: String,
    level: f32,
}

impl Stage {
    fn new<T>(desk: &Desk, compose: impl FnOnce() -> T) -> (Self, T) {
        let ((engine, made), system) = (piece(compose), desk.clone());
        let parts = engine.split();
        let ports = MidiPorts::on(|| system, parts.input.feeder());
        (Self { parts, ports, desk: desk.clone(), said: String::new(), level: 0.0 }, made)
    }

    fn turn(&mut self) {
        let mut block = [0.0; 480];
        self.parts.audio.process(&mut block, Instant::now());
        self.parts.input.advance(Instant::now());
        self.level = block[479];
        for outgoing in self.parts.monitor.outgoing() {
            match outgoing {
                Outgoing::Request(it) | Outgoing::Timed(it, _) => self.ports.serve(&it).unwrap(),
                Outgoing::Log(line) => self.said += &format!("{line}\n"),
                _ => {}
            }
        }
    }

    #[track_caller]
    fn until(&mut self, mut is_done: impl FnMut(&Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            assert!(began.elapsed().as_secs() < 60, "at {}, having said {}", self.level, self.said);
            self.turn();
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    #[track_caller]
    fn says(&mut self, text: &str, times: usize) {
        self.until(|stage| stage.said.matches(text).count() == times);
    }

    fn looks_again(&mut self) {
        let looks = self.desk.sockets().looks;
        self.until(|stage| stage.desk.sockets().looks > looks + 3);
    }

    #[track_caller]
    fn writes(&mut self, bytes: &str) {
        self.until(|stage| stage.desk.sockets().written.len() >= hex(bytes).len());
        assert_eq!(std::mem::take(&mut self.desk.sockets().written), hex(bytes));
    }
}

#[test]
fn a_controller_is_found_by_name_each_time_and_its_notes_are_released_when_it_goes() {
    let desk = Desk::default();
    desk.plug(&[("Thr\x1bough", "14")]);
    let (mut stage, mut changes) = Stage::new(&desk, || {
        adding_keys(&MidiIn::open("nano"), 8);
        connections()
    });
    stage.says(r#"no MIDI input matches "nano"; found: Thr\u{1b}ough."#, 1);
    desk.plug(&[("Thr\x1bough", "14"), ("nanoKEY2", "20")]);
    stage.says("attached the MIDI input \"nanoKEY2\"", 1);
    desk.play("20", "B0 40 7F 90 01 64 01 00 02");
    desk.play("20", "64");
    stage.until(|stage| stage.level == 3.0);

    desk.plug(&[("Thr\x1bough", "14")]);
    stage.until(|stage| stage.level == 0.0 && stage.said.contains("\"nanoKEY2\" was lost"));
    desk.plug(&[("nanoKEY2", "28"), ("Launchpad", "20"), ("Thr\x1bough", "14")]);
    stage.says("attached the MIDI input \"nanoKEY2\"", 2);
    desk.play("20", "90 10 64");
    desk.play("28", "90 04 64 08 64 08 00");
    stage.until(|stage| stage.level == 4.0);
    assert_eq!(Vec::from_iter(changes.drain().map(|it| it.is_attached)), [true, false, true]);
    assert_eq!(stage.said.lines().count(), 4, "{}", stage.said);
}

#[test]
fn a_port_that_two_handles_match_is_read_once_and_twins_keep_their_names() {
    let desk = Desk::default();
    desk.plug(&[("nanoKEY2", "20"), ("nanoKEY2", "24")]);
    let (mut stage, mut streams) = Stage::new(&desk, || {
        [MidiIn::all(), MidiIn::open("#2"), MidiIn::virtual_port("own")].map(|it| it.messages())
    });
    stage.says("attached the", 3);
    desk.play("20", "C0 01");
    desk.plug(&[("nanoKEY2", "24")]);
    stage.says("\"nanoKEY2\" was lost", 1);
    desk.play("24", "05 06 FE C0 02 F7");
    desk.play("own", "C0 03");
    stage.says("the MIDI input \"nanoKEY2 #2\" sent data bytes that belong to no MIDI message", 1);
    stage.looks_again();
    let expected = ["C0 01 02 03", "C0 02", "C0 03"].map(|bytes| parse(&hex(bytes)));
    assert_eq!(streams.each_mut().map(taken), expected);
    assert_eq!(stage.parts.monitor.stats().bad_packets, 2);
}

#[test]
fn a_failing_system_and_a_busy_port_are_each_said_once_and_tried_again() {
    let desk = Desk::default();
    desk.plug(&[("nanoKEY2", "20")]);
    desk.sockets().failure = Some("no sequencer".into());
    desk.sockets().is_busy = true;
    let (mut stage, _) = Stage::new(&desk, || (MidiIn::all(), MidiIn::open("nano")));
    stage.looks_again();
    desk.sockets().failure = None;
    stage.looks_again();
    desk.sockets().is_busy = false;
    stage.says("attached the", 1);
    let said: Vec<_> = stage.said.lines().collect();
    assert!(said.len() == 3 && said[0].contains("no sequencer"), "{said:?}");
    assert!(said[1].contains("cannot open the MIDI input \"nanoKEY2\": it is busy"));
}

#[test]
fn notes_are_released_when_active_sensing_ceases() {
    let desk = Desk::default();
    desk.plug(&[("DIN", "20")]);
    let (mut stage, mut messages) = Stage::new(&desk, || MidiIn::all().messages());
    stage.says("attached the", 1);
    desk.play("20", "FE 90 3C 64");
    let mut heard = Vec::new();
    stage.until(|_| {
        heard.extend(messages.drain());
        heard.len() == 2
    });
    assert_eq!(heard, parse(&hex("90 3C 64 3C 00")));
}

#[test]
fn an_output_gets_the_first_message_and_is_left_with_nothing_held() {
    let desk = Desk::default();
    desk.plug(&[("Volca Keys", "20")]);
    let (mut stage, out) = Stage::new(&desk, || {
        let out = MidiOut::open("volca");
        parse(&hex("C0 05 FA F8 F8 90 3C 64")).into_iter().for_each(|it| out.send(it));
        out
    });
    let send = |bytes| parse(&hex(bytes)).into_iter().for_each(|it| out.send(it));
    stage.writes("C0 05 FA F8 F8 90 3C 64");
    desk.plug(&[]);
    stage.says("was lost", 1);
    send("80 3C 00 90 3E 64 F8 F8 F8");
    stage.turn();

    // It is told of the release that it missed, and of the song's place at the next sixteenth.
    desk.plug(&[("Through", "14"), ("Volca Keys", "24")]);
    stage.says("attached the", 2);
    send("F8 F8 91 40 64 B1 40 7F E1 00 50");
    stage.writes("80 3C 40 F8 FC F2 01 00 FB F8 91 40 64 B1 40 7F E1 00 50");
    stage.ports.close();
    stage.writes("FC 81 40 40 B1 40 00 E1 00 40");
}

#[test]
fn an_output_that_cannot_keep_up_drops_messages_but_ends_its_notes() {
    let desk = Desk::default();
    let (mut stage, out) = Stage::new(&desk, || MidiOut::virtual_port("slow"));
    let valve = desk.sockets().valve.clone();
    let shut = valve.lock();
    out.send(MidiMessage::Start);
    out.note_on(midi(60), 1.0);
    (0..10_000).for_each(|_| out.program(1));
    out.note_off(midi(60));
    out.send(MidiMessage::Stop);
    stage.says("cannot keep up", 1);
    drop(shut);
    stage.writes(&format!("FA 90 3C 7F {} FC 80 3C 40", "C0 01 ".repeat(8190)));
}

#[test]
fn the_end_of_a_run_skips_a_long_queue_to_release_its_notes() {
    let desk = Desk::default();
    let (mut stage, out) = Stage::new(&desk, || MidiOut::virtual_port("slow"));
    out.note_on(midi(60), 1.0);
    stage.writes("90 3C 7F");
    let valve = desk.sockets().valve.clone();
    let shut = valve.lock();
    (0..1000).for_each(|_| out.program(1));
    stage.turn();
    stage.ports.close();
    drop(shut);
    stage.until(|stage| stage.desk.sockets().written.ends_with(&hex("80 3C 40")));
    assert!(desk.sockets().written.len() <= 5);
}
