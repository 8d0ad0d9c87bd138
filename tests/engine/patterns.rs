//! Ready-made loops, generators and pitch.

use crate::bench::*;

#[test]
fn metro_pattern_and_sequence_follow_any_clock() {
    let wakes = everywhere(30_000, |trace| async move {
        pattern(FrameDelay(1), "ab".chars(), |_| trace.note(())).await;
        sequence([(1, ms(1.0)), (2, beats(0.5))], |_| trace.note(())).await;
        timeout(SampleDelay(25), metro(SampleDelay(10), |_| trace.note(()))).await;
    });
    assert_eq!(wakes, [0, 800, 1600, 1648, 13_648, 13_658, 13_668]);
}

#[test]
fn a_line_runs_straight_and_ends_on_its_last_value_exactly() {
    let values = |domain, span| {
        traced(domain, 4000, |trace| line(2.0..=0.0, span, FrameDelay(1), move |x| trace.note(x)))
    };
    let expected = [(0, 2.0), (800, 1.2), (1600, 0.39999998), (2000, 0.0)];
    assert_eq!(values(GRAPHICS, samples(2000)), expected);
    assert_eq!(values(AUDIO, beats(1.0 / 12.0)), expected);
    assert_eq!(values(AUDIO, secs(0.0)), [(0, 0.0)]);
}

#[test]
fn a_chain_repeats_its_phrases_and_itself_and_then_completes() {
    let notes = traced(AUDIO, 1000, |trace| {
        let say = |word| {
            let trace = trace.clone();
            move || trace.note(word)
        };
        let chain = Chain::new()
            .then(say("a"))
            .wait(SampleDelay(10))
            .repeat(2)
            .then(say("b"))
            .wait(SampleDelay(100));
        chain.times(2).on_complete(say("end")).into_future()
    });
    assert_eq!(
        notes,
        [(0, "a"), (10, "a"), (20, "b"), (120, "a"), (130, "a"), (140, "b"), (240, "end")]
    );
}

#[test]
fn starting_a_timer_again_replaces_its_action() {
    let notes = traced(AUDIO, 1000, |trace| async move {
        let mut timer = Timer::new(AUDIO);
        for (n, gap) in [50, 99, 101, 20].into_iter().enumerate() {
            let trace = trace.clone();
            timer.start(SampleDelay(100), move || trace.note(n));
            SampleDelay(gap).await;
            assert_eq!(timer.is_running(), gap < 100);
        }
        timer.cancel();
    });
    assert_eq!(notes, [(249, 2)]);
}

#[test]
fn euclidean_rhythms_are_the_traditional_ones_and_always_even() {
    let draw = |hits, steps| {
        euclid(hits, steps).map(|hit| if hit { 'x' } else { '.' }).collect::<String>()
    };
    assert_eq!(
        [draw(2, 5), draw(4, 9), draw(7, 12), draw(0, 2), draw(2, 2)],
        ["x.x..", "x.x.x.x..", "x.xx.x.xx.x.", "..", "xx"]
    );
    for (hits, steps) in (1..33).flat_map(|steps| (1..=steps).map(move |hits| (hits, steps))) {
        let rhythm: Vec<_> = euclid(hits, steps).cycle().take(2 * steps).collect();
        for width in 1..=steps {
            let counts = rhythm.windows(width).map(|run| run.iter().filter(|&&hit| hit).count());
            assert!(
                counts.clone().all(|n| (n * steps).abs_diff(hits * width) < steps),
                "{hits} in {steps}"
            );
        }
    }
}

/// The mean and the standard deviation of many.
fn spread(numbers: impl Iterator<Item = f32>) -> (f64, f64) {
    let numbers: Vec<f64> = numbers.take(50_000).map(f64::from).collect();
    let mean = numbers.iter().sum::<f64>() / 50_000.0;
    (mean, (numbers.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 50_000.0).sqrt())
}

#[test]
fn distributions_have_their_means_and_deviations() {
    start(mono(), || {
        for ((mean, deviation), ideal) in [
            (spread(gaussian(3.0, 2.0)), (3.0, 2.0)),
            (spread(gaussian(0.0, 1.0).map(|x| f32::from(x.abs() < 1.0))), (0.683, 0.465)),
            (spread(exponential(2.0).map(|x| x as f32)), (2.0, 2.0)),
            (spread(poisson(4.0).map(|n| n as f32)), (4.0, 2.0)),
            (spread(triangular(0.0..=6.0)), (3.0, 1.5f64.sqrt())),
            (spread(log_uniform(1.0..=64.0).map(f32::log2)), (3.0, 3f64.sqrt())),
            (spread(cauchy(5.0, 2.0).map(|x| f32::from((x - 5.0).abs() < 2.0))), (0.5, 0.5)),
            (spread(weighted([(0.0, 1.0), (99.0, 0.0), (1.0, 4.0)])), (0.8, 0.4)),
            (spread(random_walk(0.0, 3.0, 0.0..=6.0)), (3.0, 3f64.sqrt())),
        ] {
            assert!(
                (mean / ideal.0 - 1.0).abs() < 0.02 && (deviation / ideal.1 - 1.0).abs() < 0.02,
                "{mean} {deviation} {ideal:?}"
            );
        }
    });
}

