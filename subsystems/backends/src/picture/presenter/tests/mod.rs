//! The real painter, on a simulated desktop whose windows block, shrink to nothing and get lost.

mod bench;
#[cfg(feature = "panel")]
mod panel;

use std::time::{Duration, Instant};

use glam::{UVec2, uvec2};
use triveni_graphics::WindowEvent;

use super::Refusal;
use crate::picture::PictureError;
use bench::{Bench, Piece, eventually};

#[test]
fn a_window_of_no_size_goes_on_gathering_marks() {
    let mut bench = Bench::new(1);
    bench.advance(2).until_shown(0, 2);
    bench.window(0).size = UVec2::ZERO;
    bench.advance(5);
    assert_eq!(bench.marks_shown(0), 2);
    // No frame is needed for it to be shown again, at its new size.
    bench.window(0).size = uvec2(128, 2);
    bench.until_shown(0, 7);
    assert_eq!(bench.window(0).shown.as_ref().unwrap().width(), 128);
}

#[test]
fn a_window_that_blocks_holds_up_neither_the_other_nor_the_frame_clock() {
    let mut bench = Bench::new(2);
    bench.advance(1).until_shown(0, 1).until_shown(1, 1);
    bench.window(0).blocks_acquiring = true;
    for frames in 2..=30 {
        bench.advance(1).until_shown(1, frames);
    }
    assert!(bench.marks_shown(0) <= 2 && bench.window(1).presents >= 30);
    bench.window(0).blocks_acquiring = false;
    bench.until_shown(0, 30);
}

#[test]
fn a_driver_that_blocks_in_presenting_does_not_slow_the_frame_clock() {
    let mut bench = Bench::new(1);
    bench.advance(1).until_shown(0, 1);
    bench.window(0).blocks_presenting = true;
    let (projector, world) = (bench.projector.clone(), bench.world.clone());
    let Bench { piece, presenter, .. } = &mut bench;
    std::thread::scope(|scope| {
        scope.spawn(|| {
            projector.show(piece.next_frame(), Instant::now());
            eventually(|| world.lock().unwrap().windows[0].is_presenting);
            let made = (0..40).take_while(|_| !projector.is_full(Instant::now()));
            made.for_each(|_| projector.show(piece.next_frame(), Instant::now()));
            world.lock().unwrap().windows[0].blocks_presenting = false;
        });
        eventually(|| {
            presenter.turn(projector.take()).unwrap();
            !world.lock().unwrap().windows[0].blocks_presenting
        });
    });
    bench.until_shown(0, 42);
}

#[test]
fn a_surface_is_set_up_again_or_replaced_and_keeps_its_picture() {
    let mut bench = Bench::new(1);
    bench.advance(1).until_shown(0, 1);
    let (surfaces, mut frames) = (bench.window(0).surfaces, 1);
    for (refusal, more) in [(Refusal::NotNow, 0), (Refusal::Outdated, 0), (Refusal::Lost, 1)] {
        bench.window(0).refusal = Some(refusal);
        for _ in 0..3 {
            frames += 1;
            bench.advance(1).until_shown(0, frames);
        }
        assert!(bench.window(0).refusal.is_none());
        assert_eq!(bench.window(0).surfaces, surfaces + more);
    }
    assert!(bench.world().warnings.is_empty() && !bench.was_told(0, WindowEvent::Wiped));
}

#[test]
fn a_lost_device_is_replaced_and_drawing_resumes() {
    let mut bench = Bench::new(2);
    bench.advance(5).until_shown(0, 5);
    bench.world().has_driver = false;
    bench.world().device.take().unwrap().destroy();
    bench.advance(3).until(|bench| bench.world().devices_asked_for > 1);
    assert!(!bench.projector.is_full(Instant::now()));
    bench.world().has_driver = true;
    // What was on the card is gone. What was drawn during the loss is not.
    bench.advance(1).until_shown(0, 4).until_shown(1, 4);
    assert!(bench.was_told(0, WindowEvent::Wiped) && bench.was_told(1, WindowEvent::Wiped));
    let [warning] = bench.world().warnings.clone().try_into().unwrap();
    assert!(warning.contains("the graphics device was lost"), "{warning}");
}

#[test]
fn no_driver_at_the_start_is_an_error() {
    let mut bench = Bench::new(1);
    bench.world().has_driver = false;
    let outcome = bench.presenter.turn(Some(bench.piece.next_frame()));
    assert!(matches!(outcome, Err(PictureError::NoDriver(_))));
}

/// Runs a piece with trails for a simulated minute, with a painter that takes `cost` ms a frame, or
/// hangs. Gives the marks made, and the most that were ever painted at once.
fn behind_a_slow_painter(cost: u64) -> (usize, usize) {
    let (mut piece, projector, began) =
        (Piece::new(1), crate::picture::Projector::default(), Instant::now());
    let (mut made, mut painted, mut most, mut due) = (0, 0, 0, 0);
    let mut painting: Option<(u64, u64)> = None;
    for ms in 0..60_000 {
        let now = began + Duration::from_millis(ms);
        if let Some((_, took)) = painting.take_if(|(since, took)| ms >= *since + *took) {
            projector.end_painting(Duration::from_millis(took), now);
        }
        if ms * 60 / 1000 >= due && !projector.is_full(now) {
            projector.show(piece.next_frame(), now);
            (made, due) = (made + 1, ms * 60 / 1000 + 1);
        }
        if painting.is_none() && made > painted {
            let marks = projector.take().unwrap().weight();
            projector.begin_painting();
            (painted, most) = (painted + marks, most.max(marks));
            painting = Some((ms, cost * marks as u64));
        }
    }
    projector.nudge();
    assert_eq!(made, painted + projector.take().map_or(0, |frame| frame.weight()));
    (made, most)
}

#[test]
fn a_slow_painter_lowers_the_frame_rate_and_builds_no_backlog() {
    assert_eq!(behind_a_slow_painter(10), (3600, 1));
    assert_eq!(behind_a_slow_painter(50), (1201, 1));
    let (made, most) = behind_a_slow_painter(1000);
    assert!((58..=64).contains(&made) && most <= 4, "{made} {most}");
    assert_eq!(behind_a_slow_painter(1_000_000).0, 241, "a hung painter leaves 4 frames a second");
}
