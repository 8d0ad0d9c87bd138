//! Lanes.

use LaneCurve::*;

use crate::bench::*;

fn course(song: Arrangement, samples: usize, compose: impl FnOnce(&Timeline)) -> Vec<f32> {
    render(song, samples, |timeline| {
        let level = param(-1.0);
        dc(&level).play();
        timeline.bind("x", &level);
        compose(timeline);
    })
}

#[test]
fn each_curve_follows_its_formula_and_meets_its_points_on_their_samples() {
    type Formula = fn(f64) -> f64;
    let curves: [(_, Formula, _); 5] = [
        (Linear, |t| t, 1e-6),
        (Stepped, |_| 0.0, 0.0),
        (Exponential, |t| t * t, 1e-3),
        (Logarithmic, f64::sqrt, 1e-3),
        (SCurve, |t| t * t * (3.0 - 2.0 * t), 1e-3),
    ];
    for ((curve, formula, limit), beats) in curves.into_iter().flat_map(|it| [(it, 1), (it, 8)]) {
        let (start, end) = (8000, 8000 + beats * BEAT);
        let song = song(|it| {
            it.lane("x").point(1.0 / 3.0, 2.0, curve).point(1.0 / 3.0 + beats as f64, 3.0, Linear);
        });
        let output = course(song, end + 500, |_| ());
        assert!(
            output[..=start].iter().all(|&it| it == 2.0)
                && output[end..].iter().all(|&it| it == 3.0)
        );
        let ideal = |at: usize| 2.0 + formula((at - start) as f64 / (end - start) as f64);
        let error =
            (start..end).map(|at| (f64::from(output[at]) - ideal(at)).abs()).fold(0.0, f64::max);
        assert!(error <= limit, "{curve:?} over {beats} beats is {error} out");
    }
}

#[test]
fn a_lane_is_in_beats_under_a_ramp_of_tempo() {
    let song = song(|it| {
        it.tempo(0.0, 120.0)
            .ramp_tempo(6.0, 240.0)
            .lane("x")
            .point(0.0, 0.0, Linear)
            .point(6.0, 6.0, Linear);
    });
    let output = course(song, 96_001, |_| ());
    for (sample, &value) in output.iter().enumerate() {
        let seconds = sample as f32 / 48_000.0;
        assert!((value - (2.0 * seconds + 0.5 * seconds * seconds)).abs() < 2e-4, "{sample}");
    }
    assert!(output[95_999] < 6.0 && output[96_000] == 6.0);
}

#[test]
fn a_lane_follows_loops_and_seeks_and_holds_at_a_stop() {
    let song = song(|it| {
        it.lane("x").point(0.0, 0.0, Linear).point(4.0, 96_000.0, Linear);
        it.looped = Some(0.5..1.0);
    });
    let output = course(song, 50_000, |timeline| {
        at(timeline, 30_001, |it| it.seek(2.0));
        at(timeline, 40_000, Timeline::stop);
    });
    let at = [23_999, 24_000, 30_000, 30_001, 40_000, 49_999].map(|it| output[it].round());
    assert_eq!(at, [23_999.0, 12_000.0, 18_000.0, 48_000.0, 57_999.0, 57_999.0]);
}

#[test]
fn a_muted_or_empty_lane_leaves_its_parameter_alone_and_a_point_replaces_its_twin() {
    let mut song = song(|it| _ = it.lane("x"));
    assert_eq!(course(song.clone(), 64, |_| ())[9], -1.0);
    song.lane("x").point(1.0, 5.0, Linear).point(1.0 + 1e-7, 7.0, Linear).is_muted = true;
    assert_eq!((song.lane("x").points.len(), song.lane("x").value_at(0.0)), (1, None));
    let output = course(song, 200, |it| edit_at(it, 99, |song| song.lane("x").is_muted = false));
    assert_eq!(output[98..100], [-1.0, 7.0]);
}

#[test]
fn a_lane_moves_a_parameter_of_attached_gear() {
    let song =
        song(|it| _ = it.lane("amp.level").point(0.0, 0.25, Stepped).point(0.5, 0.75, Stepped));
    let output = render(song, BEAT, |timeline| {
        let amp = Amp::new();
        dc(&amp.level).play();
        timeline.attach("amp", amp);
    });
    assert_eq!([output[0], output[11_999], output[12_000]], [0.25, 0.25, 0.75]);
}
