//! Gates and triggers, from every domain.

use crate::bench::*;

/// A node that is true from sample 100 to 199 and from 1000 to 2999, and ends at 4000.
fn two_pulses() -> NodeHandle {
    let level = param(-1.0);
    for (sample, value) in [(100, 1.0), (200, 0.0), (1000, 1.0), (3000, -1.0)] {
        let level = level.clone();
        at(sample, move || level.set(value));
    }
    (envelope([(samples(0), 1.0), (samples(4000), 1.0), (samples(0), 0.0)]) * &level).run()
}

fn follow_edges(domain: Domain) -> Vec<(u64, bool)> {
    traced(domain, 6000, |trace| {
        let node = two_pulses();
        async move {
            trace.note(Gate::closed(&node).await);
            trace.note(Trigger::rising(&node).await);
            trace.note(Trigger::rising(&node).await);
            trace.note(Gate::open(&node).await);
            trace.note(Trigger::falling(&node).await);
            trace.note(Gate::open(&node).await);
            trace.note(Trigger::falling(&node).await);
            trace.note(Gate::closed(&node).await);
        }
    })
}

#[test]
fn gates_and_triggers_wake_on_the_edge_or_on_the_first_frame_after_it() {
    let met = [true, true, true, true, true, false, false, true];
    let expect = |samples: [u64; 8]| samples.into_iter().zip(met).collect::<Vec<_>>();
    assert_eq!(follow_edges(AUDIO), expect([0, 100, 1000, 1000, 3000, 4000, 4000, 4000]));
    assert_eq!(follow_edges(INPUT), expect([0, 100, 1000, 1000, 3000, 4000, 4000, 4000]));
    assert_eq!(follow_edges(GRAPHICS), expect([0, 800, 1600, 1600, 3200, 4000, 4000, 4000]));
}

#[test]
fn a_node_is_false_before_its_first_sample_and_falls_when_it_ends() {
    for (domain, fall) in [(AUDIO, 1), (INPUT, 1), (GRAPHICS, 800)] {
        let wakes = traced(domain, 1000, |trace| {
            let node = click().run();
            async move {
                trace.note(Trigger::rising(&node).await);
                trace.note(Trigger::falling(&node).await);
                trace.note(Trigger::rising(&node).await);
            }
        });
        assert_eq!(wakes, [(0, true), (fall, true), (fall, false)], "on {domain:?}");
    }
}

#[test]
fn each_edge_wakes_a_task_once_even_on_neighbouring_samples() {
    let wakes = traced(AUDIO, 200, |trace| async move {
        let pulse = impulse(24_000.0).run();
        while Trigger::rising(&pulse).await {
            trace.note(pulse.value());
        }
    });
    assert_eq!(wakes, (0..128).map(|n| (2 * n, 1.0)).collect::<Vec<_>>());
}

#[test]
fn a_task_woken_by_a_signal_edits_that_signal_on_the_same_sample() {
    let output = render(300, || {
        let offset = param(0.0);
        let rising = (envelope([(samples(256), 256.0)]) - 70.5 + &offset).play();
        spawn(AUDIO, async move {
            Trigger::rising(&rising).await;
            SampleDelay(3).await;
            offset.set(-100.0);
        });
    });
    assert_eq!(output[73..75], [2.5, 3.5 - 100.0]);
}

#[test]
fn watching_nodes_changes_no_sample() {
    let piece = |watched: bool| {
        render(5000, || {
            for voice in 1..=20 {
                let node = saw(50 * voice).lowpass(900.0, 2.0).play();
                spawn(AUDIO, async move { while watched && Trigger::rising(&node).await {} });
            }
        })
    };
    assert_eq!(piece(true), piece(false));
}

#[test]
fn graphics_can_wait_on_a_played_node_and_on_a_parameter() {
    let wakes = traced(GRAPHICS, 8000, |trace| {
        let level = param(0.0);
        let (node, later) = (dc(&level).play(), level.clone());
        at(2000, move || later.set(1.0));
        async move {
            trace.note(Gate::open(&node).await);
            trace.note(Gate::open(&level).await);
            level.set(0.0);
            trace.note(Trigger::falling(&level).await);
            node.stop();
            node.ended().await;
            trace.note(node.state() == NodeState::Ended);
        }
    });
    assert!(wakes.iter().all(|&(_, met)| met));
    assert_eq!([wakes[0].0, wakes[1].0, wakes[2].0, wakes[3].0], [2400, 2400, 3200, 4000]);
}

