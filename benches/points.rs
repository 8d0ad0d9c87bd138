//! A frame of 100,000 points, against a program that draws the same with wgpu alone.
//!
//! Triveni's time is that of the whole frame: 800 samples of the engine, the frame's making, and its
//! drawing to the end. The two take turns, so that a busy machine slows both.

#[expect(dead_code, reason = "it is shared with benchmarks of sound")]
#[path = "common/timing.rs"]
mod timing;
#[path = "points/twin.rs"]
mod twin;

use timing::{engine, median, nanoseconds};
use triveni::host::Renderer;
use triveni::prelude::*;
use twin::{HEIGHT, Twin, WIDTH};

const POINTS: usize = 100_000;
const WARM_UP: usize = 3;
const FRAMES: usize = 40;

/// Turns a place about the centre, as both programs do to moving points on each frame.
#[inline]
fn turn([x, y]: [f32; 2]) -> [f32; 2] {
    [x * 0.999_95 - y * 0.01, y * 0.999_95 + x * 0.01]
}

fn scattered(_: usize) -> Point {
    let color = Color::hsl(random(0.0..1.0), 0.8, 0.6).alpha(random(0.3..1.0));
    let place = vec2(random(-0.5..0.5) * WIDTH as f32, random(-0.5..0.5) * HEIGHT as f32);
    Point::at(place).size(random(2.0..6.0)).color(color)
}

fn compare(name: &str, is_moving: bool) -> Result<()> {
    let mut dots = Vec::new();
    let mut engine = engine(|| {
        let points: Points = (0..POINTS).map(scattered).collect();
        dots.extend(points.iter().map(
            |&Point { position, size, color: Color { r, g, b, a }, .. }| {
                [position.x, position.y, size, r, g, b, a]
            },
        ));
        let (window, points) = (Window::new("points", WIDTH, HEIGHT), points | GRAPHICS);
        if is_moving {
            points.process(|points, _| {
                for Point { position, .. } in points.iter_mut() {
                    [position.x, position.y] = turn([position.x, position.y]);
                }
            });
        }
        window.show(&Color::BLACK);
        window.show(&points);
    });
    let (mut renderer, twin) = (Renderer::new(None)?, Twin::new(&dots)?);

    // Audio is rendered in whole quanta, so it may run on into the next frame unless that is avoided.
    let mut rendered = 0;
    let mut ours = |frame: usize| {
        let end = (800 * frame + 1).next_multiple_of(64);
        engine.process(&mut vec![0.0; 2 * (end - std::mem::replace(&mut rendered, end))]);
        renderer.draw(&engine.next_frame().expect("one is due")).expect("it can be drawn");
    };
    let mut theirs = || {
        if is_moving {
            for [x, y, ..] in &mut dots {
                [*x, *y] = turn([*x, *y]);
            }
            twin.upload(&dots);
        }
        twin.draw();
    };
    let pair = |frame| {
        if frame % 2 == 0 {
            (nanoseconds(|| ours(frame)), nanoseconds(&mut theirs))
        } else {
            let theirs = nanoseconds(&mut theirs);
            (nanoseconds(|| ours(frame)), theirs)
        }
    };
    let times: Vec<_> = (0..WARM_UP + FRAMES).map(pair).collect();
    let times = &times[WARM_UP..];

    let (ours, theirs) = (renderer.capture()?.ok_or("there is no picture")?.pixels, twin.pixels()?);
    let difference = ours.iter().zip(&theirs).map(|(a, b)| a.abs_diff(*b)).max().unwrap_or(0);
    assert!(
        ours.len() == theirs.len()
            && ours.iter().filter(|&&level| level > 50).count() > ours.len() / 3
    );
    assert!(difference <= 2, "the pictures differ by {difference} of 255");
    println!(
        "| {name} | {:.1} ms | {:.1} ms | {:.2} | {difference} of 255 |",
        median(times.iter().map(|time| time.0)) / 1e6,
        median(times.iter().map(|time| time.1)) / 1e6,
        median(times.iter().map(|(ours, theirs)| ours / theirs)),
    );
    Ok(())
}

fn main() -> Result<()> {
    println!(
        "| 100,000 points at {WIDTH} × {HEIGHT} | Triveni | wgpu alone | Ratio | Largest difference |"
    );
    println!("|---|---|---|---|---|");
    compare("Unchanged", false)?;
    compare("Moving", true)
}
