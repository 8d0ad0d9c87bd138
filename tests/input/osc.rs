//! OSC with no sockets: events in, requests out, and packets against a simulated clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use triveni::host::{Event, OscEvent, OscPacket, OscPeer, OscRequest, Request};

use crate::bench::*;

fn osc() -> Osc {
    Osc::listen(9000).unwrap()
}

fn message(address: &str, args: impl OscArgs) -> OscMessage {
    OscMessage::new(address, args.into_args())
}

fn incoming(address: &str, args: impl OscArgs) -> OscEvent {
    OscEvent { port: 9000, message: message(address, args) }
}

fn peer() -> Arc<OscPeer> {
    let [local, from] = ["127.0.0.1:9000", "127.0.0.1:9001"].map(|it| it.parse().unwrap());
    Arc::new(OscPeer::Udp { local, from })
}

/// Notes every message to port 9000 in an audio task.
fn noting(trace: &Trace<OscMessage>) {
    let (mut messages, trace) = (osc().all_messages(), trace.clone());
    spawn(AUDIO, async move {
        while let Some(message) = messages.next().await {
            trace.note(message);
        }
    });
}

fn sent(engine: &mut Engine) -> Vec<(u64, Arc<OscPeer>, OscPacket)> {
    let each = engine.outgoing().filter_map(|outgoing| match outgoing {
        Outgoing::Timed(Request::Osc(OscRequest::Send { to, packet }), time) => {
            Some((time.samples(), to, packet))
        }
        _ => None,
    });
    each.collect()
}

#[test]
fn an_argument_is_a_signal_that_moves_a_constant_latency_after_its_message() {
    let mut engine = start(mono().input_latency(0.01), || {
        dc(osc().button("/pad/*", 1).range(0.0, 4.0)).play();
    });
    engine.take_event_at(Event::Osc(incoming("/pad/1", (9, 0.5))), 101);
    engine.take_event_at(Event::Osc(incoming("/pad/1", (9, "text"))), 200);
    engine.take_event_at(Event::Osc(incoming("/other", (9, 0))), 250);
    engine.take_event_at(Event::Osc(incoming("/pad/2", (9, false))), 333);
    let output = step(&mut engine, 2000);
    assert_eq!((nonzero(&output), output[600]), ((581..813).collect(), 2.0));
}

#[test]
fn a_message_leaves_at_its_tasks_instant_with_its_arguments_converted() {
    let mut engine = start(mono(), || {
        let out = OscOut::udp("localhost:9001").unwrap();
        at(1234, move || out.send("/all", (1u8, 2usize, 1u64 << 40, 3i64, 0.5, "a", true)));
    });
    step(&mut engine, 2000);
    let (sample, to, packet) = sent(&mut engine).pop().unwrap();
    assert_eq!((sample, &*to.to_string()), (1234, "localhost:9001 over UDP"));
    use OscArg::*;
    let args = [Int(1), Int(2), Long(1 << 40), Long(3), Float(0.5), Text("a".into()), Bool(true)];
    assert_eq!(packet, OscPacket::Message(OscMessage::new("/all", args)));
}

#[test]
fn a_reply_goes_to_the_sender_if_there_is_one() {
    let mut engine = start(mono(), || {
        let mut pings = osc().messages("/ping");
        spawn(INPUT, async move {
            while let Some(ping) = pings.next().await {
                ping.reply("/pong", ping.sender().map_or(0, |sender| sender.port()));
            }
        });
    });
    engine.take_event(Event::Osc(incoming("/ping", ())));
    let ping = OscEvent { port: 9000, message: message("/ping", ()).sent_by(peer()) };
    engine.take_event_at(Event::Osc(ping), 100);
    step(&mut engine, 200);
    assert_eq!(sent(&mut engine), [(100, peer(), OscPacket::Message(message("/pong", 9001)))]);
}

#[test]
fn a_bundle_is_one_cycle_and_survives_the_input_log() {
    let events = vec![incoming("/x", 1.0), incoming("/y", OscArg::Blob(vec![1]))];
    let ping = OscEvent { port: 9000, message: message("/ping", ()).sent_by(peer()) };
    let bundle = Event::OscBundle([events, vec![ping]].concat());
    assert_eq!(postcard::from_bytes(&postcard::to_allocvec(&bundle).unwrap()), Ok(bundle.clone()));

    let trace = Trace::new();
    let mut engine = start(mono(), || {
        let (mut messages, trace) = (osc().all_messages(), trace.clone());
        after_cycle(INPUT, move || trace.note(messages.drain().count()));
    });
    engine.take_event_at(bundle, 100);
    step(&mut engine, 200);
    assert_eq!(trace.take(), [(100, 3)]);
}

