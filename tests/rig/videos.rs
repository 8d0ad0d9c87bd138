//! A video in a real window, which does not wait for its frames.

use crate::*;

#[test]
fn a_video_plays_in_a_window_and_goes_round() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("clip.mp4");
    // A second of red and a second of blue: more frames than are kept, so each lap is decoded anew.
    let source = "color=red:s=320x180:r=60:d=2,drawbox=c=blue:t=fill:enable='gte(t,1)'";
    tool("ffmpeg", &["-v", "error", "-f", "lavfi", "-i", source, path.to_str().unwrap()]);
    let mut command = example("video");
    command.env("VIDEO", &path).env("LOOPED", "1");
    let (run, window) = (Run::start(command, "--seed 1"), window_named("^Video$"));
    for channel in [0, 2, 0, 2] {
        let is_lit =
            |shot: Picture| shot.pixels.iter().all(|it| it[channel] > 240 && it[2 - channel] < 9);
        assert!(eventually(|| is_lit(screenshot(&run, &window)).then_some(())).is_some());
    }
    run.interrupt();
    let said = run.ends_with(0).text("stderr");
    assert!(!said.contains("clip.mp4"), "{said}");
}
