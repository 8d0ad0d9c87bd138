//! Full-screen shaders, and the values that they are given.

use triveni::glam::{UVec2, Vec4};

use super::*;

#[test]
fn places_are_the_pieces_own_at_any_scale_and_follow_the_transform() {
    for scale in [1.0, 2.0] {
        let draw = |window: Window| {
            let marks = "vec4f(f32(at.place.x > 0.0), f32(at.place.y > 0.0), f32(at.uv.y < 10.0 / size.y), 1.0)";
            window.translate(vec2(20.0, -10.0)).shade(&painting("", marks));
        };
        let expected =
            [(19, -11, BLACK), (20, -11, RED), (19, -10, GREEN), (0, 39, GREEN), (30, 40, WHITE)];
        Studio::scaled(scale, draw).after(1).has(&expected);
    }
}

#[test]
fn colours_are_the_same_in_wgsl_as_in_rust() {
    let given = Color::hsl(0.58, 0.7, 0.4);
    let wanted = shot(|window| window.background(given)).at(0, 0);
    shot(|window| {
        let three = format!(
            "vec4f(select(select(tint, hsl(0.58, 0.7, 0.4), at.place.x > 0.0), rgb({}, {}, {}), at.place.y > 0.0), 1.0)",
            given.r, given.g, given.b
        );
        window.shade(&painting("var<uniform> tint: vec3f;", &three).bind("tint", given).unwrap());
    })
    .has(&[(-10, -10, wanted), (10, -10, wanted), (0, 10, wanted)]);
}

#[test]
fn every_type_of_uniform_arrives_and_the_rest_are_zero() {
    let declarations = "var<uniform> a: f32; var<uniform> m: mat4x4f; var<uniform> b: i32;
        var<uniform> c: u32; var<uniform> d: vec2f; var<uniform> e: vec3f; var<uniform> f: vec4f;
        var<uniform> unset: f32; var<uniform> nan: f32; var nothing: texture_2d<f32>;";
    let all = "vec4f(f32(a == 0.5 && b == -3 && c == 4000000000u && d.y == 2.0 && e.z == 5.0 && f.w == 7.0
        && m[3].y == 9.0 && unset == 0.0 && bitcast<u32>(nan) == 0u && sample(nothing, at.uv).a == 0.0))";
    shot(|window| {
        let shader = painting(declarations, all);
        shader.set("a", 0.5);
        shader.set("b", -3);
        shader.set("c", 4_000_000_000u32);
        shader.set("d", vec2(1.0, 2.0));
        shader.set("e", vec3(3.0, 4.0, 5.0));
        shader.set("f", Vec4::W * 7.0);
        shader.set("m", Mat4::from_translation(Vec3::Y * 9.0));
        shader.set("nan", f32::NAN);
        window.shade(&shader);
    })
    .has(&[(0, 0, WHITE)]);
}

#[test]
fn parameters_and_nodes_are_read_on_each_frame_as_heard() {
    let mut studio = Studio::new(|window| {
        let (step, ramp) = (param(0.0), envelope([(secs(0.1), 1.0)]).run());
        let shader = painting(
            "var<uniform> left: f32; var<uniform> right: f32;",
            "vec4f(select(left, right, at.place.x > 0.0))",
        );
        let shader = shader.bind("left", &step).unwrap().bind("right", ramp).unwrap();
        each_frame(move |_| window.shade(&shader));
        spawn(AUDIO, async move {
            // Just after frame 2, and in the quantum that is rendered before that is made.
            SampleDelay(1601).await;
            step.set(1.0);
        });
    });
    studio.after(3).has(&[(-10, 0, BLACK), (10, 0, grey(2.0 / 6.0))]);
    studio.after(1).has(&[(-10, 0, WHITE), (10, 0, HALF)]);
}

#[test]
fn shaders_and_shapes_are_drawn_in_call_order_with_the_values_of_that_moment() {
    shot(|window| {
        let turn = painting(
            "var<uniform> edge: f32;",
            "select(canvas(at.uv), canvas(at.uv).brga, at.place.x > edge)",
        );
        window.background(color(RED));
        for edge in [-20.0, 20.0] {
            turn.set("edge", edge);
            window.shade(&turn);
        }
        window.circle(vec2(35.0, 30.0), 5.0).fill(color(RED));
    })
    .has(&[(-30, 0, RED), (0, 0, GREEN), (30, 0, BLUE), (35, 30, RED)]);
}

#[test]
fn blends_apply_with_and_without_a_previous_frame() {
    for extra in ["", " + previous(at.uv) * 0.0"] {
        shot(|window| {
            window.background(color(RED));
            window
                .blend(Blend::Add)
                .shade(&painting("", &format!("vec4f(0.0, 1.0, 0.0, 1.0){extra}")));
            let filter = format!("vec4f(0.5, 0.0, 1.0, 1.0) * f32(at.place.x > 0.0){extra}");
            window.blend(Blend::Multiply).shade(&painting("", &filter));
        })
        .has(&[(-10, 0, [255, 255, 0]), (10, 0, [188, 0, 0])]);
    }
}

