//! The frame clock, and frames as data.

use std::time::{Duration, Instant};

use triveni::Subsystems;
use triveni::host::Frame;

use crate::bench::*;

fn frames(engine: &mut Engine) -> Vec<Frame> {
    std::iter::from_fn(|| engine.next_frame()).collect()
}

#[test]
fn frame_n_is_at_n_over_fps_exactly() {
    let trace = Trace::new();
    render_with(mono().rate(44_100).fps(24.0), 44_100, || {
        let trace = trace.clone();
        spawn(GRAPHICS, async move {
            loop {
                trace.note(now().seconds());
                FrameDelay(1).await;
            }
        });
    });
    assert!(
        (0..24)
            .zip(trace.take())
            .filter(|(n, (_, seconds))| *seconds == f64::from(*n) / 24.0)
            .count()
            == 24
    );
}

#[test]
fn a_frame_delay_works_in_every_domain() {
    for domain in [AUDIO, GRAPHICS, INPUT] {
        let wakes = traced(domain, 5000, |trace| async move {
            SampleDelay(900).await;
            FrameDelay(1).await;
            trace.note(());
            FrameDelay(3).await;
            trace.note(());
        });
        assert_eq!(wakes, [(1600, ()), (4000, ())]);
    }
}

#[test]
fn a_frames_edits_land_together_at_the_next_quantum() {
    let output = render(2000, || {
        let level = param(0.0);
        dc(&level).play();
        spawn(GRAPHICS, async move {
            FrameDelay(2).await;
            level.set(level.get() + 1.0);
            level.set(level.get() + 1.0);
            (0..3000).for_each(|_| drop(dc(1.0).play()));
        });
    });
    assert_eq!((output[1663], output[1664]), (0.0, 3002.0));
}

/// Audio is rendered 200 ms ahead of what is heard, as by a device with a long buffer.
#[test]
fn live_frames_follow_what_is_heard_and_overdue_ones_merge() {
    let (values, timed) = (Trace::new(), Trace::new());
    let engine = start(mono(), || {
        let (values, timed, ramp) =
            (values.clone(), timed.clone(), envelope([(secs(1.0), 48_000.0)]).run());
        spawn(GRAPHICS, async move {
            loop {
                values.note(ramp.value());
                FrameDelay(1).await;
            }
        });
        spawn(GRAPHICS, async move {
            loop {
                ms(20.0).await;
                timed.note(());
            }
        });
    });
    let Subsystems { mut audio, mut graphics, .. } = engine.split();
    let began = Instant::now();
    let wall = |ms| began + Duration::from_millis(ms);
    audio.process(&mut [0.0; 24_000], wall(200));
    let shown = [199, 201, 202, 217, 290, 5000]
        .map(|ms| graphics.next_frame(wall(ms)).map(|frame| frame.number));
    assert_eq!(shown, [None, Some(0), None, Some(1), Some(5), Some(29)]);
    assert_eq!(values.take(), [(0, 0.0), (800, 800.0), (4000, 4000.0), (23_200, 23_200.0)]);
    assert_eq!(timed.take(), (1..=24).map(|n| (960 * n, ())).collect::<Vec<_>>());
}

#[test]
fn marks_keep_their_order_and_an_opaque_background_replaces_them() {
    let mut engine = start(mono(), || {
        let window = Window::new("marks", 640, 480);
        window.circle(Vec2::ZERO, 1.0).fill(Color::WHITE);
        window.background(Color::BLACK);
        window.rect(vec2(1.0, 2.0), vec2(-3.0, 4.0)).fill(Color::WHITE).stroke(Color::BLACK, 2.0);
        window.circle(vec2(f32::NAN, 0.0), 1.0).fill(Color::WHITE);
        window.circle(Vec2::ZERO, 1e30).fill(Color::WHITE);
        spawn(GRAPHICS, async move {
            FrameDelay(1).await;
            window.background(Color::BLACK.alpha(0.1));
            FrameDelay(1).await;
            window.close();
            window.background(Color::WHITE);
        });
    });
    step(&mut engine, 1700);
    let [mut first, second, third] = frames(&mut engine).try_into().unwrap();
    let clears = |frame: &Frame| frame.passes().map(|pass| pass.clear).collect::<Vec<_>>();
    assert!(third.windows.is_empty() && third.steps.is_empty() && clears(&second) == [None]);
    first.merge(second);
    let figures = first.passes().flat_map(|pass| pass.figures());
    let figures: Vec<_> = figures.map(|it| (it.centre, it.half, it.stroke)).collect();
    let (centre, half) = (vec2(1.0, 2.0), vec2(1.5, 2.0));
    assert_eq!(
        figures,
        [(centre, half, -1.0), (centre, half, 2.0), (Vec2::ZERO, Vec2::splat(1e6), -1.0)]
    );
    assert_eq!((first.number, clears(&first)), (1, vec![Some(Color::BLACK)]));
}

#[test]
fn frames_that_nobody_takes_merge_and_lose_no_mark() {
    let mut engine = start(mono().fps(1000.0), || {
        spawn(GRAPHICS, async {
            let window = Window::new("trail", 10, 10);
            loop {
                window.circle(Vec2::ZERO, 1.0).fill(Color::WHITE);
                FrameDelay(1).await;
            }
        });
    });
    step(&mut engine, 96_000);
    let frames = frames(&mut engine);
    assert_eq!((frames.len(), frames.iter().map(Frame::weight).sum()), (1024, 2000));
}

#[test]
fn drawing_from_audio_is_a_named_error() {
    let mut engine = start(mono(), || {
        drop(spawn(AUDIO, async { Window::new("stage", 9, 9).background(Color::BLACK) }))
    });
    step(&mut engine, 64);
    assert!(
        log(&mut engine)
            .contains("only a task on GRAPHICS, or `compose`, can draw on the window \"stage\"")
    );
}
