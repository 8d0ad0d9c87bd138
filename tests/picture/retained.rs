//! Nodes that live in the graphics domain: their edits, chains, lives and uploads.

use std::sync::Arc;

use crate::space::{camera, plain};
use crate::studio::*;

fn dot(x: f32) -> Points {
    Points::from_iter([Point::at(Vec2::X * x).size(8.0)])
}

/// A piece that shows a dot at the centre, and its handle.
fn shown_dot() -> (Studio, Retained<Points>) {
    let mut points = None;
    let studio = Studio::new(|window| {
        window.show(&Color::BLACK);
        window.show(points.insert(dot(0.0) | GRAPHICS));
    });
    (studio, points.unwrap())
}

fn shift(by: f32) -> impl FnMut(&mut Points, f32) + Send {
    move |points, _| points[0].position.x += by
}

#[test]
fn edits_land_from_every_domain_and_thread_on_their_frame() {
    let (mut studio, points) = shown_dot();
    studio.engine.enter(|| {
        for (domain, x) in [(AUDIO, 10.0), (GRAPHICS, 20.0), (INPUT, 30.0)] {
            let points = points.clone();
            spawn(domain, async move {
                ms(25.0).await;
                points.edit(move |all| all.extend(dot(x).iter().copied()));
            });
        }
    });
    studio.after(2).has(&[(0, 0, WHITE), (10, 0, BLACK), (20, 0, BLACK), (30, 0, BLACK)]);
    studio.after(2).has(&[(10, 0, WHITE), (20, 0, WHITE), (30, 0, WHITE)]);
    std::thread::scope(|threads| _ = threads.spawn(|| points.edit(Points::clear)));
    studio.after(1).has_area(0.0, 0.0);
}

#[test]
fn a_node_is_drawn_in_call_order_as_it_is_at_the_call() {
    shot(|window| {
        let points = dot(-20.0) | GRAPHICS;
        window.draw(&points);
        points.edit(|points| points[0].position.x = 20.0);
        window.through(&camera()).draw(&points);
        window.rect(vec2(0.0, 10.0), vec2(100.0, 20.0)).fill(color(RED));
    })
    .has(&[(-20, -2, WHITE), (20, -2, WHITE), (-20, 1, RED), (20, 1, RED)]);
}

#[test]
fn processors_run_in_order_with_the_time_that_passed_until_removed() {
    let (mut studio, points) = shown_dot();
    let doubling = studio.engine.enter(|| {
        points.process(|points, seconds| points[0].position.x += 150.0 * seconds);
        points.process(|points, _| points[0].position.x *= 2.0)
    });
    studio.after(4).has(&[(32, 0, WHITE), (37, 0, WHITE), (15, 0, BLACK)]);
    doubling.remove();
    studio.after(4).has(&[(42, 0, WHITE), (47, 0, WHITE), (35, 0, BLACK)]);
}

#[test]
fn a_panic_is_named_and_costs_only_its_processor_or_edit() {
    let (mut studio, points) = shown_dot();
    studio.engine.enter(|| {
        let itself = points.clone();
        points.process(|_, _| panic!("out of tune"));
        points.process(move |_, _| drop(itself.get()));
        points.process(shift(10.0));
        points.edit(|points| points[7].size = 0.0);
    });
    studio.next_frame();
    let log = studio.log();
    for part in
        ["processor added at tests/picture/retained.rs", "out of tune", "an edit of", "its own"]
    {
        assert!(log.contains(part), "{log}");
    }
    assert_eq!(log.lines().count(), 3);
    studio.after(2).has(&[(30, 0, WHITE)]);
}

#[test]
fn a_processor_can_edit_its_own_node_and_read_another() {
    let (mut studio, points) = shown_dot();
    studio.engine.enter(|| {
        let (itself, other) = (points.clone(), dot(15.0) | GRAPHICS);
        points.process(move |points, _| {
            points[0] = other.get()[0];
            itself.edit(|points| points[0].position.x *= 2.0);
        });
    });
    studio.after(2).has(&[(30, 0, WHITE), (15, 0, BLACK)]);
    fn again(points: Retained<Points>) {
        points.clone().edit(move |_| again(points));
    }
    again(points);
    studio.next_frame();
    assert!(studio.log().contains("kept sending more"));
}

#[test]
fn nodes_processors_and_showings_end_with_their_scope_or_when_stopped() {
    let mut outer = None;
    let mut studio = Studio::new(|window| {
        let (lasting, brief) = (dot(-40.0) | GRAPHICS, dot(40.0));
        window.show(&Color::BLACK);
        window.show(outer.insert(lasting.clone()));
        spawn(
            AUDIO,
            scope(async move {
                lasting.process(shift(10.0));
                window.translate(Vec2::Y * 20.0).show(&lasting);
                let brief = brief | GRAPHICS;
                detached(|| window.show(&brief));
                ms(25.0).await;
            }),
        );
    });
    studio.after(2).has(&[(-20, 0, WHITE), (-20, 20, WHITE), (40, 0, WHITE)]);
    studio.after(2).has(&[(-20, 0, WHITE), (-20, 20, BLACK), (40, 0, BLACK)]);
    let outer = outer.unwrap();
    outer.stop();
    studio.after(1).has_area(0.0, 0.0);
    assert!(outer.is_stopped());
}

