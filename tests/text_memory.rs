//! Changing text for 100,000 frames. It has a process to itself, whose resident memory it reads.
#![cfg(target_os = "linux")]

use triveni::host::{Frame, Renderer};
use triveni::prelude::*;
use triveni::{Engine, Settings};

/// So many frames merge into one that is drawn. None clears, so every glyph reaches the renderer.
const BATCH: usize = 200;

fn resident_kilobytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

#[test]
fn memory_stays_flat_under_text_that_never_repeats() {
    let mut engine = Engine::new(Settings::default().channels(1).fps(1000.0)).unwrap();
    engine.enter(|| {
        spawn(GRAPHICS, async {
            let window = Window::new("Counter", 64, 32);
            for frame in 0.. {
                let turned = window.rotate(random(0.0..6.0));
                turned.text(frame.to_string(), Vec2::ZERO, random(6.0..14.0)).fill(Color::WHITE);
                FrameDelay(1).await;
            }
        })
    });
    let mut renderer = Renderer::new(None).unwrap();
    let mut run = |frames: usize| {
        for _ in 0..frames / BATCH {
            engine.process(&mut [0.0; 48 * BATCH]);
            let merge = |mut earlier: Frame, later| {
                earlier.merge(later);
                earlier
            };
            renderer
                .draw(&std::iter::from_fn(|| engine.next_frame()).reduce(merge).unwrap())
                .unwrap();
        }
        (resident_kilobytes(), renderer.uploaded_bytes())
    };
    let ((early, _), (late, uploaded)) = (run(20_000), run(80_000));
    assert!(uploaded > 16 << 20, "only {uploaded} bytes of glyphs were made");
    assert!(late < early + 4096, "from {early} kB to {late} kB");
}
