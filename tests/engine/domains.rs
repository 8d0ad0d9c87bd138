//! Added domains, hooks, pausing, and nodes at other rates.

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use triveni::host::Event;

use crate::bench::*;

#[test]
fn a_domain_with_a_rate_keeps_its_own_grid_from_whenever_it_is_added() {
    let notes = traced(AUDIO, 30_000, |trace| async move {
        set_tempo(240.0);
        SampleDelay(1500).await;
        let lights = Domain::with_rate("lights", 44.0);
        CycleDelay(lights, 1).await;
        trace.note(0.0);
        hop(lights).await;
        pattern(CycleDelay(lights, 2), 0..2, |_| trace.note((now().seconds() * 44.0).round()))
            .await;
        next_beat().await;
        trace.note(tempo());
    });
    // Its cycle 2 is at 2181.8, just before the sample on which audio hops.
    assert_eq!(notes, [(2182, 0.0), (3273, 3.0), (5455, 5.0), (12_000, 240.0)]);
}

#[test]
fn a_stepped_domain_cycles_once_per_step_between_the_edits_around_it() {
    let notes = traced(AUDIO, 1000, |trace| async move {
        let steps = Domain::stepped("steps");
        let (count, first, second) =
            (envelope([(secs(100.0), 100.0)]) | steps, trace.clone(), trace.clone());
        spawn(steps, async move {
            loop {
                CycleDelay(steps, 1).await;
                first.note(count.value());
            }
        });
        SampleDelay(10).await;
        steps.step();
        spawn(steps, async move { second.note(-1.0) });
        steps.step();
        SampleDelay(500).await;
        steps.step();
    });
    assert_eq!(notes, [(10, 0.0), (10, -1.0), (10, 1.0), (510, 2.0)]);
}

#[test]
fn live_an_added_domain_has_a_thread_that_ends_with_the_engine() {
    let (sender, threads) = std::sync::mpsc::channel();
    let mut parts = start(mono(), || {
        for domain in [Domain::with_rate("lights", 100.0), Domain::stepped("steps")] {
            let sender = sender.clone();
            spawn(domain, async move {
                SampleDelay(480).await;
                sender
                    .send((now().samples(), std::thread::current().name().map(String::from)))
                    .unwrap();
                forever().await;
            });
        }
    })
    .split();
    parts.audio.process(&mut [0.0; 960], Instant::now());
    let next = || threads.recv_timeout(Duration::from_secs(60));
    let mut seen = [next().unwrap(), next().unwrap()];
    seen.sort();
    assert_eq!(seen, ["triveni lights", "triveni steps"].map(|name| (480, Some(name.into()))));
    drop((parts, sender));
    assert_eq!(next(), Err(std::sync::mpsc::RecvTimeoutError::Disconnected));
}

#[test]
fn misuse_of_domains_is_named() {
    let mut engine = start(mono(), || {
        at(0, || GRAPHICS.step());
        at(0, || _ = Domain::with_rate("fast", 1e6));
        at(0, || (0..30).for_each(|n| _ = Domain::stepped(&format!("number {n}"))));
        spawn(Domain::with_rate("lights", 44.0), async { panic!("a fuse") });
    });
    step(&mut engine, 64);
    let log = log(&mut engine);
    let said = [
        "GRAPHICS has a clock of its own",
        "0.001 to 48000 Hz",
        "\"number 28\": an engine can have 32",
        "on lights panicked",
    ];
    assert!(said.iter().all(|said| log.contains(said)), "{log}");
}

#[test]
fn hooks_run_around_each_cycle_until_they_are_removed_or_panic() {
    for (domain, period, after) in [(AUDIO, 64, 64), (GRAPHICS, 800, 0)] {
        let trace = Trace::new();
        let mut engine = start(mono(), || {
            let say = |word| {
                let trace = trace.clone();
                move || trace.note(word)
            };
            let (hooks, task) = (
                [after_cycle(domain, say("after")), before_cycle(domain, say("before"))],
                say("task"),
            );
            before_cycle(domain, || panic!("a bad hook"));
            spawn(domain, async move {
                pattern(CycleDelay(domain, 1), 0..1, |_| task()).await;
                hooks.iter().for_each(Hook::remove);
            });
        });
        step(&mut engine, 4000);
        assert_eq!(
            trace.take(),
            [(0, "before"), (0, "task"), (after, "after"), (period, "before")]
        );
        assert_eq!(log(&mut engine).matches("panicked and was removed: a bad hook").count(), 1);
    }
}

