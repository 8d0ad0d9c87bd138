//! Each shape covers what its geometry says.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use crate::studio::*;

const INK: Color = Color::WHITE;

type Draw<'a> = &'a dyn Fn(&Canvas);

#[test]
fn shapes_have_their_true_areas_at_any_scale() {
    let from = vec2(-20.0, -15.0);
    let cases: [(f32, Draw<'_>); 11] = [
        (PI * 900.0, &|on| _ = on.circle(vec2(0.3, 0.1), 30.0).fill(INK)),
        (PI * 60.0 * 3.0, &|on| _ = on.circle(Vec2::ZERO, 30.0).stroke(INK, 3.0)),
        (PI * 400.0, &|on| _ = on.ellipse(Vec2::ZERO, vec2(40.0, 10.0)).fill(INK)),
        (171.57 * 4.0, &|on| _ = on.ellipse(Vec2::ZERO, vec2(40.0, 10.0)).stroke(INK, 4.0)),
        (2400.0 - (4.0 - PI) * 100.0, &|on| {
            on.rounded_rect(Vec2::ZERO, vec2(60.0, 40.0), 10.0).fill(INK);
        }),
        (50.0 * 6.0, &|on| _ = on.line(from, -from).cap(Cap::Butt).stroke(INK, 6.0)),
        (56.0 * 6.0, &|on| _ = on.line(from, -from).cap(Cap::Square).stroke(INK, 6.0)),
        (300.0 + PI * 9.0, &|on| _ = on.line(from, -from).stroke(INK, 6.0)),
        (PI * 400.0, &|on| _ = on.arc(Vec2::ZERO, 40.0, 1.0..1.0 + FRAC_PI_2).fill(INK)),
        (PI * 40.0 * 4.0, &|on| {
            _ = on.arc(Vec2::ZERO, 40.0, PI..0.0).cap(Cap::Butt).stroke(INK, 4.0)
        }),
        // A parabola's segment has two thirds of its box.
        (2.0 / 3.0 * 80.0 * 40.0, &|on| {
            on.path(
                &Path::new().move_to(vec2(-40.0, 0.0)).quad_to(vec2(0.0, 80.0), vec2(40.0, 0.0)),
            )
            .fill(INK);
        }),
    ];
    for scale in [1.0, 2.5] {
        let mut window = None;
        let mut studio = Studio::scaled(scale, |new| window = Some(new));
        let window = window.unwrap();
        for (area, draw) in cases {
            studio.engine.enter(|| {
                window.background(Color::BLACK);
                draw(&window);
            });
            studio.after(2).has_area(area, 0.015);
        }
    }
}

#[test]
fn arcs_run_anticlockwise_from_the_right_unless_their_angles_fall() {
    shot(|window| {
        window.arc(Vec2::ZERO, 40.0, 0.0..FRAC_PI_2).fill(color(RED));
        window.arc(Vec2::ZERO, 40.0, 0.0..-FRAC_PI_2).stroke(color(GREEN), 4.0);
    })
    .has(&[
        (10, 10, RED),
        (-10, 10, BLACK),
        (10, -10, BLACK),
        (28, -29, GREEN),
        (-29, -29, BLACK),
    ]);
}

#[test]
fn lines_thinner_than_a_pixel_are_fainter_and_unbroken() {
    let (from, to) = (vec2(-40.0, -9.0), vec2(40.0, 9.0));
    let straight = shot(|window| _ = window.line(from, to).stroke(INK, 0.25));
    for shot in [straight, shot(|window| _ = window.polyline([from, to]).stroke(INK, 0.25))] {
        shot.has_area(82.0 * 0.25, 0.05);
        assert!((-39..39).all(|x| (-10..10).any(|y| shot.at(x, y) != BLACK)));
    }
}

#[test]
fn joins_and_caps_shape_the_corner_and_the_ends() {
    let corner = |join, cap| {
        let points = [vec2(-30.0, 0.0), Vec2::ZERO, vec2(0.0, -30.0)];
        let shot = shot(|on| _ = on.polyline(points).join(join).cap(cap).stroke(INK, 20.0));
        [(8, 8), (6, 5), (-39, 8), (-37, 0)].map(|(x, y)| shot.at(x, y) == WHITE)
    };
    assert_eq!(corner(Join::Miter, Cap::Square), [true, true, true, true]);
    assert_eq!(corner(Join::Round, Cap::Round), [false, true, false, true]);
    assert_eq!(corner(Join::Bevel, Cap::Butt), [false, false, false, false]);
    shot(|on| _ = on.rect(Vec2::ZERO, vec2(40.0, 40.0)).join(Join::Bevel).stroke(INK, 20.0))
        .has_area(3200.0 - 200.0, 0.005);
}

#[test]
fn polygons_may_be_concave_and_paths_may_have_holes() {
    let notched = [(-40, -40), (40, -40), (40, 40), (0, 0), (-40, 40)];
    shot(|on| _ = on.polygon(notched.map(|(x, y)| vec2(x as f32, y as f32))).fill(INK))
        .has(&[(0, 20, BLACK), (30, 20, WHITE), (0, -20, WHITE)])
        .has_area(4800.0, 0.005);
    let ring = Path::new().arc(Vec2::ZERO, 40.0, 0.0..7.0).close();
    let ring = ring.move_to(vec2(20.0, 0.0)).arc(Vec2::ZERO, 20.0, 0.0..-7.0).close();
    shot(|on| _ = on.path(&ring).fill(INK)).has(&[(0, 0, BLACK)]).has_area(PI * 1200.0, 0.01);
}

#[test]
fn a_cubic_curve_passes_through_its_midpoint_with_smooth_edges() {
    let path = Path::new().move_to(vec2(-40.0, -30.0));
    let path = path.cubic_to(vec2(-40.0, 50.0), vec2(40.0, 50.0), vec2(40.0, -30.0));
    let shot = shot(|on| _ = on.path(&path).stroke(INK, 4.0));
    shot.has(&[(0, 30, WHITE), (0, 33, BLACK), (0, 0, BLACK)]);
    assert!(shot.pixels().iter().filter(|&&pixel| pixel != WHITE && pixel != BLACK).count() > 150);
}

#[test]
fn transforms_nest_and_leave_the_canvas_they_came_from_alone() {
    let square = [vec2(10.0, 0.0), vec2(20.0, 0.0), vec2(20.0, 5.0), vec2(10.0, 5.0)];
    shot(|window| {
        let moved = window.translate(vec2(-20.0, 0.0));
        let turned = moved.rotate(FRAC_PI_2).scale(2.0);
        turned.rect(vec2(15.0, -2.5), vec2(10.0, 5.0)).fill(color(RED));
        turned.polygon(square).fill(color(GREEN));
        moved.circle(Vec2::ZERO, 3.0).fill(color(BLUE));
        window.circle(Vec2::ZERO, 3.0).fill(INK);
    })
    .has(&[(-15, 38, RED), (-15, 41, BLACK), (-25, 21, GREEN), (-20, 0, BLUE), (0, 0, WHITE)]);
    let shear = Affine2::from_cols(vec2(1.0, 0.0), vec2(0.7, -0.5), Vec2::ZERO);
    shot(|on| _ = on.rotate(FRAC_PI_4).transform(shear).circle(Vec2::ZERO, 30.0).fill(INK))
        .has_area(PI * 450.0, 0.01);
    // A path in tiny units is as round as one in pixels.
    shot(|on| _ = on.scale(4e4).arc(Vec2::ZERO, 1e-3, 0.0..7.0).fill(INK))
        .has_area(PI * 1600.0, 0.01);
}

#[test]
fn shapes_of_every_kind_are_drawn_in_call_order() {
    shot(|on| {
        let square = |side: f32| {
            [vec2(-side, -side), vec2(side, -side), vec2(side, side), vec2(-side, side)]
        };
        on.polygon(square(40.0)).fill(color(RED));
        on.circle(Vec2::ZERO, 30.0).fill(color(GREEN));
        on.polygon(square(10.0)).fill(color(BLUE));
        on.rect(Vec2::ZERO, vec2(4.0, 4.0)).fill(INK);
    })
    .has(&[(35, 35, RED), (20, 0, GREEN), (5, 5, BLUE), (0, 0, WHITE)]);
}

#[test]
fn nan_and_huge_numbers_draw_nothing_and_harm_nothing() {
    shot(|on| {
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, -2e7] {
            let (at, fine) = (vec2(bad, 0.0), vec2(10.0, 10.0));
            let draw = |on: &Canvas, at: Vec2, size: f32| {
                let shapes = [
                    on.circle(at, size),
                    on.ellipse(at, vec2(size, 5.0)),
                    on.rect(at, vec2(5.0, 2.0 * size)),
                    on.rounded_rect(at, vec2(2.0 * size, 5.0), size),
                    on.line(at, vec2(size, 0.0)),
                    on.polygon([at, vec2(size, 0.0), fine]),
                    on.arc(at, size, 0.0..3.0),
                    on.path(&Path::new().move_to(fine).cubic_to(at, vec2(0.0, size), -fine)),
                ];
                shapes.into_iter().for_each(|shape| _ = shape.fill(INK).stroke(INK, 2.0));
            };
            draw(&on, at, 10.0);
            draw(&on, fine, bad);
            draw(&on.translate(at), fine, 10.0);
            draw(&on.scale(bad), fine, 10.0);
            draw(&on.scale(0.0), fine, 10.0);
            on.circle(fine, 10.0).stroke(INK, bad);
            on.polyline([fine, -fine]).stroke(INK, bad);
        }
        on.arc(Vec2::ZERO, 10.0, 0.0..f32::NAN).fill(INK);
        on.rounded_rect(Vec2::ZERO, vec2(60.0, 60.0), f32::NAN).fill(INK).stroke(INK, 2.0);
        on.polyline([]).fill(INK).stroke(INK, 1.0);
        on.circle(Vec2::ZERO, 40.0).fill(Color::rgb(f32::NAN, -1.0, 0.0).alpha(f32::NAN));
        on.rect(Vec2::ZERO, vec2(10.0, 10.0)).fill(Color::rgb(f32::NAN, 7.0, -1.0));
    })
    .has(&[(0, 0, GREEN)])
    .has_area(100.0, 0.0);
}

#[test]
fn shapes_far_larger_than_the_window_keep_their_edges() {
    shot(|on| _ = on.circle(vec2(0.0, -1e5), 1e5).fill(INK)).has_area(5000.0, 0.01);
    let far = [vec2(-5e6, 0.0), vec2(5e6, 0.0), vec2(0.0, 5e6)];
    shot(|on| _ = on.polygon(far).fill(INK)).has(&[(0, 5, WHITE), (0, -5, BLACK)]);
}

#[test]
fn a_path_of_too_many_triangles_is_left_out() {
    let zigzag = (0..40_000).map(|n| vec2((n % 2 * 40) as f32, (n % 3) as f32));
    let shot = shot(|on| {
        on.polygon([Vec2::ZERO, vec2(20.0, 0.0), vec2(0.0, 20.0)]).fill(Color::WHITE);
        on.translate(vec2(5e4, 0.0)).polyline(zigzag).join(Join::Round).stroke(Color::WHITE, 2e5);
        on.rect(vec2(-30.0, 0.0), Vec2::splat(10.0)).fill(Color::WHITE);
    });
    shot.has_area(200.0 + 100.0, 0.02);
}
