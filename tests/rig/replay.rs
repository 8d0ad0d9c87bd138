//! A performance with a real sound server, pointer and keys, and its replay.

use crate::*;

#[test]
fn a_live_performance_replays_to_the_same_samples() {
    let port = free_port().to_string();
    let flags = format!("--block 1024 --osc {port} --log-input take.log --record live.wav");
    let run = Run::start(example("tangle"), &flags);
    let (output, window) = (port_of(&run), window_named("^Tangle$"));
    let server = record(&output, 2);
    tool("xdotool", &["windowfocus", "--sync", &window]);
    for count in 0..20 {
        let place = (count * 5).to_string();
        tool(
            "xdotool",
            &["mousemove", "--window", &window, &place, &place, "click", "1", "key", "a"],
        );
        tool("oscsend", &["localhost", &port, "/level", "f", &format!("0.{}", count % 3)]);
    }
    run.wait_for("stdout", "struck 30");
    assert!(peak(&heard(server)) > 0.01);
    run.interrupt();
    let run = run.ends_with(0);

    let flags = format!("--replay {} --render again.wav", run.path("take.log").display());
    let again = Run::start(example("tangle"), &flags).ends_with(0);
    assert_eq!((again.text("stderr"), again.text("stdout")), (String::new(), run.text("stdout")));
    let [live, replayed] =
        [run.path("live.wav"), again.path("again.wav")].map(|it| std::fs::read(it).unwrap());
    assert!(live.len() > 500_000 && live == replayed);
}