#[test]
fn textures_are_images_canvases_and_sound() {
    shot(|window| {
        let canvas = Canvas::new(10, 10);
        canvas.rect(vec2(0.0, 2.5), vec2(10.0, 5.0)).fill(color(GREEN));
        let image = Image::new(vec![0u8, 0, 255], 1, 1, 3).unwrap();
        let shader = painting(
            "var a: texture_2d<f32>; var b: texture_2d<f32>;",
            "over(sample(a, at.uv), textureSample(b, repeating, at.uv))",
        );
        window.shade(&shader.bind("a", &canvas).unwrap().bind("b", Texture::new(&image)).unwrap());
    })
    .has(&[(0, 30, GREEN), (0, -30, BLUE)]);
    let mut studio = Studio::new(|window| {
        let shader = painting("var sound: texture_2d<f32>;", "vec4f(-sample(sound, at.uv).r)");
        shader.set("sound", Analyser::new(dc(-0.5)).samples_texture(64));
        each_frame(move |_| window.shade(&shader));
    });
    studio.after(3).has(&[(0, 0, HALF)]);
}

#[test]
fn uvs_span_the_piece_in_a_window_of_another_shape() {
    for read in ["canvas(1.0 - at.uv)", "sample(own, 1.0 - at.uv)"] {
        let mut studio = Studio::new(|window| {
            window.rect(vec2(-40.0, -40.0), Vec2::splat(10.0)).fill(color(RED));
            window
                .shade(&painting("var own: texture_2d<f32>;", read).bind("own", &window).unwrap());
        });
        studio.renderer = Renderer::new(Some(UVec2::new(200, 100))).unwrap();
        studio.after(1).has(&[(36, 36, RED), (44, 44, RED), (33, 40, BLACK), (-40, -40, BLACK)]);
    }
}

#[test]
fn the_previous_frame_is_the_shaders_own_whatever_is_drawn_over_it() {
    let mut studio = Studio::new(|window| {
        let (count, other) = (painting("", "previous(at.uv) + 0.125"), Canvas::new(8, 8));
        each_frame(move |_| {
            window.background(color(BLUE));
            other.shade(&count);
            window.shade(&count);
            window.circle(Vec2::ZERO, 10.0).fill(color(RED));
        });
    });
    studio.after(1).has(&[(30, 0, grey(0.125))]);
    studio.after(3).has(&[(30, 0, HALF), (0, 0, RED)]);
}

#[test]
fn a_picture_that_is_fed_back_unchanged_stays_the_same_to_the_bit() {
    let mut studio = Studio::scaled(1.37, |window| {
        window.shade(&painting("", "vec4f(random(u32(at.uv.x * 999.0), u32(at.uv.y * 999.0)))"));
        let same = painting("", "canvas(at.uv)");
        each_frame(move |_| (0..10).for_each(|_| window.shade(&same)));
    });
    let first = studio.after(1).has_area(5000.0, 0.03).still.pixels.clone();
    assert!(studio.after(20).still.pixels == first);
}

#[test]
fn nan_and_infinity_do_not_stick() {
    for read in ["canvas", "previous"] {
        let mut studio = Studio::new(|window| {
            let faults = "select(vec4f(0.0), vec4f(zero / zero, 1.0 / zero, -1.0 / zero, 1e30), frame == 0u)";
            let color = format!("vec4f({read}(at.uv).rgb + 0.25, {read}(at.uv).a) + {faults}");
            let shader = painting("var<uniform> zero: f32;", &color);
            each_frame(move |_| window.shade(&shader));
        });
        studio.after(1).has(&[(0, 0, BLACK)]);
        studio.after(2).has(&[(0, 0, HALF)]);
    }
    // What overflows is held at the largest number, so it can still be faded.
    shot(|window| {
        let vast = painting("", "vec4f(1e30)");
        (0..3).for_each(|_| window.blend(Blend::Add).shade(&vast));
        window.shade(&painting("", "canvas(at.uv) / 131008.0"));
    })
    .has(&[(0, 0, HALF)]);
}

#[test]
fn a_shaders_own_names_win_over_the_given_ones() {
    let own = "var<uniform> size: f32; const TAU = 3.0; fn phase(x: f32) -> f32 { return 9.0; }
        fn surface(x: f32) -> f32 { let previous = x; return previous; }";
    shot(|window| {
        let all =
            "vec4f(f32(size == 2.0 && TAU * phase(0.0) == surface(27.0) && wave(1.0) == 0.0))";
        window.shade(&painting(own, all).bind("size", 2.0).unwrap());
    })
    .has(&[(0, 0, WHITE)]);
}

#[test]
fn merging_drops_what_a_shader_covers_and_keeps_what_it_reads() {
    let steps = |color: &'static str| {
        steps_when_merged(6, move |window| {
            let shader = painting("", color);
            each_frame(move |frame| {
                window.circle(vec2(frame as f32 * 8.0, 0.0), 9.0).fill(Color::WHITE);
                window.shade(&shader);
            });
        })
    };
    assert_eq!(steps("vec4f(at.uv.x * f32(frame) / 9.0)"), 1);
    assert_eq!(steps("canvas(at.uv + 0.013) * 0.9"), 12);
    assert_eq!(steps("previous(at.uv + 0.013) * 0.5 + canvas(at.uv) * 0.4"), 18);
}
