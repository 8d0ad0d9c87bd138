//! Particles against their formulas, and at any frame rate.

use std::f32::consts::{E, PI, SQRT_2};
use std::time::{Duration, Instant};

use triveni::Subsystems;

use crate::studio::*;

/// The same after this many seconds, moved on by hand.
fn after(seconds: f32, mut particles: Particles) -> Particles {
    (0..=100).for_each(|n| particles.advance(f64::from(seconds) * f64::from(n) / 100.0));
    particles
}

fn one(particle: Particle) -> Particles {
    Particles::from_iter([particle])
}

fn moving(velocity: Vec2) -> Particles {
    one(Particle::at(Vec2::ZERO).velocity(velocity))
}

#[track_caller]
fn assert_at(particles: &Particles, expected: &[Vec2], within: f32) {
    let found: Vec<_> = particles.points().iter().map(|point| point.position).collect();
    let is_near = |(a, b): (&Vec3, &Vec2)| a.abs_diff_eq(b.in_space(), within);
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

#[test]
fn a_thrown_particle_is_shown_on_its_parabola() {
    let mut studio = Studio::new(|window| {
        let thrown = moving(vec2(60.0, 100.0)).force(Force::gravity(vec2(0.0, -240.0)));
        window.show(&Color::BLACK);
        window.show(&(thrown | GRAPHICS));
    });
    studio.after(31).has(&[(30, 20, WHITE), (29, 19, WHITE)]).has_area(4.0 * PI, 0.03);
}

#[test]
fn forces_follow_their_formulas() {
    let slowed = moving(Vec2::X * 100.0).force(Force::drag(2.0));
    assert_at(&after(0.5, slowed), &[Vec2::X * 50.0 * (1.0 - 1.0 / E)], 0.01);
    let stopped = moving(Vec2::X * 100.0).force(Force::drag(f32::INFINITY));
    assert_at(&after(1.0, stopped), &[Vec2::ZERO], 0.5);
    // At the attractor's reach, a speed of √(strength × reach) makes a circle.
    let planet = one(Particle::at(Vec2::X * 15.0).velocity(Vec2::Y * 10.0));
    let orbiting = planet.force(Force::attractor(Vec2::X * 5.0, 10.0, 10.0));
    assert_at(&after(21.0 * PI, orbiting), &[Vec2::X * -5.0], 0.02);
    let rising =
        moving(Vec2::ZERO).force(Force::field(|_, seconds| Vec2::Y * 6.0 * seconds as f32));
    assert_at(&after(2.0, rising), &[Vec2::Y * 8.0], 0.001);
}

#[test]
fn repulsion_is_the_sum_over_all_pairs_and_heeds_mass() {
    let mut engine = Engine::new(Settings::default()).unwrap();
    let anywhere = || vec3(random(-50.0..50.0), random(-50.0..50.0), random(-9.0..9.0));
    let particle = |_| Particle::at(anywhere()).mass(random(0.5..4.0));
    let before: Particles = engine.enter(|| (0..300).map(particle).collect());
    let stepped = after(1.0 / 120.0, before.clone().force(Force::repulsion(12.0, 120.0)));
    for (old, new) in before.iter().zip(stepped.iter()) {
        let ways = before.iter().map(|other| old.position - other.position);
        let push = |way: Vec3| way.normalize_or_zero() * (1.0 - way.length() / 12.0).max(0.0);
        let expected = ways.map(push).sum::<Vec3>() / old.mass;
        assert!(new.velocity.abs_diff_eq(expected, 1e-4), "{} {expected}", new.velocity);
    }
}

#[test]
fn a_clump_spreads_and_nan_harms_nothing() {
    let mut clump = Particles::from_iter(vec![Particle::at(Vec2::ZERO); 5000]);
    clump.extend(vec![Particle::at(Vec2::NAN); 5000]);
    clump.forces = vec![
        Force::repulsion(5.0, 100.0),
        Force::gravity(Vec2::NAN),
        Force::drag(f32::NAN),
        Force::attractor(Vec2::ZERO, 0.0, 1.0),
        Force::repulsion(f32::NAN, f32::NAN),
        Force::field(|_, _| Vec3::INFINITY),
    ];
    let spread = after(1.0 / 60.0, clump);
    assert_eq!(spread.len(), 5000);
    assert!(spread.iter().all(|it| it.position.length() > 0.0 && it.position.z == 0.0));
}

/// Two particles 12 apart, on a spring.
fn sprung(first: Particle, spring: Spring) -> Particles {
    let mut pair = Particles::new();
    let (a, b) = (pair.push(first), pair.push(Particle::at(Vec2::X * 12.0)));
    pair.connect(a, b, spring);
    pair
}

#[test]
fn springs_swing_settle_and_stay_stable() {
    let (free, spring) = (Particle::at(Vec2::ZERO), Spring::new(10.0, PI * PI));
    assert_at(&after(1.0, sprung(free.pinned(), spring)), &[Vec2::ZERO, Vec2::X * 8.0], 0.01);
    assert_at(&after(1.0 / SQRT_2, sprung(free, spring)), &[Vec2::X * 2.0, Vec2::X * 10.0], 0.01);
    let hung = sprung(free.pinned(), Spring::new(10.0, 20.0).damping(9.0));
    let hung = hung.force(Force::gravity(Vec2::X * 100.0));
    assert_at(&after(5.0, hung), &[Vec2::ZERO, Vec2::X * 15.0], 0.01);
    let rigid = sprung(free, Spring::new(10.0, 1e30).damping(f32::INFINITY));
    assert_at(&after(5.0, rigid), &[Vec2::X, Vec2::X * 11.0], 0.01);
}

#[test]
fn springs_follow_their_ends_as_others_die_and_can_be_drawn() {
    let mut all = Particles::new().keeping(4);
    let ids = [(-40.0, 9.0), (-30.0, 0.1), (-10.0, 9.0), (20.0, 9.0)]
        .map(|(x, lifetime)| all.push(Particle::at(Vec2::X * x).lifetime(lifetime)));
    ids.windows(2).for_each(|pair| all.connect(pair[0], pair[1], Spring::new(0.0, 0.0)));
    all.push(Particle::at(Vec2::X * 40.0));
    let all = after(0.2, all);
    assert_eq!(
        ids.map(|id| all.get(id).map(|it| it.position.x)),
        [None, None, Some(-10.0), Some(20.0)]
    );
    shot(|window| window.draw(&Links::of_springs(&all).width(2.0))).has(&[
        (-20, 0, BLACK),
        (5, 0, WHITE),
        (30, 0, BLACK),
    ]);
}

#[test]
fn bounds_bounce_wrap_and_kill() {
    let size = vec2(20.0, 100.0);
    let bounded = |bounds, speed: f32| after(1.0, moving(vec2(speed, 3.0)).bounds(bounds));
    assert_at(&bounded(Bounds::bounce(size, 0.5), 18.0), &[vec2(6.0, 3.0)], 0.01);
    assert_at(&bounded(Bounds::wrap(size), -38.0), &[vec2(2.0, 3.0)], 0.01);
    assert_at(&bounded(Bounds::die(size), 11.0), &[], 0.0);
    assert_at(&bounded(Bounds::die(size).about(Vec2::X * 5.0), 11.0), &[vec2(11.0, 3.0)], 0.01);
    assert_at(&bounded(Bounds::bounce(size, 1.0), 1e9), &[vec2(0.0, 3.0)], 10.0);
}

#[test]
fn an_emitter_makes_an_even_stream_that_dies_of_age() {
    let spark = || Particle::at(Vec2::ZERO).velocity(Vec2::X * 1000.0).lifetime(0.0105);
    let expected: Vec<_> = (0..=10).rev().map(|n| Vec2::X * n as f32).collect();
    assert_at(&after(1.0, Particles::new().emitting(1000.0, spark)), &expected, 0.001);
    let flood = Particles::new().keeping(100).emitting(f32::INFINITY, || Particle::at(Vec2::ZERO));
    assert_eq!(after(1.0, flood).len(), 100);
}

/// Starts a swarm with every kind of influence, which is sent to the receiver at one second.
fn swarm() -> Receiver<Vec<Particle>> {
    let born = || Particle::at(vec2(random(-9.0..9.0), random(-9.0..9.0))).lifetime(0.7);
    let swarm = Particles::new()
        .emitting(50.0, born)
        .force(Force::repulsion(20.0, 900.0))
        .force(Force::field(|it, seconds| it.position.truncate().perp() * seconds as f32))
        .bounds(Bounds::bounce(Vec2::splat(60.0), 0.8))
        | GRAPHICS;
    let (fed, result) = (swarm.clone(), Broadcast::new());
    spawn(
        AUDIO,
        metro(ms(37.0), move |_| {
            let particle = born();
            fed.edit(move |swarm| _ = swarm.push(particle));
        }),
    );
    let receiver = result.subscribe();
    after_cycle(GRAPHICS, move || {
        if now().samples() == 48_000 {
            result.send(swarm.get().iter().copied().collect());
        }
    });
    receiver
}

#[test]
fn motion_is_the_same_at_any_frame_rate_and_block_size_and_when_frames_merge() {
    let settings = Settings::default().channels(1).seed(3);
    let offline = |fps, block| {
        let mut engine = Engine::new(settings.clone().fps(fps)).unwrap();
        let mut result = engine.enter(swarm);
        vec![0.0; 50_000].chunks_mut(block).for_each(|block| engine.process(block));
        engine.enter(|| result.drain().next().unwrap())
    };
    let expected = offline(60.0, 64);
    assert!(expected.len() > 40 && expected.iter().any(|it| it.position.length() > 20.0));
    for (fps, block) in [(60.0, 4097), (2.0, 480), (25.0, 64), (144.0, 1000)] {
        assert!(offline(fps, block) == expected, "at {fps} frames a second");
    }

    let mut engine = Engine::new(settings.clone()).unwrap();
    let mut result = engine.enter(swarm);
    let (Subsystems { mut audio, mut graphics, .. }, began) = (engine.split(), Instant::now());
    audio.process(&mut vec![0.0; 50_000], began);
    let shown = [1, 20, 610, 1001].map(|ms| graphics.next_frame(began + Duration::from_millis(ms)));
    assert_eq!(shown.map(|frame| frame.unwrap().number), [0, 1, 36, 60]);
    assert!(result.drain().next().unwrap() == expected);
}

#[test]
fn a_panicking_field_or_emitter_is_named_once_and_the_rest_goes_on() {
    let mut studio = Studio::new(|window| {
        let faulty = moving(Vec2::X * 600.0)
            .force(Force::field(|_, _| -> Vec2 { panic!("no wind") }))
            .emitting(500.0, || panic!("no spark"));
        window.show(&(faulty | GRAPHICS));
    });
    (0..2).for_each(|_| drop(studio.next_frame()));
    let log = studio.log();
    for part in
        ["field made at tests/picture/particles.rs", "no wind", "emitter made at", "no spark"]
    {
        assert!(log.contains(part), "{log}");
    }
    studio.after(2).has(&[(30, 0, WHITE)]);
}

#[test]
fn only_the_last_second_of_a_long_gap_is_simulated() {
    let mut drifting = moving(Vec2::X);
    [2_592_000.0, 2_595_600.0, f64::NAN, 0.0]
        .into_iter()
        .for_each(|seconds| drifting.advance(seconds));
    assert_at(&drifting, &[Vec2::X], 1e-4);
}