#[test]
fn a_flood_keeps_each_faders_last_value_and_every_release() {
    type Form = fn(i32, i32) -> OscEvent;
    let forms: [Form; 6] = [
        |key, level| incoming("/note", (key, level)),
        |key, level| incoming("/note", (key as f32, level as f32)),
        |key, level| incoming("/note", (key, level, 1)),
        |key, level| incoming(if level > 0 { "/noteOn" } else { "/noteOff" }, (key, 64)),
        |key, level| incoming(&format!("/button/{key}"), level > 0),
        |key, level| incoming(&format!("/button/{key}"), level as f32),
    ];
    for form in forms {
        let trace = Trace::new();
        let mut engine = start(mono(), || noting(&trace));
        for count in 0..10_000 {
            engine.take_event(Event::Osc(form(60 + count % 10, 100)));
            engine.take_event(Event::Osc(incoming("/xy", (count as f32 / 1e4, 0.5))));
            engine.take_event(Event::Osc(incoming("/tap", ())));
        }
        let releases: Vec<_> = (60..70).map(|key| form(key, 0)).collect();
        engine.take_event(Event::OscBundle(releases.clone()));
        step(&mut engine, 9600);

        let got: Vec<_> = trace.take().into_iter().map(|(_, message)| message).collect();
        let last = |message: &OscMessage| got.iter().rposition(|it| it == message);
        assert!(got.len() < 7000, "{}", got.len());
        for (key, release) in (60..).zip(releases) {
            assert!(last(&release.message) > last(&form(key, 100).message), "{}", release.message);
        }
        let xy = got.iter().rfind(|message| message.address() == "/xy").unwrap();
        assert_eq!(xy.float(0), Some(0.9999));
    }
}

#[test]
fn bad_addresses_are_named() {
    start(mono(), || {
        assert_eq!(
            OscOut::udp("localhost").unwrap_err().to_string(),
            "cannot send OSC to \"localhost\": it must end with a colon and a port, as in localhost:9000"
        );
        assert!(
            Osc::listen_on("9000").unwrap_err().to_string().contains("an IP address and a port")
        );
        assert!(refusal(|| osc().node("level", 0)).contains("it must begin with a slash"));
    });
}

#[test]
fn beats_leave_within_a_millisecond_for_an_hour_of_a_fast_clock() {
    let (rate, block) = (8000, 256);
    let engine = start(mono().rate(rate), || {
        let out = OscOut::udp("127.0.0.1:9001").unwrap();
        spawn(AUDIO, async move {
            loop {
                out.send_bundle(OscBundle::after(ms(50.0)).with("/beat", ()));
                beats(1.0).await;
            }
        });
    });
    let (mut parts, began) = (engine.split(), Instant::now());
    let (mut departures, mut output) = (parts.monitor.departures(), vec![0.0; block]);
    let called = |sample: u64| began + Duration::from_secs_f64(sample as f64 / 8000.0 / 1.000_25);
    let heard = |sample: u64| called(sample) + Duration::from_millis(100);
    let apart = |a: Instant, b: Instant| a.max(b) - a.min(b);
    let (mut beats, mut worst) = (0, Duration::ZERO);
    for sample in (0..3600 * 8000).step_by(block) {
        let jitter = Duration::from_micros(sample * 7919 % 601);
        parts.audio.process(&mut output, heard(sample) + jitter - Duration::from_micros(300));
        for outgoing in parts.monitor.outgoing() {
            if let Outgoing::Timed(request, time) = outgoing {
                departures.add(request, time);
            }
        }
        let Some(wait) = departures.time_until_due(called(sample)) else { continue };
        let leaves = called(sample) + wait;
        if leaves < called(sample + block as u64) {
            let Some(Request::Osc(OscRequest::Send { packet, .. })) = departures.take_due(leaves)
            else {
                panic!("nothing was due")
            };
            let OscPacket::Bundle(Some(tag), _) = packet else { panic!("{packet:?}") };
            let tagged = apart(tag.heard_at(leaves), heard(beats * 4000 + 400));
            worst = worst.max(apart(leaves, heard(beats * 4000))).max(tagged);
            beats += 1;
        }
    }
    assert!(beats == 7200 && worst < Duration::from_millis(1), "{beats}, {worst:?}");
}

#[cfg(feature = "osc")]
mod packets {
    use std::time::{SystemTime, UNIX_EPOCH};

    use triveni::Subsystems;
    use triveni_backends::osc::{EngineInbox, Inbox, Moment, TimeTag, encode_bundle};

    use super::*;

    const LATENCY: u64 = 960;

    /// An engine on a perfect clock, that goes a millisecond at a time.
    struct Stage {
        parts: Subsystems,
        began: Instant,
        millis: u64,
        /// The time of day when it began.
        wall: SystemTime,
        trace: Trace<OscMessage>,
    }

    impl Stage {
        fn new() -> Self {
            let trace = Trace::new();
            let parts = start(mono().input_latency(0.02), || noting(&trace)).split();
            let wall = UNIX_EPOCH + Duration::from_secs(1_800_000_000);
            let mut stage = Self { parts, began: Instant::now(), millis: 0, wall, trace };
            stage.run(100);
            stage
        }

