//! Edits from threads outside the engine.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;

use triveni_vruta::{Address, Runtime};

use crate::bench::*;

#[test]
fn four_threads_make_a_million_edits_and_none_is_lost_or_out_of_order() {
    const EACH: u32 = 250_000;
    let mut engine = start(mono(), || ());
    let audio = engine.enter(|| Address::of_tasks(Runtime::current("this test"), AUDIO.tasks()));
    let landed: [Arc<AtomicU32>; 4] = Default::default();
    thread::scope(|scope| {
        let editors = landed.each_ref().map(|landed| {
            scope.spawn(|| {
                for n in 0..EACH {
                    let landed = landed.clone();
                    audio.edit(move |_| assert_eq!(landed.swap(n + 1, Relaxed), n));
                }
            })
        });
        while !editors.iter().all(|editor| editor.is_finished()) {
            step(&mut engine, 64);
        }
    });
    step(&mut engine, 64);
    assert_eq!((landed.map(|landed| landed.load(Relaxed)), engine.stats().panics), ([EACH; 4], 0));
}

#[test]
fn a_transaction_larger_than_the_slots_lands_whole() {
    let mut engine = Engine::new(mono()).unwrap();
    let (up, down) = engine.enter(|| (param(0.0), param(0.0)));
    engine.enter(|| (&up + &down).play());
    thread::scope(|scope| {
        let editor = scope.spawn(|| {
            for round in 1..=200u8 {
                transaction(|| {
                    (0..3000).for_each(|_| up.set(round.into()));
                    thread::yield_now();
                    down.set(-f32::from(round));
                });
            }
        });
        while !editor.is_finished() {
            assert_eq!(step(&mut engine, 64), [0.0; 64]);
        }
    });
    step(&mut engine, 64);
    assert_eq!(engine.enter(|| (up.get(), down.get())), (200.0, -200.0));
}

#[test]
fn the_stepping_thread_never_waits_for_itself_and_keeps_its_order() {
    let mut engine = Engine::new(mono()).unwrap();
    let level = engine.enter(|| param(0.0));
    engine.enter(|| dc(&level).play());
    (0..5000u16).for_each(|n| level.set(n.into()));
    assert_eq!(step(&mut engine, 64), [4999.0; 64]);
    level.set(1.0);
    engine.enter(|| level.set(2.0));
    assert_eq!(step(&mut engine, 64), [2.0; 64]);
}

#[test]
fn a_domain_that_finds_the_slots_full_keeps_its_edits_for_later() {
    let trace = Trace::new();
    let engine = start(mono(), || {
        let trace = trace.clone();
        spawn(AUDIO, async move {
            for n in 0..3000 {
                let trace = trace.clone();
                spawn(GRAPHICS, async move { trace.note(n) });
                SampleDelay(64).await;
            }
        });
    });
    let (mut parts, began) = (engine.split(), std::time::Instant::now());
    for second in 0..3 {
        parts.audio.process(&mut vec![0.0; 4 * 48_000], began);
        parts.graphics.next_frame(began + std::time::Duration::from_secs(100 + second));
    }
    assert!(trace.take().into_iter().map(|(_, n)| n).eq(0..3000));
}

#[test]
fn a_thread_waiting_for_a_slot_is_released_when_the_engine_goes() {
    let mut engine = Engine::new(mono()).unwrap();
    let level = engine.enter(|| param(0.0));
    let (filled, full) = std::sync::mpsc::channel();
    let editor = thread::spawn(move || {
        (0..1024).for_each(|_| level.set(1.0));
        filled.send(()).unwrap();
        (0..5000).for_each(|_| level.set(2.0));
    });
    full.recv().unwrap();
    assert!(!editor.is_finished());
    drop(engine);
    editor.join().unwrap();
}

#[test]
fn dropping_a_handle_never_waits_for_a_slot() {
    let mut engine = Engine::new(mono()).unwrap();
    let nodes: Vec<_> = engine.enter(|| (0..3000).map(|_| dc(0.0).run()).collect());
    thread::spawn(|| drop(nodes)).join().unwrap();
    assert_eq!(engine.stats().nodes, 3000);
    step(&mut engine, 64);
    assert_eq!(engine.stats().nodes, 0);
}

#[test]
fn two_engines_in_one_process_keep_apart() {
    let (mut one, mut two) = (start(mono(), || ()), start(mono(), || ()));
    let other = two.handle();
    one.enter(|| {
        dc(1.0).play();
        at(10, move || drop(other.enter(|| dc(2.0).play())));
    });
    assert_eq!((step(&mut one, 64), step(&mut two, 64)), (vec![1.0; 64], vec![2.0; 64]));
}

#[test]
fn handles_are_clone_send_and_sync() {
    fn handle<T: Clone + Send + Sync>(_: &T) {}
    start(mono(), || {
        let task = spawn(AUDIO, async {}).handle();
        handle(&(param(0.0), dc(0.0).run(), task, Window::new("", 1, 1), EngineHandle::current()));
        handle(&(Broadcast::<u8>::new(), Osc::listen(9000).unwrap(), sine(1.0)));
        assert_eq!(now().samples(), 0);
    });
}
