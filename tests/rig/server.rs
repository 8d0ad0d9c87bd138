//! The example client, which uses python-osc, against `triveni serve`.
#![cfg(feature = "osc")]

use crate::*;

#[test]
fn the_python_client_plays_its_piece_on_the_beat_and_leaves_nothing_behind() {
    let osc = free_port();
    let flags = format!("serve --osc {osc} --block 1024 --record whole.wav --stats stats.json");
    let server = Run::start(Command::new(env!("CARGO_BIN_EXE_triveni")), &flags);
    let recording = record(&port_of(&server), 4);
    let mut python = Command::new("python3");
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/server_client.py"));
    let client = Run::start(python, &format!("--port {osc} --bars 2")).ends_with(0);
    assert_eq!(
        client.text("stdout").lines().last(),
        Some("20 notes have ended, and 0 synths are left")
    );
    assert!(peak(&heard(recording)) > 0.1);

    server.interrupt();
    let server = server.ends_with(0);
    let stats = server.stats();
    assert!(stats["audio_heap_calls"] == 0 && stats["panics"] == 0, "{stats}");
    let strikes = seconds_between_strikes(&read_wav(&server.path("whole.wav")).1);
    assert!((strikes - 0.25).abs() < 0.002, "{strikes}");
}
