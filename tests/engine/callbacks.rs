//! Callbacks on nodes.

use crate::bench::*;

/// What a callback on a parameter notes, as it goes 1, 2, 2, -1, 2 from 0.
fn calls<T: Send + 'static>(attach: impl FnOnce(&Param, Trace<T>) -> TaskHandle) -> Vec<(u64, T)> {
    let trace = Trace::new();
    render(3000, || {
        let value = param(0.0);
        for (sample, x) in
            [(100, 1.0), (101, 2.0), (102, 2.0), (103, -1.0), (1000, 2.0), (2001, -5.0)]
        {
            let value = value.clone();
            at(sample, move || value.set(x));
        }
        let callback = attach(&value, trace.clone());
        at(1700, move || callback.cancel());
    });
    trace.take()
}

#[test]
fn on_change_gets_each_new_value_until_it_is_removed() {
    let on = |domain| calls(|value, trace| value.on_change(domain, move |x| trace.note(x)));
    assert_eq!(on(AUDIO), [(100, 1.0), (101, 2.0), (103, -1.0), (1000, 2.0)]);
    assert_eq!(on(GRAPHICS), [(800, -1.0), (1600, 2.0)]);
}

#[test]
fn on_change_to_takes_a_number_or_a_truth() {
    assert_eq!(
        calls(|value, trace| value.on_change_to(AUDIO, 2.0, move || trace.note(()))),
        [(101, ()), (1000, ())]
    );
    assert_eq!(
        calls(|value, trace| value.on_change_to(AUDIO, true, move || trace.note(()))),
        [(100, ()), (1000, ())]
    );
    assert_eq!(
        calls(|value, trace| value.on_change_to(GRAPHICS, false, move || trace.note(()))),
        [(800, ())]
    );
}

#[test]
fn while_true_and_while_false_run_on_each_tick_of_their_domain() {
    let when_true = calls(|value, trace| value.while_true(AUDIO, move |x| trace.note(x)));
    assert_eq!(when_true[..4], [(100, 1.0), (101, 2.0), (102, 2.0), (1000, 2.0)]);
    assert_eq!(when_true.len(), 3 + 700);
    let when_false = calls(|value, trace| value.while_false(GRAPHICS, move |x| trace.note(x)));
    assert_eq!(when_false, [(0, 0.0), (800, -1.0)]);
}

#[test]
fn on_crossing_tells_every_domain_of_every_crossing_and_not_of_the_start() {
    use Crossing::{Down, Up};
    let on = |domain, threshold| {
        calls(|value, trace| value.on_crossing(domain, threshold, move |way| trace.note(way)))
    };
    assert_eq!(on(AUDIO, 1.5), [(101, Up), (103, Down), (1000, Up)]);
    assert_eq!(on(AUDIO, -0.5), [(103, Down), (1000, Up)]);
    assert_eq!(on(INPUT, -0.5), [(103, Down), (1000, Up)]);
    assert_eq!(on(GRAPHICS, 1.5), [(800, Up), (800, Down), (1600, Up)]);
}

#[test]
fn callbacks_end_with_their_node() {
    let mut engine = start(mono(), || {
        let node = (sine(300.0) >> ms(20.0)).run();
        for domain in [AUDIO, GRAPHICS, INPUT] {
            node.on_change(domain, drop);
            node.on_change_to(domain, 7.0, || ());
            node.while_false(domain, drop);
            node.on_crossing(domain, 0.5, drop);
        }
    });
    step(&mut engine, 4000);
    assert!(engine.is_finished() && log(&mut engine).is_empty());
}

#[test]
fn a_change_just_after_a_callback_was_added_is_told_once() {
    for domain in [AUDIO, GRAPHICS] {
        let notes = traced(AUDIO, 2000, |trace| async move {
            let (value, [a, b, c, d]) = (param(0.0), [(); 4].map(|()| trace.clone()));
            SampleDelay(10).await;
            value.on_change(domain, move |_| a.note("change"));
            value.on_change_to(domain, 3.0, move || b.note("number"));
            value.on_change_to(domain, true, move || c.note("true"));
            value.on_crossing(domain, 0.5, move |_| d.note("crossing"));
            value.set(3.0);
        });
        assert!(
            notes.iter().map(|note| note.1).eq(["change", "number", "true", "crossing"]),
            "{notes:?}"
        );
    }
}
