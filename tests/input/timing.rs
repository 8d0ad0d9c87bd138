//! When events land, and what becomes of a flood of them.

use std::time::{Duration, Instant};

use triveni::Subsystems;
use triveni::host::{ControlEvent, Event};

use crate::bench::*;

fn window(event: WindowEvent) -> Event {
    Event::Window { window: 0, event }
}

fn typed(letter: char) -> Event {
    window(WindowEvent::Typed(letter))
}

fn click_for_each_event(domain: Domain) {
    let mut events = Window::new("", 9, 9).events();
    spawn(domain, async move {
        while events.next().await.is_some() {
            click().play();
        }
    });
}

fn clicks(sound: &[f32]) -> Vec<usize> {
    (0..sound.len()).filter(|&sample| sound[sample] != 0.0).collect()
}

#[test]
fn an_event_is_heard_a_constant_latency_later_whatever_the_block_and_the_tasks_domain() {
    let samples = [3, 64, 65, 700, 1023, 1024, 4000];
    for (settings, latency) in [(mono(), 64), (mono().input_latency(0.01), 480)] {
        for (domain, block) in [(AUDIO, 1), (AUDIO, 1000), (INPUT, 64), (INPUT, 5000)] {
            let mut engine = start(settings.clone(), || click_for_each_event(domain));
            samples.iter().rev().for_each(|&sample| engine.take_event_at(typed('a'), sample));
            let sound: Vec<_> = (0..5000 / block).flat_map(|_| step(&mut engine, block)).collect();
            assert_eq!(clicks(&sound), samples.map(|it| it as usize + latency), "{domain:?}");
        }
    }
}

#[test]
fn a_value_that_an_event_sets_off_reaches_audio_on_the_same_sample() {
    let trace = Trace::new();
    let mut engine = start(mono(), || {
        let (mut events, channel) = (Window::new("", 9, 9).events(), Broadcast::new());
        let (mut values, trace) = (channel.subscribe(), trace.clone());
        spawn(INPUT, async move {
            while events.next().await.is_some() {
                channel.send(());
            }
        });
        spawn(AUDIO, async move {
            // It looks again and again, and must still not see the value early or late.
            loop {
                if timeout(ms(0.1), values.next()).await.is_some() {
                    trace.note(());
                }
            }
        });
    });
    [10, 100, 333].into_iter().for_each(|sample| engine.take_event_at(typed('a'), sample));
    step(&mut engine, 1000);
    assert_eq!(trace.samples(), [74, 164, 397]);
}

/// A device with blocks of 10 ms that are heard 20 ms later, and an input thread that runs each
/// millisecond. `feed` is given the millisecond, and when the piece's first sample is heard.
fn play_live(
    millis: u64,
    compose: impl FnOnce(),
    mut feed: impl FnMut(u64, Instant, &triveni::host::Feeder),
) -> (Vec<f32>, Subsystems) {
    let (mut parts, began) = (start(mono(), compose).split(), Instant::now());
    let (mut sound, first) = (vec![0.0; 48 * millis as usize], began + Duration::from_millis(20));
    for milli in 0..millis {
        let now = began + Duration::from_millis(milli);
        if milli % 10 == 0 {
            parts.audio.process(&mut sound[48 * milli as usize..][..480], now + (first - began));
        }
        feed(milli, first, &parts.input.feeder());
        parts.input.advance(now);
    }
    (sound, parts)
}

fn after(first: Instant, sample: usize) -> Instant {
    first + Duration::from_secs_f64((sample as f64 + 0.5) / RATE)
}

#[test]
fn live_events_keep_their_spacing_however_they_fall_between_callbacks() {
    let happened: Vec<_> = (0..40).map(|count| 4000 + count * 337).collect();
    let (sound, parts) = play_live(
        500,
        || click_for_each_event(AUDIO),
        |milli, first, feeder| {
            // Each is handed over at the end of the millisecond in which it happened.
            let is_due = |sample: &&usize| **sample as u64 / 48 + 21 == milli;
            happened
                .iter()
                .filter(is_due)
                .for_each(|&it| feeder.happened(typed('a'), after(first, it)));
        },
    );
    let latency = parts.input.latency() as usize;
    assert!((48 * 30..48 * 36).contains(&latency), "{latency}");
    assert_eq!(clicks(&sound), happened.iter().map(|sample| sample + latency).collect::<Vec<_>>());
}

#[test]
fn an_event_that_is_due_at_a_time_is_heard_then_or_else_at_once() {
    let (sound, _) = play_live(
        500,
        || click_for_each_event(INPUT),
        |milli, first, feeder| {
            if milli == 105 {
                let year = Duration::from_secs(365 * 86_400);
                for when in
                    [after(first, 20_001), first + year, after(first, 9999), after(first, 5)]
                {
                    feeder.due(typed('a'), when);
                }
            }
        },
    );
    assert_eq!(clicks(&sound), [5312, 9999, 20_001]);
}

