//! Ways in which time goes wrong in other systems, and what must happen instead.

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use triveni::Subsystems;

use crate::bench::*;

#[test]
fn ten_minutes_of_sixteenths_are_each_on_the_nearest_sample_at_any_block_size() {
    const LENGTH: usize = 600 * 44_100;
    // Sixteenth n is at n × 44100 × 60 / (133 × 4) samples.
    let ideal: Vec<_> = (0..)
        .map(|n| ((2 * n * 661_500 + 133) / 266, 1.0))
        .take_while(|click| click.0 < LENGTH)
        .collect();
    for size in [64, 480, 1024] {
        let mut engine = start(mono().rate(44_100).fps(1.0), || {
            set_tempo(133.0);
            spawn(AUDIO, metro(beats(0.25), |_| drop(click().play())));
        });
        let (mut block, mut heard) = (vec![0.0; size], Vec::new());
        for first in (0..LENGTH).step_by(size) {
            engine.process(&mut block);
            heard.extend(nonzero(&block).into_iter().map(|n| (first + n, block[n])));
        }
        heard.retain(|click| click.0 < LENGTH);
        assert!(heard == ideal, "in blocks of {size}");
    }
}

/// A live engine whose device and wall clock the test plays. A 250 ms loop runs in each domain.
struct Stage {
    parts: Subsystems,
    wall: Instant,
    wakes: [Trace<()>; 3],
    frames: Vec<u64>,
}

impl Stage {
    fn new() -> Self {
        let wakes = [(); 3].map(|()| Trace::new());
        let engine = start(mono(), || {
            for (domain, trace) in [AUDIO, GRAPHICS, INPUT].into_iter().zip(wakes.clone()) {
                spawn(domain, metro(beats(0.5), move |_| trace.note(())));
            }
        });
        Self { parts: engine.split(), wall: Instant::now(), wakes, frames: Vec::new() }
    }

    /// Lets wall time pass in steps of 10 ms, with or without the device and the other threads.
    fn pass(&mut self, seconds: u32, device_runs: bool, others_run: bool) {
        for _ in 0..100 * seconds {
            if device_runs {
                self.parts.audio.process(&mut [0.0; 480], self.wall);
            }
            self.wall += Duration::from_millis(10);
            if others_run {
                self.frames
                    .extend(self.parts.graphics.next_frame(self.wall).map(|frame| frame.number));
                self.parts.input.advance(self.wall);
            }
        }
    }

    /// Checks that each loop woke on every line of its grid for this many seconds, and on no other.
    #[track_caller]
    fn assert_on_grid(&self, seconds: u64) {
        for trace in &self.wakes {
            assert_eq!(trace.samples(), (0..4 * seconds).map(|n| 12_000 * n).collect::<Vec<_>>());
        }
    }
}

#[test]
fn neither_a_step_of_the_wall_clock_nor_a_stopped_device_moves_musical_time() {
    let mut stage = Stage::new();
    stage.pass(1, true, true);
    stage.wall += Duration::from_secs(3600);
    stage.pass(1, true, true);
    stage.wall -= Duration::from_secs(3600);
    stage.pass(1, true, true);
    stage.pass(60, false, true);
    assert_eq!(stage.frames.len(), 180);
    stage.pass(1, true, true);

    stage.assert_on_grid(4);
    assert_eq!(stage.frames, (0..240).collect::<Vec<_>>());
    let stats = stage.parts.monitor.stats();
    assert_eq!((stats.stalls, stats.late_wakes), (2, 0));
}

#[test]
fn a_loop_stalled_for_two_seconds_stays_on_its_grid_and_its_lateness_is_counted() {
    let mut stage = Stage::new();
    stage.pass(1, true, true);
    stage.pass(2, true, false);
    stage.pass(1, true, true);
    stage.assert_on_grid(4);
    assert_eq!(stage.frames, (0..60).chain(180..240).collect::<Vec<_>>());
    // The eight wakes from 1 s to 2.75 s, in each of two domains.
    assert_eq!(stage.parts.monitor.stats().late_wakes, 16);
}

#[test]
fn a_pause_stops_every_clock_and_loses_no_time() {
    let mut stage = Stage::new();
    let engine = stage.parts.monitor.handle();
    stage.pass(1, true, true);
    engine.pause();
    stage.pass(5, true, true);
    assert_eq!((stage.parts.audio.position(), stage.frames.len()), (48_256, 61));
    engine.resume();
    stage.pass(1, true, true);
    assert!(
        stage
            .wakes
            .iter()
            .all(|trace| trace.samples() == (0..=8).map(|n| 12_000 * n).collect::<Vec<_>>())
    );
    assert!(stage.frames.iter().copied().eq(0..=120));
    assert_eq!(stage.parts.monitor.stats().stalls, 0);
}

#[test]
fn just_before_two_to_the_32_and_on_day_30_all_is_as_at_the_start() {
    const LENGTH: usize = 144_000;
    let piece = |first: u64| {
        let trace = Trace::new();
        let output = render_with(mono().start(first), LENGTH, || {
            sine(1000.0).play();
            sine(sine(0.01) * 500.0 + 1000.0).play();
            set_tempo(133.0);
            let (trace, slow) = (trace.clone(), sine(0.01).run());
            spawn(AUDIO, metro(beats(1.0 / 3.0), |_| drop((noise() >> ms(9.0)).play())));
            spawn(
                GRAPHICS,
                metro(FrameDelay(1), move |_| trace.note((now().seconds(), slow.value()))),
            );
        });
        for (sample, (seconds, slow)) in trace.take().into_iter().skip(1) {
            assert_eq!((sample % 800, (seconds * RATE).round()), (0, sample as f64));
            assert!(
                (f64::from(slow) - (TAU * 0.01 * (sample - first) as f64 / RATE).sin()).abs()
                    < 1e-6
            );
        }
        output
    };
    let at_the_start = piece(0);
    assert!(
        piece((1 << 32) - 64_000) == at_the_start && piece(30 * 86_400 * 48_000) == at_the_start
    );
}