#[test]
fn a_shown_colour_goes_under_what_tasks_draw_from_its_first_frame() {
    let mut studio = Studio::new(|window| {
        window.show(&color(BLUE));
        window.show(&dot(0.0));
        each_frame(move |frame| {
            if frame == 1 {
                window.show(&color(GREEN));
            }
            window.circle(Vec2::ZERO, 20.0).fill(color(RED));
        });
    });
    for background in [BLUE, GREEN, GREEN] {
        studio.after(1).has(&[(0, 0, WHITE), (10, 0, RED), (40, 0, background)]);
    }
}

#[test]
fn a_node_is_freed_once_nothing_holds_or_shows_it() {
    #[derive(Clone)]
    struct Own(#[expect(dead_code, reason = "it is only counted")] Arc<()>);
    impl Retain for Own {}
    impl Drawable for Own {
        fn draw_in(&self, scene: &Scene) {
            scene.draw(&dot(0.0));
        }
    }
    let (count, mut showing) = (Arc::new(()), None);
    let mut studio = Studio::new(|window| {
        Retained::new(Own(count.clone()));
        showing = Some(window.show(&Retained::new(Own(count.clone()))));
        let stopped = Retained::new(Own(count.clone()));
        window.show(&stopped);
        stopped.stop();
    });
    studio.after(3).has(&[(0, 0, WHITE)]);
    assert_eq!(Arc::strong_count(&count), 2);
    showing.unwrap().remove();
    studio.after(2);
    assert_eq!(Arc::strong_count(&count), 1);
}

#[test]
fn the_wrong_domain_is_named() {
    let (mut studio, points) = shown_dot();
    studio.engine.enter(|| {
        spawn(AUDIO, async { drop(Points::new() | AUDIO) });
        spawn(AUDIO, async move { drop(points.get()) });
    });
    studio.next_frame();
    let log = studio.log();
    assert!(
        log.contains("use `| GRAPHICS`") && log.contains("can be read only on GRAPHICS"),
        "{log}"
    );
}

#[test]
fn only_what_changes_is_uploaded() {
    let mut nodes = None;
    let mut studio = Studio::new(|window| {
        let points =
            [0.0, 9.0, 99.0].map(|x| Point::at(Vec2::X * x)).into_iter().collect::<Points>()
                | GRAPHICS;
        let mesh = plain(10.0, RED) | GRAPHICS;
        let copies = Instances::new(&plain(5.0, RED), [Instance::at(Vec2::ZERO); 10]) | GRAPHICS;
        let path = Path::through([Vec2::ZERO, Vec2::X * 9.0, Vec2::Y * 9.0]);
        let outline = Outline::new(path).fill(Color::WHITE) | GRAPHICS;
        let resting = Particles::from_iter([Particle::at(Vec2::ZERO)]) | GRAPHICS;
        points.process(|points, _| assert_eq!(points.iter().count(), 3));
        let scene = window.through(&camera());
        window.show(&points);
        scene.show(&points);
        scene.show(&Links::between(&points, 20.0));
        scene.show(&mesh);
        scene.show(&copies);
        scene.show(&outline);
        scene.show(&resting);
        nodes = Some((points, mesh, copies, outline));
    });
    let (points, mesh, copies, outline) = nodes.unwrap();
    let mut uploaded = || {
        let before = studio.renderer.uploaded_bytes();
        studio.after(3);
        studio.renderer.uploaded_bytes() as usize - before as usize
    };
    assert!(uploaded() > 1000);
    assert_eq!(uploaded(), 0);
    points.edit(|points| points[0].position.y = 1.0);
    // Three points and one link's two ends, each list between two gaps.
    assert_eq!(uploaded(), (5 + 4) * size_of::<Point>());
    mesh.edit(|mesh| mesh.vertices_mut()[0].position.z = 1.0);
    assert_eq!(uploaded(), 4 * size_of::<Vertex>());
    copies.edit(|copies| copies.push(Instance::at(Vec2::ONE)));
    assert_eq!(uploaded(), 11 * size_of::<Instance>());
    mesh.edit(|mesh| mesh.material.color = Color::WHITE);
    outline.edit(|outline| outline.fill = Some(color(BLUE)));
    assert_eq!(uploaded(), 0);
    outline.edit(|outline| outline.stroke = Some((Color::WHITE, 1.0)));
    assert!(uploaded() > 0);
}

#[test]
fn merged_frames_each_keep_their_own_snapshot() {
    let compose = |window: Window| {
        let points = dot(-50.0) | GRAPHICS;
        points.process(shift(10.0));
        window.show(&Color::BLACK.alpha(0.3));
        window.show(&points);
    };
    let (each, mut studio) = (Studio::new(compose).after(8), Studio::new(compose));
    let mut merged = studio.next_frame();
    (1..8).for_each(|_| merged.merge(studio.next_frame()));
    studio.renderer.draw(&merged).unwrap();
    assert!(each.at(-30, 0)[0] > 50 && each.pixels() == studio.after(0).pixels());
}