#[test]
fn a_new_node_or_task_inherits_nothing_from_one_that_has_gone() {
    let wakes = traced(AUDIO, 1000, |trace| async move {
        for _ in 0..3 {
            let pulse = (dc(1.0) >> samples(100)).run();
            trace.note(Trigger::rising(&pulse).await && Trigger::falling(&pulse).await);
        }
        let step = dc(1.0).run();
        for _ in 0..2 {
            trace.note(spawn(AUDIO, Trigger::rising(&step)).await.unwrap());
        }
    });
    assert_eq!(wakes, [100, 200, 300, 300, 300].map(|sample| (sample, true)));
}

#[test]
fn a_toggle_is_either_edge_and_a_change_is_any_new_value() {
    for (domain, toggles, changes) in [
        (AUDIO, vec![100, 200, 1000, 3000], vec![0, 100, 200, 1000, 3000, 4000]),
        (GRAPHICS, vec![800, 1600, 3200], vec![800, 1600, 3200, 4000]),
    ] {
        let wakes = |wait: fn(&NodeHandle) -> triveni_vruta::graph::EdgeWait| {
            let notes = traced(domain, 6000, |trace| {
                let node = two_pulses();
                async move {
                    while wait(&node).await {
                        trace.note(());
                    }
                }
            });
            notes.into_iter().map(|(sample, ())| sample).collect::<Vec<_>>()
        };
        assert_eq!((wakes(Trigger::toggled), wakes(Trigger::changed)), (toggles, changes));
    }
}

#[test]
fn a_condition_on_a_node_is_exact_in_its_domain() {
    for (domain, sample) in [(AUDIO, 901), (INPUT, 896), (GRAPHICS, 1600)] {
        let wakes = traced(domain, 3000, |trace| {
            let ramp = (envelope([(samples(2048), 2048.0)]) >> samples(2400)).run();
            async move {
                trace.note(Gate::when(&ramp, |x| x > 900.0).await);
                trace.note(Gate::when(&ramp, |x| x < 0.0).await);
            }
        });
        assert_eq!((wakes[0], wakes[1].1), ((sample, true), false));
    }
}

#[test]
fn any_other_condition_is_tried_once_a_cycle() {
    for (domain, sample) in [(AUDIO, 1024), (INPUT, 1024), (GRAPHICS, 1600)] {
        let wakes = traced(domain, 2000, |trace| async move {
            when(|| true).await;
            trace.note(());
            when(|| now().samples() > 1000).await;
            trace.note(());
        });
        assert_eq!(wakes, [(0, ()), (sample, ())]);
    }
}

#[test]
fn counted_and_absolute_waits_work_in_every_domain() {
    let wakes = everywhere(30_000, |trace| async move {
        SampleDelay(10).await;
        let start = now();
        BufferDelay(2).await;
        trace.note(());
        MultiRateDelay { samples: 100, frames: 1 }.await;
        trace.note(());
        MultiRateDelay { samples: 1000, frames: 1 }.await;
        trace.note(());
        until(start + ms(50.0)).await;
        trace.note(());
        until(secs(0.1)).await;
        until(start).await;
        trace.note(());
        until(beats(1.0)).await;
        trace.note(());
    });
    assert_eq!(wakes, [128, 800, 1800, 2410, 4800, 24_000]);
}

#[test]
fn graphics_sees_a_stop_when_it_is_heard() {
    let states = traced(GRAPHICS, 2000, |trace| {
        let node = sine(440.0).play();
        let stopped = node.clone();
        at(820, move || stopped.stop());
        metro(FrameDelay(1), move |_| trace.note(node.state()))
    });
    assert_eq!(
        states,
        [(0, NodeState::Active), (800, NodeState::Active), (1600, NodeState::Ended)]
    );
}
