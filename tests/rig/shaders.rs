//! Shaders in a real window.

use crate::*;

/// A piece that reads at once has a renderer apart for that. One that reads late is answered by the
/// window's, which must then have missed nothing.
#[test]
fn read_backs_are_right_beside_a_window_and_a_recording() {
    for (wait, runs) in [("0", "4"), ("2100", "10")] {
        let mut command = example("counter");
        command.env("WAIT", wait).env("RUNS", runs);
        let (run, window) = (Run::start(command, "--record out.png"), window_named("^Counter$"));
        let is_full = |shot: Picture| shot.pixels.iter().all(|it| *it == [255, 255, 0]);
        assert!(eventually(|| is_full(screenshot(&run, &window)).then_some(())).is_some());
        assert!(eventually(|| (run.text("stdout").lines().count() > 3).then_some(())).is_some());
        run.interrupt();
        for line in run.ends_with(0).text("stdout").lines() {
            let words: Vec<_> = line.split(' ').collect();
            assert!(words[0] == words[2], "{line}");
        }
    }
}
