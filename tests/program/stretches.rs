//! `--from`: any stretch of a render is the same as that part of the whole.

use crate::ffmpeg::Movie;
use crate::*;

#[test]
fn two_halves_of_a_piece_with_trails_join_into_the_whole() {
    let files =
        "--seed 7 --fps 29.97 --render a.wav --render a.mp4 --render last.png --render f/%d.png";
    let [whole, early, late] =
        ["--seconds 4", "--seconds 3.21 --block 100", "--from 3.21 --seconds 4 --block 4097"]
            .map(|stretch| run("trails", &format!("{files} {stretch}")));
    let bytes = |run: &Run, name: &str| std::fs::read(run.path(name)).ok();

    let samples = |run: &Run| read_wav(&run.path("a.wav")).1;
    assert!(
        peak(&samples(&late)) > 0.01
            && [samples(&early), samples(&late)].concat() == samples(&whole)
    );
    for number in 0..120 {
        let (name, half) = (format!("f/{number}.png"), if number < 97 { &early } else { &late });
        assert!(bytes(half, &name).unwrap() == bytes(&whole, &name).unwrap(), "{name}");
    }
    let count = |run: &Run| std::fs::read_dir(run.path("f")).unwrap().count();
    assert_eq!([&whole, &early, &late].map(count), [120, 97, 23]);
    assert!(bytes(&late, "last.png") == bytes(&whole, "last.png"));
    assert!(Picture::read(&late.path("f/97.png")).lit() > 10_000);

    // The codec loses a little, so each frame need only be nearer to its own picture than to the next.
    let joined = [&early, &late].map(|half| Movie(&half.path("a.mp4")).frames()).concat();
    let distance = |frame: &[[u8; 3]], number: usize| {
        let picture = Picture::read(&whole.path(&format!("f/{number}.png")));
        let pairs = frame.as_flattened().iter().zip(picture.pixels.as_flattened());
        pairs.map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum::<u64>()
    };
    assert_eq!(joined.len(), 120);
    for (number, frame) in joined.iter().enumerate().take(101).skip(93) {
        let [before, own, after] = [number - 1, number, number + 1].map(|n| distance(frame, n));
        assert!(own < before && own < after, "frame {number}");
    }
}

#[test]
fn frames_before_the_first_window_keep_their_numbers() {
    let run = run("trail", "--render %d.png --from 0.1 --seconds 0.4 --fps 10");
    assert_eq!(
        [1, 2, 3].map(|n| Picture::read(&run.path(&format!("{n}.png"))).lit()),
        [0, 100, 200]
    );
    assert!(!run.path("0.png").exists() && !run.path("4.png").exists());
}

#[test]
fn with_no_end_given_a_stretch_is_cut_a_minute_after_its_start() {
    let run = run("hello", "--render a.wav --from 70 --rate 1000");
    assert_eq!(read_wav(&run.path("a.wav")).1.len(), 60_000);
}
