//! Gradients, images and blends.

use crate::studio::*;

const SQUARE: Vec2 = vec2(80.0, 80.0);

/// Red and green above, blue and clear below.
fn quarters() -> Image {
    let pixels = [[255u8, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 255, 0]];
    Image::new(pixels.concat(), 2, 2, 4).unwrap()
}

#[test]
fn gradients_mix_in_linear_light_and_follow_the_transform() {
    let stops = [(1.0, Color::WHITE), (0.0, Color::BLACK)];
    let across = Gradient::linear(vec2(-19.5, 0.0), vec2(20.5, 0.0), stops);
    shot(|on| _ = on.rect(Vec2::ZERO, SQUARE).fill(&across)).has(&[
        (-30, 0, BLACK),
        (0, 30, HALF),
        (30, 0, WHITE),
        (45, 0, BLACK),
    ]);
    shot(|on| {
        let turned = on.rotate(std::f32::consts::FRAC_PI_2);
        turned.polyline([vec2(-40.0, 0.0), vec2(40.0, 0.0)]).stroke(&across, 10.0);
    })
    .has(&[(0, -30, BLACK), (0, 0, HALF), (0, 30, WHITE)]);

    let stops = [(0.5, color(RED)), (0.5, color(GREEN)), (0.75, color(GREEN)), (0.8, color(BLUE))];
    shot(|on| on.background(Gradient::radial(vec2(10.0, 0.0), 40.0, stops))).has(&[
        (10, 18, RED),
        (10, 21, GREEN),
        (-15, 0, GREEN),
        (-50, -50, BLUE),
    ]);
}

#[test]
fn a_gradient_with_no_extent_paints_nothing() {
    shot(|on| {
        on.background(Gradient::radial(Vec2::ZERO, 0.0, [(0.0, Color::WHITE)]));
        on.background(Gradient::linear(Vec2::NAN, Vec2::X, [(f32::NAN, Color::WHITE)]));
    })
    .has_area(0.0, 0.0);
}

#[test]
fn an_image_is_upright_in_any_shape_and_keeps_its_transparency() {
    let texture = Texture::new(&quarters()).pixelated();
    let upright = [(-5, 5, RED), (5, 5, GREEN), (-5, -5, BLUE), (5, -5, HALF), (45, 0, HALF)];
    let corners = [vec2(-40.0, 0.0), vec2(0.0, -40.0), vec2(40.0, 0.0), vec2(0.0, 40.0)];
    shot(|on| {
        on.background(color(HALF));
        on.rect(Vec2::ZERO, SQUARE).fill(&texture);
    })
    .has(&upright);
    shot(|on| {
        on.background(color(HALF));
        on.polygon(corners).fill(&texture);
    })
    .has(&upright)
    .has(&[(-35, 35, HALF)]);
}

#[test]
fn a_texture_can_be_cropped_mirrored_tinted_and_smoothed() {
    let texture = Texture::new(&quarters());
    let top_mirrored = texture.pixelated().part(vec2(2.0, 0.0), vec2(-2.0, 1.0));
    assert_eq!(top_mirrored.size(), vec2(2.0, 1.0));
    shot(|on| on.background(top_mirrored.tint(Color::WHITE.alpha(0.5))))
        .has(&[(-20, -40, [0, 188, 0]), (20, 40, [188, 0, 0])]);
    // The clear pixel's white does not bleed into its neighbours.
    shot(|on| _ = on.rect(vec2(0.5, 0.0), SQUARE).fill(&texture))
        .has(&[(0, 30, [188, 188, 0]), (0, -30, [0, 0, 188])]);
}

#[test]
fn a_fine_image_drawn_small_is_its_average() {
    let checks: Vec<u8> = (0..512 * 512).map(|n| 255 * ((n + n / 512) % 2) as u8).collect();
    let texture = Texture::new(&Image::new(checks, 512, 512, 1).unwrap());
    let shot = shot(|on| _ = on.rect(Vec2::ZERO, vec2(37.0, 37.0)).fill(&texture));
    (-15..15).for_each(|x| _ = shot.has(&[(x, x / 2, HALF)]));
}

#[test]
fn an_image_is_uploaded_once_for_each_change_made_from_any_domain() {
    let mut studio = Studio::new(|window| {
        let texture = Texture::new(&quarters());
        let shown = texture.pixelated();
        each_frame(move |_| window.background(&shown));
        spawn(AUDIO, async move {
            FrameDelay(5).await;
            texture.set(Image::new(vec![1.0f32], 1, 1, 1).unwrap());
        });
    });
    studio.after(5).has(&[(-5, 5, RED)]);
    assert_eq!(studio.renderer.uploaded_bytes(), 16);
    studio.after(1).has(&[(-5, 5, WHITE)]);
    studio.after(5);
    assert_eq!(studio.renderer.uploaded_bytes(), 20);
}

#[test]
fn light_adds_and_filters_multiply() {
    let half = Color::WHITE.alpha(0.5);
    shot(|on| {
        on.rect(vec2(-25.0, 0.0), vec2(50.0, 100.0)).fill(Color::rgb(1.0, 1.0, 0.0));
        let (add, multiply) = (on.blend(Blend::Add), on.blend(Blend::Multiply));
        add.rect(vec2(0.0, 40.0), vec2(100.0, 10.0)).fill(color(BLUE));
        add.circle(vec2(25.0, 20.0), 5.0).fill(half).fill(half);
        multiply.rect(Vec2::ZERO, vec2(100.0, 10.0)).fill(Color::rgb(0.0, 1.0, 1.0));
        multiply.polyline([vec2(-50.0, -30.0), Vec2::Y * -30.0]).stroke(color(RED).alpha(0.5), 9.0);
    })
    .has(&[(-25, 40, WHITE), (25, 40, BLUE), (25, 20, WHITE)])
    .has(&[(-25, 0, GREEN), (25, 0, BLACK), (-25, -30, [255, 188, 0])]);
}

#[test]
fn only_an_opaque_image_as_a_background_lets_earlier_frames_go() {
    let merged_weight = |image: Image| {
        let texture = Texture::new(&image);
        let mut studio = Studio::new(|window| each_frame(move |_| window.background(&texture)));
        let mut frame = studio.next_frame();
        (0..4).for_each(|_| frame.merge(studio.next_frame()));
        frame.weight()
    };
    assert_eq!([Image::new(RED.to_vec(), 1, 1, 3).unwrap(), quarters()].map(merged_weight), [1, 5]);
}
