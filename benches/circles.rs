//! What 10,000 circles cost the processor each frame, beside cutting them into triangles with lyon.

#[expect(dead_code)]
#[path = "common/timing.rs"]
mod timing;

use std::hint::black_box;

use lyon_tessellation::math::point;
use lyon_tessellation::{BuffersBuilder, FillOptions, FillTessellator, FillVertex, VertexBuffers};
use timing::{median, nanoseconds};
use triveni::prelude::*;
use triveni::{Engine, Settings};

const CIRCLES: usize = 10_000;
const TURNS: usize = 301;

fn main() {
    // A frame for each quantum, so that the time is the drawing's and not the silent sound's.
    let mut engine = Engine::new(Settings::default().channels(1).fps(750.0)).unwrap();
    let circles: Vec<_> = engine.enter(|| {
        let place = || vec2(random(-640.0..640.0), random(-360.0..360.0));
        let circle = |_| (place(), random(2.0..30.0), Color::hsl(random(0.0..1.0), 0.8, 0.5));
        (0..CIRCLES).map(circle).collect()
    });
    let drawn = circles.clone();
    engine.enter(|| {
        spawn(GRAPHICS, async move {
            let window = Window::new("Circles", 1280, 720);
            loop {
                window.background(Color::BLACK);
                for &(centre, radius, color) in &drawn {
                    window.circle(centre, radius).fill(color);
                }
                FrameDelay(1).await;
            }
        })
    });

    // Each side ends with the bytes that would be handed to wgpu. The backend only copies figures.
    let mut bytes = Vec::new();
    let mut ours = || {
        engine.process(&mut [0.0; 64]);
        let frame = engine.next_frame().unwrap();
        bytes.clear();
        frame.passes().for_each(|pass| bytes.extend(pass.figures().copied()));
        assert_eq!(black_box(&bytes).len(), CIRCLES);
    };
    let (mut cutter, mut triangles) = (FillTessellator::new(), VertexBuffers::<_, u32>::new());
    let mut lyon = || {
        triangles.clear();
        for &(centre, radius, Color { r, g, b, a }) in &circles {
            let vertex = |at: FillVertex| [at.position().x, at.position().y, r, g, b, a];
            let mut output = BuffersBuilder::new(&mut triangles, vertex);
            let centre = point(centre.x, centre.y);
            cutter.tessellate_circle(centre, radius, &FillOptions::DEFAULT, &mut output).unwrap();
        }
        black_box(&triangles);
    };
    let turns: Vec<_> =
        (0..TURNS).map(|_| [nanoseconds(&mut ours), nanoseconds(&mut lyon)]).collect();
    let [ours, lyon] = [0, 1].map(|side| median(turns.iter().map(|turn| turn[side])) / 1e6);
    let ratio = median(turns.iter().map(|[ours, lyon]| ours / lyon));
    println!("| 10,000 circles | Triveni | lyon | Ratio |\n|---|---|---|---|");
    println!("| Prepared for the card | {ours:.2} ms | {lyon:.2} ms | {ratio:.2} |");
}
