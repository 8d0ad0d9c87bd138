//! Processors on canvases.

use super::*;

fn turn() -> Shader {
    painting("", "canvas(at.uv).brga")
}

#[test]
fn a_chain_runs_in_order_and_changes_what_is_shown_but_not_what_is_kept() {
    let mut handles = Vec::new();
    let mut studio = Studio::new(|window| {
        window.background(color(RED));
        handles.push(window.process(&turn()));
        handles.push(window.process(&painting("", "canvas(at.uv) * vec4f(1.0, 0.5, 1.0, 1.0)")));
    });
    studio.after(3).has(&[(0, 0, [0, 188, 0])]);
    handles[1].remove();
    studio.after(2).has(&[(0, 0, GREEN)]);
    handles[0].remove();
    studio.after(2).has(&[(0, 0, RED)]);
}

#[test]
fn a_processor_is_added_from_audio_and_ends_with_its_scope() {
    let mut studio = Studio::new(|window| {
        let turn = turn();
        window.background(color(RED));
        spawn(AUDIO, async move {
            SampleDelay(801).await;
            scope(async {
                window.process(&turn);
                SampleDelay(1600).await;
            })
            .await;
        });
    });
    assert_eq!([(); 5].map(|()| studio.after(1).at(0, 0)), [RED, RED, GREEN, GREEN, RED]);
}

#[test]
fn a_canvas_is_sampled_through_its_chain_which_runs_again_only_after_a_change() {
    let mut studio = Studio::scaled(2.0, |window| {
        let canvas = Canvas::new(20, 20);
        // Within its own chain, the canvas is what it keeps.
        let both = painting("var kept: texture_2d<f32>;", "canvas(at.uv) + sample(kept, at.uv)");
        canvas.process(&turn());
        canvas.process(&both.bind("kept", &canvas).unwrap());
        for (x, ink) in [(-20.0, RED), (20.0, GREEN)] {
            canvas.background(color(ink));
            for y in [-20.0, 0.0, 20.0] {
                window.rect(vec2(x, y), Vec2::splat(10.0)).fill(&canvas);
            }
        }
    });
    let frame = studio.next_frame();
    assert_eq!(frame.steps.len() - frame.passes().count(), 4);
    studio.renderer.draw(&frame).unwrap();
    studio.after(0).has(&[(-20, 20, [255, 255, 0]), (20, -20, [0, 255, 255])]);
}

#[test]
fn a_processor_has_its_own_previous_frame_and_merges_exactly() {
    let compose = |color: &'static str| {
        move |window: Window| {
            window.process(&painting("", color));
            window.process(&Shader::bloom(8.0, 0.0));
            each_frame(move |frame| {
                window.background(Color::BLACK);
                window.rect(vec2(frame as f32 * 10.0, 0.0), Vec2::splat(10.0)).fill(Color::WHITE);
            });
        }
    };
    let echo = "canvas(at.uv) + previous(at.uv) * 0.5";
    Studio::new(compose(echo)).after(3).has(&[(0, 0, grey(0.25)), (10, 0, HALF), (20, 0, WHITE)]);
    assert_eq!(steps_when_merged(4, compose(echo)), 9);
    assert_eq!(steps_when_merged(4, compose("canvas(at.uv)")), 3);
}

#[test]
fn a_blur_keeps_the_light_and_spreads_it_by_its_radius_at_any_size() {
    for (scale, radius) in [(1.0, 0.0), (1.0, 1.5), (1.0, 7.0), (1.37, 7.0), (2.56, 7.0)] {
        let shot = Studio::scaled(scale, |window| {
            window.rect(Vec2::ZERO, vec2(12.0, 400.0)).fill(Color::WHITE);
            window.process(&Shader::blur(radius));
        })
        .after(1);
        let width = shot.has_area(1200.0, 0.03).still.size.x as usize;
        let lights = shot.pixels()[..width].iter().map(|pixel| color(*pixel).premultiplied()[1]);
        let moment = |(x, light)| light * ((x as f32 + 0.5) / scale - 50.0).powi(2);
        let variance = lights.clone().enumerate().map(moment).sum::<f32>() / lights.sum::<f32>();
        // A bar 12 wide has a variance of 12 by itself.
        let wanted = 12.0 + radius * radius;
        assert!((variance / wanted - 1.0).abs() < 0.12, "{variance} for {radius} at {scale}");
    }
}

#[test]
fn bloom_adds_light_around_what_is_lit() {
    let shot = shot(|window| {
        window.circle(Vec2::ZERO, 10.0).fill(color(GREEN));
        window.process(&Shader::bloom(8.0, param(1.0)));
    });
    let glow = [12, 20, 45].map(|x| shot.at(x, 0)[1]);
    assert!(shot.at(0, 0) == GREEN && glow[0] > glow[1] && glow[1] > 20 && glow[2] < 3, "{glow:?}");
}

#[test]
fn a_chain_has_a_limit() {
    let mut studio = Studio::new(|window| {
        let turn = turn();
        window.background(color(RED));
        (0..33).for_each(|_| drop(window.process(&turn)));
    });
    assert!(log_of(&mut studio, 1).contains("has 32 processors"));
    studio.after(1).has(&[(0, 0, BLUE)]);
}