#[test]
fn in_a_flood_values_merge_and_no_release_is_lost() {
    let mut seen = None;
    let compose = || seen = Some((Window::new("", 9, 9), control("level", 0.0, 0.0..=1e6)));
    let (_, mut parts) = play_live(200, compose, |milli, first, feeder| {
        for count in 0..if milli == 50 { 100_000 } else { 0 } {
            let key = KeyCode::Other(count % 100);
            feeder.happened(window(WindowEvent::KeyDown(key, Modifiers::default())), first);
            feeder.happened(Event::Control(ControlEvent::set("level", count as f32)), first);
            if count != 7 && key != KeyCode::Other(7) {
                feeder.happened(window(WindowEvent::KeyUp(key)), first);
            }
        }
    });
    let (window, level) = seen.unwrap();
    let held = parts
        .audio
        .domain()
        .enter(|_| (0..100).filter(|&key| window.is_held(KeyCode::Other(key))).collect::<Vec<_>>());
    assert_eq!((held, level.get()), (vec![7], 99_999.0));
    assert!((270_000..300_000).contains(&parts.monitor.stats().dropped_events));
}

#[test]
fn a_stream_that_nobody_reads_is_bounded_by_its_bytes() {
    let mut blobs = None;
    let mut engine = start(mono(), || blobs = Some(Osc::listen(9000).unwrap().messages("/blob")));
    for _ in 0..100 {
        let message = OscMessage::new("/blob", [OscArg::Blob(vec![0; 1_000_000])]);
        engine.take_event(Event::Osc(triveni::host::OscEvent { port: 9000, message }));
    }
    let mut blobs = blobs.unwrap();
    let mut drain = || {
        step(&mut engine, 1000);
        blobs.drain().count()
    };
    assert_eq!([drain(), drain(), drain()], [16, 16, 0]);
    assert_eq!(blobs.missed(), 68);
}

#[test]
fn what_a_task_on_input_does_after_a_wait_keeps_the_latency() {
    let mut engine = start(mono().input_latency(0.01), || {
        let (mut events, gate) = (Window::new("", 9, 9).events(), param(0.0));
        dc(&gate).play();
        spawn(INPUT, async move {
            while events.next().await.is_some() {
                gate.set(1.0);
                ms(5.0).await;
                gate.set(0.0);
            }
        });
    });
    engine.take_event_at(typed('a'), 100);
    assert_eq!(clicks(&step(&mut engine, 2000)), (580..820).collect::<Vec<_>>());
}

#[test]
fn timed_events_keep_their_order_when_the_latency_rises() {
    let trace = Trace::new();
    let compose = || {
        let (mut events, trace) = (Window::new("", 9, 9).events(), trace.clone());
        spawn(INPUT, async move {
            while let Some(event) = events.next().await {
                trace.note(event);
            }
        });
    };
    let mut began = None;
    let (_, mut parts) = play_live(100, compose, |milli, first, feeder| {
        began = Some(first);
        if milli == 90 {
            feeder.due(typed('a'), after(first, 6000));
        }
    });
    let first = began.unwrap();
    parts.audio.process(&mut [0.0; 4800], after(first, 4800));
    parts.input.feeder().due(typed('b'), after(first, 6001));
    parts.input.advance(after(first, 3840));
    let heard: Vec<_> = trace.take().into_iter().map(|(_, event)| event).collect();
    assert_eq!(heard, ['a', 'b'].map(WindowEvent::Typed));
}

#[test]
fn a_release_that_is_timed_ahead_outlasts_a_flood_of_nearer_events() {
    let osc = |address| triveni::host::OscEvent {
        port: 9000,
        message: OscMessage::new(address, [OscArg::Int(60)]),
    };
    let (mut opened, key) = (None, KeyCode::A);
    let mut engine = start(mono(), || {
        opened = Some((Window::new("", 9, 9), Osc::listen(9000).unwrap().messages("/note/off")));
    });
    engine.take_event_at(window(WindowEvent::KeyDown(key, Modifiers::default())), 10);
    engine.take_event_at(window(WindowEvent::KeyUp(key)), 1000);
    engine.take_event_at(Event::OscBundle(vec![osc("/other"), osc("/note/off")]), 1000);
    (0..70_000).for_each(|_| engine.take_event_at(Event::Osc(osc("/other")), 500));
    step(&mut engine, 2000);
    let (window, mut offs) = opened.unwrap();
    assert_eq!((engine.enter(|| window.is_held(key)), offs.drain().count()), (false, 1));
    assert_eq!(engine.stats().dropped_events, 70_001 - 65_536);
}