        /// Half a sample on, so that rounding cannot move it to another.
        fn now(&self) -> Moment {
            let since = Duration::from_micros(self.millis * 1000 + 10);
            Moment { instant: self.began + since, wall: self.wall + since }
        }

        fn run(&mut self, millis: u64) {
            for _ in 0..millis {
                while self.parts.audio.position() < (self.millis + 5) * 48 {
                    let since = Duration::from_millis(self.parts.audio.position() / 48);
                    self.parts.audio.process(&mut [0.0; 48], self.began + since);
                }
                self.parts.input.advance(self.now().instant);
                self.millis += 1;
            }
        }

        fn take(&self, packet: &[u8]) {
            EngineInbox::new(self.parts.input.feeder()).take(packet, &peer(), self.now());
        }

        fn tag(&self, seconds_ahead: f64) -> TimeTag {
            let now = TimeTag::at(self.now().instant, self.now());
            TimeTag(now.0.wrapping_add_signed((seconds_ahead * 2f64.powi(32)) as i64))
        }

        fn bundle(&self, tag: TimeTag, addresses: &[&str]) {
            let messages: Vec<_> = addresses.iter().map(|address| message(address, ())).collect();
            self.take(&encode_bundle(tag, &messages).unwrap());
        }

        fn landed(&self) -> Vec<(u64, String)> {
            self.trace.take().into_iter().map(|(at, it)| (at, it.address().into())).collect()
        }
    }

    #[test]
    fn near_tags_land_on_their_sample_and_late_ones_as_if_untagged() {
        let mut stage = Stage::new();
        stage.bundle(stage.tag(365.25 * 86_400.0), &["/next-year"]);
        stage.bundle(stage.tag(0.05), &["/near", "/with-it"]);
        stage.bundle(stage.tag(0.01), &["/within-the-latency"]);
        stage.bundle(TimeTag::IMMEDIATE, &["/immediate"]);
        stage.bundle(stage.tag(-3600.0), &["/late"]);
        stage.run(500);
        let expected = [
            (4800 + 480, "/within-the-latency"),
            (4800 + LATENCY, "/immediate"),
            (4800 + LATENCY, "/late"),
            (4800 + 2400, "/near"),
            (4800 + 2400, "/with-it"),
        ];
        assert_eq!(stage.landed(), expected.map(|(sample, address)| (sample, address.into())));
    }

    #[test]
    fn a_thousand_tags_a_second_each_land_on_their_sample_while_the_wall_clock_steps() {
        let (mut stage, mut expected) = (Stage::new(), Vec::new());
        for count in 0..2000u64 {
            let ahead = 2400 + count * 7919 % 4800;
            expected.push((stage.millis * 48 + ahead, format!("/{count}")));
            stage.bundle(stage.tag(ahead as f64 / RATE), &[&format!("/{count}")]);
            stage.run(1);
            if count == 1000 {
                stage.wall -= Duration::from_secs(3600);
            }
        }
        stage.run(200);
        expected.sort_by_key(|&(sample, _)| sample);
        assert_eq!(stage.landed(), expected);
    }

    #[test]
    fn tags_for_next_year_fill_a_bounded_queue_and_keep_no_near_one_out() {
        let mut stage = Stage::new();
        for _ in 0..70 {
            (0..1000).for_each(|_| stage.bundle(stage.tag(3e7), &["/next-year"]));
            stage.run(1);
        }
        stage.bundle(stage.tag(0.05), &["/near"]);
        stage.run(100);
        assert_eq!(stage.landed(), [(170 * 48 + 2400, "/near".into())]);
        assert_eq!(stage.parts.monitor.stats().dropped_events, 70_001 - 65_536);
    }

    #[test]
    fn one_value_reads_the_same_in_every_numeric_type() {
        let mut stage = Stage::new();
        let values: [&[u8]; 5] = [
            b"i\0\0\0\0\0\x01",
            b"f\0\0\x3f\x80\0\0",
            b"d\0\0\x3f\xf0\0\0\0\0\0\0",
            b"h\0\0\0\0\0\0\0\0\0\x01",
            b"T\0\0",
        ];
        values.iter().for_each(|value| stage.take(&[b"/v\0\0,", *value].concat()));
        stage.run(50);
        let read = stage.trace.take().into_iter().map(|(_, it)| (it.float(0), it.int(0)));
        assert_eq!(read.collect::<Vec<_>>(), [(Some(1.0), Some(1)); 5]);
    }

    #[test]
    fn a_release_in_a_bundle_gets_through_a_full_queue() {
        let mut stage = Stage::new();
        (0..25_000).for_each(|_| stage.take(b"/tap\0\0\0\0"));
        let chord = [message("/note", (60, 0)), message("/note", (64, 0))];
        stage.take(&encode_bundle(TimeTag::IMMEDIATE, &chord).unwrap());
        stage.run(300);
        let got = stage.landed();
        assert!(stage.parts.monitor.stats().dropped_events > 0);
        assert!(got[got.len() - 2..].iter().all(|(_, address)| address == "/note"));
    }
}
