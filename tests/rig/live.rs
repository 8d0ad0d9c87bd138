//! A sketch that is edited while it plays on a real sound server and display.

#[path = "../common/live.rs"]
mod sketch;

use std::f64::consts::TAU;

use sketch::{Sketch, numbers_after};

use crate::*;

/// The amplitude of one frequency.
fn level(sound: &[f32], hz: f64) -> f64 {
    let part = |wave: fn(f64) -> f64| {
        sound
            .iter()
            .zip(0..)
            .map(|(&x, n)| f64::from(x) * wave(TAU * hz * f64::from(n) / 48e3))
            .sum::<f64>()
    };
    2.0 * part(f64::sin).hypot(part(f64::cos)) / sound.len() as f64
}

#[test]
fn an_edit_is_heard_and_seen_with_no_gap_or_click_and_on_the_beat() {
    let sketch = Sketch::new();
    sketch.edit("400.0", &[("START", "set_tempo(133.0);"), ("COLOR", "Color::rgb(0.0, 0.0, 1.0)")]);
    let run =
        Run::start(sketch.command(), "--block 1024 --rate 48000 --channels 2 --record take.wav");
    let (port, window) = (port_of(&run), window_named("^Live 400"));
    let shows = |is_right: &dyn Fn(&Picture) -> bool| {
        assert!(
            eventually(|| Some(screenshot(&run, &window)).filter(is_right)).is_some(),
            "{}",
            run.text("stderr")
        );
    };
    shows(&|picture| picture.is(160, 10, [0, 0, 255]));

    sketch.edit("pitch", &[]);
    let is_text = |pixel: &&[u8; 3]| pixel[0] > 180 && pixel[1] > 90;
    shows(&|it| it.is(160, 235, [0, 0, 255]) && it.pixels.iter().filter(is_text).count() > 20);

    sketch.edit("600.0", &[("COLOR", "Color::rgb(0.0, 1.0, 0.0)")]);
    shows(&|picture| picture.pixels.iter().all(|pixel| *pixel == [0, 255, 0]));
    assert_eq!(window_named("^Live 600"), window);
    let heard = heard(record(&port, 1));
    assert!(heard.chunks(2400).any(|part| level(part, 600.0) > 0.24 && level(part, 400.0) < 0.01));
    run.interrupt();
    let run = run.ends_with(0);

    let samples: Vec<f32> =
        hound::WavReader::open(run.path("take.wav")).unwrap().samples().flatten().collect();
    let channel = |number| samples.iter().skip(number).step_by(2).copied();
    let (tone, clicks): (Vec<_>, Vec<_>) = (channel(0).collect(), channel(1).collect());
    // All but the final fade.
    let tone = &tone[..tone.len() - 2400];
    assert!(level(&tone[..2400], 400.0) > 0.24 && level(&tone[tone.len() - 2400..], 600.0) > 0.24);
    assert!(tone.windows(240).step_by(24).all(|part| peak(part) > 0.2), "there is a gap");
    // Two sines of these pitches and this level cannot bend any more sharply.
    let sharpest =
        tone.windows(3).map(|it| (it[0] - 2.0 * it[1] + it[2]).abs()).fold(0.0, f32::max);
    assert!(sharpest < 0.002, "there is a click of {sharpest}");

    let struck: Vec<_> = (0..tone.len()).filter(|&at| clicks[at].abs() > 0.01).collect();
    let grid = (0..).map(|beat| (f64::from(beat) * 60.0 / 133.0 * 48e3).round() as usize);
    assert_eq!(struck, grid.take_while(|&at| at < tone.len()).collect::<Vec<_>>());
    let counts = numbers_after(&run.text("stdout"), "count ");
    assert!(
        counts.len() >= struck.len()
            && counts.iter().zip(1..).all(|(&it, due)| it == f64::from(due))
    );
}
