//! A piece's own WGSL.

mod chains;
mod compute;
mod errors;
mod files;
mod materials;
mod paint;
mod time;

use triveni::host::Renderer;

use crate::studio::*;

/// A shader whose `paint` function returns this expression.
#[track_caller]
fn painting(declarations: &str, color: &str) -> Shader {
    let source = format!("{declarations}\nfn paint(at: Pixel) -> vec4f {{ return {color}; }}");
    Shader::new(&source).unwrap()
}

/// The grey that has this much light.
fn grey(light: f32) -> [u8; 3] {
    let level =
        if light < 0.0031308 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    [(255.0 * level).round() as u8; 3]
}

/// Checks that merging these frames of a piece changes no pixel, and gives how many steps are left.
#[track_caller]
fn steps_when_merged(frames: usize, compose: impl FnOnce(Window)) -> usize {
    let mut studio = Studio::new(compose);
    let mut merged = studio.next_frame();
    studio.renderer.draw(&merged).unwrap();
    for _ in 1..frames {
        let frame = studio.next_frame();
        studio.renderer.draw(&frame).unwrap();
        merged.merge(frame);
    }
    let (mut other, each) = (Renderer::new(None).unwrap(), studio.after(0));
    other.draw(&merged).unwrap();
    assert!(other.capture().unwrap().unwrap().pixels == each.still.pixels && each.area() > 10.0);
    merged.steps.len()
}

/// Makes and draws frames whose log may have something in it, and gives that.
fn log_of(studio: &mut Studio, frames: usize) -> String {
    for _ in 0..frames {
        let frame = studio.next_frame();
        studio.renderer.draw(&frame).unwrap();
    }
    studio.log()
}

/// The result of a task that has ended.
#[track_caller]
fn finished<T: Send + 'static>(task: Task<T>) -> T {
    futures::FutureExt::now_or_never(task).expect("the task has not ended").unwrap()
}