#[test]
fn a_pause_fades_holds_time_and_lets_an_event_end_it() {
    let mut engine = start(mono(), || {
        (envelope([(samples(4096), 4096.0)]) + 1.0).play();
        let engine = EngineHandle::current();
        at(100, move || engine.pause());
        spawn(INPUT, async {
            EventDelay(1).await;
            EngineHandle::current().resume();
        });
        control("go", 0.0, 0.0..=1.0);
    });
    let before = step(&mut engine, 6400);
    assert_eq!(
        (before[127], nonzero(&before).len(), engine.now().samples()),
        (128.0, 128 + 239, 384)
    );
    assert!(before[128..].windows(2).all(|pair| (pair[1] - pair[0]).abs() < 2.0));
    engine.take_event(Event::Control(triveni::host::ControlEvent::set("go", 1.0)));
    let after = step(&mut engine, 640);
    assert!(after[0] < 2.0 && after[300] == 384.0 + 301.0);
}

#[test]
fn one_expression_runs_at_sample_frame_and_event_rate() {
    let wave = || sine(0.25) * 2.0 + 1.0;
    let ideal = |seconds: f64| 2.0 * (TAU * 0.25 * seconds).sin() + 1.0;
    assert!(error(&render(48_000, || drop(wave() | AUDIO)), ideal) < 1e-5);

    let values = traced(GRAPHICS, 48_000, |trace| {
        let node = wave() | GRAPHICS;
        metro(FrameDelay(1), move |_| trace.note(node.value()))
    });
    assert!(
        values.len() == 60
            && values.iter().all(|&(n, x)| (f64::from(x) - ideal(n as f64 / RATE)).abs() < 1e-5)
    );

    let trace = Trace::new();
    let mut engine = start(mono(), || {
        let (node, trace) = (wave() | INPUT, trace.clone());
        after_cycle(INPUT, move || trace.note(node.value().round()));
        control("tap", 0.0, 0.0..=1.0);
    });
    for _ in 0..4 {
        step(&mut engine, 640);
        engine.take_event(Event::Control(triveni::host::ControlEvent::set("tap", 1.0)));
    }
    assert_eq!(trace.take(), [(639, 1.0), (1279, 3.0), (1919, 1.0), (2559, -1.0)]);
}

#[test]
fn nodes_read_and_await_each_other_across_rates() {
    let trace = Trace::new();
    let output = render(8000, || {
        let heard = envelope([(samples(8192), 8192.0)]).run();
        let held = ((dc(&heard) - 1000.0) >> secs(0.1)) | GRAPHICS;
        dc(&held).play();
        for domain in [GRAPHICS, AUDIO] {
            let (held, trace) = (held.clone(), trace.clone());
            spawn(domain, async move {
                Trigger::rising(&held).await;
                trace.note(held.value());
                held.ended().await;
                trace.note(held.value());
            });
        }
    });
    assert_eq!(
        [output[1663], output[1664], output[4863], output[4864]],
        [-200.0, 600.0, 3000.0, 0.0]
    );
    assert_eq!(trace.take(), [(1600, 600.0), (1664, 600.0), (4800, 0.0), (4864, 0.0)]);
}

#[test]
fn a_domain_is_added_once_and_a_hook_keeps_a_piece_going() {
    let mut engine = start(mono(), || {
        assert!(
            (0..50).all(|_| Domain::with_rate("lights", 40.0) == Domain::with_rate("lights", 40.0))
        );
        before_cycle(GRAPHICS, || ());
    });
    step(&mut engine, 2000);
    assert!(!engine.is_finished());
}
