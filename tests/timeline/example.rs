//! The example.

use crate::common::{Picture, Run, example, peak, read_wav};

#[test]
#[cfg_attr(not(feature = "picture"), ignore)]
fn the_example_is_heard_and_its_picture_changes_on_the_first_frame_after_a_marker() {
    // "tide" is at 10 s.
    let flags = "--render out.wav --render %d.png --from 9.8 --seconds 10.3 --fps 10 --size 160x90 --seed 1 --strict";
    let run = Run::start(example("arrangement"), flags).ends_with(0);
    assert!(!run.text("stderr").contains("warning"), "{}", run.text("stderr"));
    assert!((0.1..1.0).contains(&peak(&read_wav(&run.path("out.wav")).1)));
    let corner = |frame: usize| Picture::read(&run.path(&format!("{frame}.png"))).pixels[0];
    let [a, b, c, d] = [98, 99, 100, 101].map(corner);
    assert!(a == b && b != c && c == d, "{a:?} {b:?} {c:?} {d:?}");
}
