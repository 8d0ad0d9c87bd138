//! Joining, racing, scopes and named tasks.

use crate::bench::*;

#[test]
fn joins_races_and_timeouts_end_on_the_deciding_sample() {
    let wakes = everywhere(2000, |trace| async move {
        let after = async |n| {
            SampleDelay(n).await;
            n
        };
        assert_eq!(join(after(30), after(10)).await, (30, 10));
        trace.note(());
        assert_eq!(race(after(30), after(10)).await, Winner::Second(10));
        trace.note(());
        assert_eq!(race(after(10), after(10)).await, Winner::First(10));
        assert_eq!(join_all([5, 50, 20].map(after)).await, [5, 50, 20]);
        trace.note(());
        assert_eq!(race_all([50, 7, 7].map(after)).await, (1, 7));
        assert_eq!(timeout(SampleDelay(3), after(3)).await, Some(3));
        assert_eq!(timeout(FrameDelay(1), forever()).await, None::<()>);
        trace.note(());
    });
    assert_eq!(wakes, [30, 40, 100, 800]);
}

/// A parent that starts a child with a voice, and one with a window, and then returns or is cancelled
/// at sample 1000. Gives when the children were dropped, the last sample heard and the windows left.
fn family(is_scoped: bool, is_cancelled: bool) -> (Vec<(u64, &'static str)>, usize, usize) {
    let trace = Trace::new();
    let mut engine = start(mono(), || {
        let (singer, painter) =
            (Witness(trace.clone(), "singer"), Witness(trace.clone(), "painter"));
        let parent = async move {
            spawn(AUDIO, async move {
                dc(1.0).play();
                forever().await;
                drop(singer);
            });
            spawn(GRAPHICS, async move {
                Window::new("child", 9, 9);
                forever().await;
                drop(painter);
            });
            SampleDelay(if is_cancelled { 5000 } else { 1000 }).await;
        };
        let parent = if is_scoped { spawn(AUDIO, scope(parent)) } else { spawn(AUDIO, parent) };
        at(if is_cancelled { 1000 } else { 3000 }, move || parent.cancel());
    });
    let last_heard = *nonzero(&step(&mut engine, 4096)).last().unwrap();
    let windows = std::iter::from_fn(|| engine.next_frame()).last().unwrap().windows.len();
    (trace.take(), last_heard, windows)
}

#[test]
fn children_outlive_their_parent_unless_it_chose_a_scope() {
    for is_cancelled in [false, true] {
        assert_eq!(family(false, is_cancelled), (vec![], 4095, 1));
        assert_eq!(
            family(true, is_cancelled),
            (vec![(1000, "singer"), (1600, "painter")], 1239, 0)
        );
    }
}

#[test]
fn a_scope_reaches_nested_scopes_hopped_tasks_and_late_arrivals_but_not_what_is_detached() {
    let trace = Trace::new();
    let mut engine = start(mono(), || {
        let ticker = |name| {
            metro(SampleDelay(100), {
                let trace = trace.clone();
                move |_| trace.note(name)
            })
        };
        let (inner, hopped, free) = (ticker("inner"), ticker("hopped"), ticker("free"));
        spawn(
            AUDIO,
            timeout(
                SampleDelay(200),
                scope(async move {
                    spawn(AUDIO, scope(async { _ = join(spawn(AUDIO, inner), forever()).await }));
                    spawn(AUDIO, async {
                        hop(INPUT).await;
                        hopped.await;
                    });
                    // It is still starting voices, unaware, after the scope has ended in audio.
                    spawn(GRAPHICS, metro(SampleDelay(300), |n| drop(dc(f32::from(n > 0)).play())));
                    before_cycle(AUDIO, || assert!(now().samples() < 200));
                    detached(|| spawn(AUDIO, free));
                    forever().await;
                }),
            ),
        );
    });
    assert_eq!(peak(&step(&mut engine, 960)), 0.0);
    let notes = trace.take();
    let last = |name| notes.iter().rfind(|note| note.1 == name).unwrap().0;
    assert_eq!([last("inner"), last("hopped"), last("free")], [100, 100, 900]);
    assert_eq!(
        (engine.stats().tasks, engine.stats().nodes, log(&mut engine)),
        (1, 0, String::new())
    );
}

#[test]
fn a_panic_ends_a_scope_too() {
    let mut engine = start(mono(), || {
        spawn(
            AUDIO,
            scope(async {
                dc(1.0).play();
                SampleDelay(100).await;
                panic!("a broken string");
            }),
        );
    });
    assert_eq!(nonzero(&step(&mut engine, 1000)).len(), 340);
    assert!(log(&mut engine).contains("a broken string") && engine.is_finished());
}

#[test]
fn a_hop_takes_pending_waits_along_and_a_local_task_cannot_hop() {
    let trace = Trace::new();
    let mut engine = start(mono(), || {
        let trace = trace.clone();
        spawn(AUDIO, async move {
            let journey = async {
                for domain in [AUDIO, GRAPHICS, INPUT, AUDIO] {
                    SampleDelay(10).await;
                    hop(domain).await;
                    trace.note(());
                }
            };
            join(SampleDelay(5000), journey).await;
            trace.note(());
        });
        spawn_local(AUDIO, || hop(GRAPHICS));
    });
    step(&mut engine, 6000);
    assert_eq!(trace.samples(), [10, 800, 810, 832, 5000]);
    assert!(log(&mut engine).contains("a task from `spawn_local` cannot hop"));
}

#[test]
fn a_named_task_is_listed_paused_restarted_and_replaced() {
    let trace = Trace::new();
    let counter = |trace: &Trace<u64>, first| {
        let trace = trace.clone();
        move || {
            let trace = trace.clone();
            metro(SampleDelay(100), move |n| {
                set_state(first + n);
                trace.note(first + n);
            })
        }
    };
    let mut engine = start(mono(), || {
        spawn_named("count", AUDIO, counter(&trace, 0));
        spawn_named("brief", GRAPHICS, || async { panic!("no encore") });
        let (count, replacement) = (|| named_task("count").unwrap(), counter(&trace, 50));
        at(150, move || count().pause());
        at(420, move || count().resume());
        at(620, move || count().restart());
        at(750, move || drop(spawn_named("count", AUDIO, replacement)));
    });
    step(&mut engine, 256);
    let listed = engine.enter(named_tasks);
    assert_eq!(
        format!("{listed:?}"),
        r#"[the task "count" (paused), the task "brief" (finished)]"#
    );
    assert!(log(&mut engine).starts_with("error: the task \"brief\" on GRAPHICS panicked"));
    step(&mut engine, 640);
    assert_eq!(
        trace.take(),
        [(0, 0), (100, 1), (420, 2), (520, 3), (620, 0), (720, 1), (750, 50), (850, 51)]
    );

    // From a thread outside the engine.
    let count = listed[0].clone();
    std::thread::spawn(move || {
        assert_eq!(
            (count.state::<u64>(), count.state::<u8>(), count.domain()),
            (Some(51), None, Some(AUDIO))
        );
        count.restart();
    })
    .join()
    .unwrap();
    step(&mut engine, 64);
    assert_eq!(
        (trace.take(), engine.enter(|| named_task("none").is_none())),
        (vec![(896, 50)], true)
    );
}

#[test]
fn only_the_newest_finished_names_are_kept() {
    let mut engine = start(mono(), || {
        spawn_named("drone", AUDIO, forever);
        spawn(
            AUDIO,
            pattern(SampleDelay(1), 0..1000, |n| {
                drop(spawn_named(&format!("note {n}"), AUDIO, || async {}))
            }),
        );
    });
    step(&mut engine, 1024);
    let names = engine.enter(named_tasks);
    assert_eq!((names.len(), names[0].name(), names[1].name()), (258, "drone", "note 743"));
}

#[test]
fn a_loop_of_joins_goes_on_from_the_later_fraction() {
    let end = triveni::simulate(async {
        for _ in 0..1000 {
            join(ms(10.01), ms(10.005)).await;
        }
        now().samples()
    });
    assert_eq!(end, 480_480);
}

#[test]
fn a_scope_owns_what_its_hooks_and_jobs_start() {
    let output = render(2000, || {
        spawn(
            AUDIO,
            scope(async {
                before_cycle(AUDIO, || drop(dc(1.0).play()));
                background(|| dc(1.0).play()).await;
                SampleDelay(100).await;
            }),
        );
    });
    assert_eq!((output[150], nonzero(&output).last()), (3.0, Some(&(164 + 239))));
}

#[test]
fn a_scoped_named_task_can_replace_itself() {
    fn verse(n: u32, trace: Trace<u32>) {
        spawn_named("lead", AUDIO, move || {
            let trace = trace.clone();
            scope(async move {
                trace.note(n);
                SampleDelay(20).await;
                verse(n + 1, trace);
                forever().await;
            })
        });
    }
    let trace = Trace::new();
    render(64, || verse(0, trace.clone()));
    assert_eq!(trace.take(), [(0, 0), (20, 1), (40, 2), (60, 3)]);
}
