//! Spawning, awaiting, cancelling and failing.

use std::cell::Cell;
use std::rc::Rc;

use crate::bench::*;

#[test]
fn a_result_crosses_domains_by_the_landing_rules() {
    let notes = traced(AUDIO, 3000, |trace| async move {
        SampleDelay(10).await;
        trace.note(spawn(AUDIO, async { now().samples() }).await);
        trace.note(spawn(GRAPHICS, async { now().samples() }).await);
        trace.note(spawn(INPUT, async { now().samples() }).await);
    });
    assert_eq!(notes, [(10, Ok(10)), (832, Ok(800)), (896, Ok(832))]);
}

#[test]
fn cancelling_drops_the_future_on_that_sample_even_if_it_is_due() {
    let notes = traced(AUDIO, 300, |trace| async move {
        let witness = Witness(trace.clone(), "dropped");
        let child = spawn(AUDIO, async move {
            SampleDelay(100).await;
            witness.0.note("ran");
            drop(witness);
        });
        SampleDelay(100).await;
        child.cancel();
        assert_eq!(child.await, Err(TaskError::Cancelled));
        trace.note("awaited");
    });
    assert_eq!(notes, [(100, "dropped"), (100, "awaited")]);
}

#[test]
fn a_panic_ends_only_its_own_task_and_is_named() {
    let trace = Trace::new();
    let mut engine = start(mono(), || {
        let trace = trace.clone();
        dc(0.5).play();
        spawn(AUDIO, async move {
            for domain in [AUDIO, GRAPHICS, INPUT] {
                let failed = spawn(domain, async { panic!("out of {}", "tune") }).await;
                trace.note(matches!(failed, Err(TaskError::Panicked(text)) if text.starts_with("out of tune")));
            }
        });
    });
    assert_eq!(step(&mut engine, 1000), [0.5; 1000]);
    assert_eq!(trace.take(), [(0, true), (64, true), (128, true)]);
    let log = log(&mut engine);
    assert!(log.starts_with("error: the task spawned at tests/engine/tasks.rs:"), "{log}");
    assert!(log.contains("on GRAPHICS panicked at 0.000 s") && engine.stats().panics == 3, "{log}");
}

#[test]
fn a_loop_that_lets_no_time_pass_is_stopped_and_named() {
    fn spawn_for_ever() {
        spawn(AUDIO, async { spawn_for_ever() });
    }
    let mut engine = start(mono(), || {
        let open = dc(1.0).run();
        spawn(AUDIO, async {
            loop {
                SampleDelay(0).await
            }
        });
        spawn(GRAPHICS, async {
            loop {
                secs(1e-30).await
            }
        });
        spawn(AUDIO, async move {
            while Gate::open(&open).await {
                (sine(440.0) * 0.01).play();
            }
        });
        spawn_for_ever();
        at(5, || drop(click().play()));
    });
    assert_eq!(nonzero(&step(&mut engine, 128)), [5]);
    assert_eq!(log(&mut engine).matches("without letting time pass").count(), 4);
    assert!(engine.is_finished());
}

#[test]
fn a_local_task_may_hold_what_is_not_send_but_cannot_change_thread() {
    let trace = Trace::new();
    let mut engine = start(mono(), || {
        let trace = trace.clone();
        spawn_local(AUDIO, || async move {
            let count = Rc::new(Cell::new(0));
            loop {
                SampleDelay(50).await;
                trace.note(count.replace(count.get() + 1));
            }
        });
    });
    step(&mut engine, 128);
    std::thread::scope(|scope| drop(scope.spawn(|| step(&mut engine, 128))));
    assert_eq!(trace.take(), [(50, 0), (100, 1)]);
    assert!(log(&mut engine).contains("cannot move to another thread"));
}

#[test]
fn a_foreign_future_wakes_a_task_at_the_next_quantum() {
    let (trace, (sender, receiver)) = (Trace::new(), futures::channel::oneshot::channel());
    let mut engine = start(mono(), || {
        let trace = trace.clone();
        spawn(AUDIO, async move { trace.note(receiver.await) });
    });
    step(&mut engine, 100);
    std::thread::spawn(|| sender.send(7)).join().unwrap().unwrap();
    step(&mut engine, 100);
    assert_eq!(trace.take(), [(128, Ok(7))]);
}

#[test]
fn waits_keep_their_samples_inside_foreign_combinators() {
    use futures::stream::{FuturesUnordered, StreamExt};
    let notes = traced(AUDIO, 10_000, |trace| async move {
        let wait = |n| async move { SampleDelay(n).await };
        let mut waits: FuturesUnordered<_> = [9000, 3, 70].map(wait).into_iter().collect();
        while waits.next().await.is_some() {
            trace.note(());
        }
    });
    assert_eq!(notes, [(3, ()), (70, ()), (9000, ())]);
}

#[test]
fn each_task_has_its_own_random_numbers() {
    let draws = |seed, others_draw: usize| {
        let trace = Trace::new();
        render_with(mono().seed(seed), 64, || {
            let trace = trace.clone();
            spawn(GRAPHICS, async move { (0..others_draw).for_each(|_| _ = random(0..9)) });
            (0..others_draw).for_each(|_| _ = random(0..9));
            spawn(AUDIO, async move { (0..4).for_each(|_| trace.note(random(0..u64::MAX))) });
        });
        trace.take()
    };
    assert_eq!(draws(1, 0), draws(1, 50));
    assert_ne!(draws(1, 0), draws(2, 0));
}

#[test]
fn random_covers_its_range_and_keeps_to_it() {
    start(mono(), || {
        let mut counts = [0u32; 5];
        (0..50_000).for_each(|_| counts[(random(-2..=2i8) + 2) as usize] += 1);
        assert!(counts.iter().all(|count| count.abs_diff(10_000) < 400), "{counts:?}");
        assert!((0..1000).all(|_| random(1.0..1.0f32.next_up()) == 1.0 && random(3..4u128) == 3));
        assert!(random(f64::MIN..f64::MAX).is_finite());
        assert!((0..100).any(|_| random(i64::MIN..=i64::MAX) < 0));
    });
}

#[test]
#[should_panic(expected = "random(1.0..1.0) needs a range that is finite and not empty")]
fn an_empty_range_is_named() {
    start(mono(), || _ = random(1.0..1.0));
}

#[test]
#[should_panic(expected = "playing a signal needs an engine")]
fn playing_with_no_engine_says_where_to_do_it() {
    sine(440.0).play();
}

#[test]
fn dropping_an_engine_drops_its_tasks() {
    let trace = Trace::new();
    let mut engine = Engine::new(mono()).unwrap();
    let tasks = engine.enter(|| {
        [AUDIO, GRAPHICS].map(|domain| {
            let witness = Witness(trace.clone(), "dropped");
            spawn(domain, async move {
                secs(f64::INFINITY).await;
                drop(witness);
            })
        })
    });
    drop(engine);
    assert!(trace.take().len() == 2 && tasks.iter().all(|task| task.is_finished()));
}
