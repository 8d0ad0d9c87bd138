//! A user's own nodes, and `>>`.

use std::collections::VecDeque;

use crate::bench::*;

/// Mono in; the input on the left, and its echo on the right.
#[derive(Clone)]
struct Echo(VecDeque<f32>);

impl Node for Echo {
    fn channels(&self, _: usize) -> usize {
        2
    }

    fn start(&mut self, rate: f64, _: usize) {
        self.0.resize((rate / 10.0) as usize, 0.0);
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let input = block.input(0);
        block.output(0).copy_from_slice(input);
        self.0.extend(input);
        block.output(1).fill_with(|| self.0.pop_front().unwrap());
    }

    fn tail(&self) -> Span {
        ms(110.0)
    }
}

#[test]
fn a_node_starts_on_its_sample_has_its_own_channels_and_rings_out() {
    let mut engine = start(mono().channels(2), || {
        let echoing = (click() >> Echo(VecDeque::new())) * 0.5;
        at(10, move || drop([echoing.play(), echoing.play()]));
    });
    let output = step(&mut engine, 2 * 10_000);
    assert_eq!((nonzero(&output), peak(&output)), (vec![20, 2 * 4810 + 1], 1.0));
    assert!(!engine.is_finished());
    step(&mut engine, 2 * 256);
    assert!(engine.is_finished());
}

fn counter() -> impl Node + Clone + Sync {
    let mut count = 0.0;
    per_sample(move |x| {
        count += x;
        count
    })
}

#[test]
fn a_closure_has_its_own_state_in_each_channel() {
    let output = render_with(mono().channels(2), 6, || {
        drop(((dc(1.0).pan(1.0) * 0.0 + 1.0) >> counter() >> counter()).play())
    });
    assert_eq!(output, [1.0, 1.0, 3.0, 3.0, 6.0, 6.0]);
}

#[test]
fn what_is_used_on_both_sides_of_a_node_is_the_same_on_both() {
    let output = render(500, || {
        let source = noise();
        let through = source.clone() >> per_sample(|x| x);
        (&through + &through - source * 2.0).play();
    });
    assert_eq!(peak(&output), 0.0);
}

#[test]
fn awaiting_a_users_node_is_exact_and_computes_each_sample_once() {
    let trace = Trace::new();
    let output = render(300, || {
        let (speed, trace) = (param(1.0), trace.clone());
        let node = ((dc(&speed) >> counter()) - 100.0).play();
        at(90, move || speed.set(2.0));
        spawn(AUDIO, async move {
            Trigger::rising(&node).await;
            trace.note(node.value());
            SampleDelay(100).await;
            trace.note(node.value());
        });
    });
    assert!(error(&output, |t| (t * RATE + 1.0).max(2.0 * t * RATE - 88.0) - 100.0) < 1e-6);
    assert_eq!(trace.take(), [(95, 2.0), (195, 202.0)]);
}

#[test]
fn an_edit_upstream_of_a_users_node_that_woke_the_task_lands_by_the_next_quantum() {
    let output = render(300, || {
        let speed = param(1.0);
        let node = ((dc(&speed) >> counter()) - 10.0).play();
        node.on_change_to(AUDIO, true, move || speed.set(0.0));
    });
    assert_eq!([output[62], output[63], output[299]], [53.0, 54.0, 54.0]);
}

#[test]
fn a_fault_in_a_users_node_ends_only_its_voice_and_is_named() {
    let mut engine = start(mono(), || {
        dc(0.5).play();
        (dc(1.0) >> counter() >> per_sample(|x| if x < 100.0 { 0.0 } else { panic!("too far") }))
            .play();
        (dc(1.0) >> per_sample(|x| (-x).sqrt())).play();
    });
    assert_eq!(step(&mut engine, 256), [0.5; 256]);
    let log = log(&mut engine);
    assert!(
        log.contains("added at tests/engine/custom.rs")
            && log.contains("too far")
            && log.contains("PerSample"),
        "{log}"
    );
    assert_eq!((engine.stats().panics, engine.stats().nans, engine.stats().nodes), (1, 1, 1));
}

#[test]
fn a_node_can_end_itself_and_run_at_frame_rate() {
    #[derive(Clone)]
    struct Countdown(f32);
    impl Node for Countdown {
        fn process(&mut self, block: &mut Block<'_>) {
            self.0 -= 1.0;
            block.output(0).fill(self.0);
        }

        fn is_finished(&self) -> bool {
            self.0 <= 1.0
        }
    }
    let values = traced(GRAPHICS, 8000, |trace| async move {
        let node = (dc(0.0) >> Countdown(4.0)) | GRAPHICS;
        race(node.ended(), metro(FrameDelay(1), |_| trace.note(node.value()))).await;
    });
    assert_eq!(values, [(0, 3.0), (800, 2.0), (1600, 1.0)]);
}

#[test]
fn a_span_ends_a_signal_on_its_sample_without_a_click() {
    let output = render(2000, || at(7, || drop((dc(1.0) >> ms(20.0)).play())));
    assert_eq!((nonzero(&output), &output[7..727]), ((7..967).collect(), &[1.0; 720][..]));
    assert!(output[7..].windows(2).all(|pair| pair[0] - pair[1] < 0.005));
    assert_eq!(render(3, || drop((click() >> samples(1)).play())), [1.0, 0.0, 0.0]);
}

#[test]
fn a_panic_as_a_node_starts_spares_the_task_that_played_it() {
    #[derive(Clone)]
    struct Broken;
    impl Node for Broken {
        fn start(&mut self, _: f64, _: usize) {
            panic!("no buffer");
        }

        fn process(&mut self, _: &mut Block<'_>) {}
    }
    let mut engine = start(mono(), || at(5, || drop([(dc(1.0) >> Broken).play(), click().play()])));
    assert_eq!(nonzero(&step(&mut engine, 128)), [5]);
    assert!(log(&mut engine).contains("Broken added at") && engine.is_finished());
}

#[test]
fn reading_a_node_does_not_change_its_random_numbers() {
    let output = |is_read: bool| {
        render(200, || {
            let node = (dc(0.0) >> per_sample(|_| random(0.0..1.0))).play();
            at(30, move || assert!(!is_read || node.value() > 0.0));
        })
    };
    assert_eq!(output(true), output(false));
}