#[test]
fn shuffles_walks_and_chains_keep_their_rules() {
    start(mono(), || {
        let rounds: Vec<u8> = shuffle(0..3).cycle().take(3000).collect();
        let orders: std::collections::HashSet<_> = rounds.chunks(3).collect();
        assert!(orders.len() == 6 && orders.iter().all(|order| (0..3).all(|n| order.contains(&n))));

        let walk: Vec<_> = random_walk(1.0, 0.25, -1.0..=1.0).take(5000).collect();
        assert!(
            walk[0] == 1.0
                && peak(&walk) == 1.0
                && walk.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= 0.25)
        );

        let curve: Vec<_> = smooth_noise(50.0).take(5000).collect();
        assert!((0.5..=1.0).contains(&peak(&curve)));
        assert!(curve.windows(3).all(|x| (x[0] - 2.0 * x[1] + x[2]).abs() < 4.1 / 2500.0));

        let tune: String = Markov::learn("abacab".chars(), 2).take(2000).collect();
        assert!(tune.starts_with("ab") && tune.contains("abab") && tune.contains("abac"));
        assert!(
            tune.as_bytes().windows(3).all(|run| b"abacabab".windows(3).any(|known| known == run))
        );
        let ending: Vec<_> = Markov::new(1, [(1, 2, 1.0), (1, 9, 0.0), (2, 3, 5.0)]).collect();
        assert_eq!(ending, [1, 2, 3]);

        let arp: Vec<_> = arpeggio(Chord::MAJOR.on(midi(60)), Arp::Random, 1).take(500).collect();
        assert!(arp.windows(2).all(|pair| pair[0] != pair[1]) && arp.contains(&midi(67)));
    });
}

#[test]
fn every_ease_joins_0_to_1_without_a_jump() {
    let curves = [
        Ease::LINEAR,
        Ease::QUAD,
        Ease::CUBIC,
        Ease::SINE,
        Ease::CIRCLE,
        Ease::EXPO,
        Ease::BACK,
        Ease::ELASTIC,
        Ease::BOUNCE,
    ];
    for ease in curves.into_iter().flat_map(|ease| [ease, ease.out(), ease.in_out()]) {
        let values: Vec<_> = ease.steps(2001).collect();
        assert_eq!((values[0], values[2000]), (0.0, 1.0));
        assert!(values.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.04), "{ease:?}");
    }
}

#[test]
fn note_names_read_and_write() {
    for (name, number) in [
        ("C4", 60.0),
        (" a#2 ", 46.0),
        ("bb3", 58.0),
        ("E♭4", 63.0),
        ("F##1", 31.0),
        ("Cb4", 59.0),
        ("C-1", 0.0),
        ("C-1-25c", -0.25),
    ] {
        assert_eq!(note(name).midi(), number, "{name}");
    }
    assert!(
        (-200..2000).map(|n| midi(f64::from(n) / 10.0)).all(|pitch| (note(&pitch.to_string())
            .midi()
            - pitch.midi())
        .abs()
            < 1e-4)
    );
    for wrong in ["", "H4", "C", "4", "C4.5", "C#b x", "é4", "C4c"] {
        assert!(wrong.parse::<Note>().unwrap_err().to_string().contains("as in F#3"), "{wrong}");
    }
    assert!(amplitude(&render(48_000, || drop(sine(note("A5")).play())), 880.0) > 0.9999);
}

#[test]
fn scales_tunings_chords_and_arpeggios_give_their_notes() {
    let names = |notes: &mut dyn Iterator<Item = Note>| {
        notes.take(7).map(|note| note.to_string()).collect::<Vec<_>>().join(" ")
    };
    let key = Scale::DORIAN.on(note("D4"));
    assert_eq!(names(&mut (-1..).map(|n| key.degree(n))), "C4 D4 E4 F4 G4 A4 B4");
    assert_eq!(names(&mut key.chord(3, 4).into_iter()), "G4 B4 D5 F5");
    assert_eq!(
        [60.9, 61.0, 61.1, 85.4].map(|n| key.snap(midi(n)).midi()),
        [60.0, 60.0, 62.0, 86.0]
    );
    assert_eq!(
        names(&mut arpeggio(Chord::SUS4.on(note("C4")), Arp::DownUp, 2)),
        "G5 F5 C5 G4 F4 C4 F4"
    );
    assert_eq!(
        names(&mut arpeggio(["E4", "C4"].map(note), Arp::AsGiven, 2)),
        "E4 C4 E5 C5 E4 C4 E5"
    );
    assert_eq!(arpeggio([], Arp::UpDown, 1).count(), 0);

    let hz = |scale: Scale, degree| scale.on(Note::from_hz(200.0)).degree(degree).hz();
    assert_eq!(
        [hz(Scale::JUST, 4), hz(Scale::PYTHAGOREAN, 4), hz(Scale::equal(19), 38)],
        [250.0, 253.125, 800.0]
    );
    assert_eq!(hz(Scale::from_ratios([7.0 / 5.0, 3.0]), 3), 840.0);
}
