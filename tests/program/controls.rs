//! `--set`, `--preset`, and presets that a live piece saves and loads.

use std::net::UdpSocket;

use crate::headless::headless;
use crate::*;

/// Runs the probe with a preset that has these lines under `[controls]`.
fn with_preset(lines: &str, flags: &str) -> (Run, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my show.toml");
    std::fs::write(&path, format!("version = 1\n[controls]\n{lines}")).unwrap();
    let mut command = headless("blind-desk");
    command.arg("--preset").arg(path);
    (Run::start(command, flags), folder)
}

#[test]
fn set_wins_over_a_preset_and_both_reach_a_render() {
    let flags = "--set wave=square --set title=a=b --render out.wav --seconds 0.2 --panel";
    let run = with_preset("level = 1\nwave = 'saw'\nsky = [1, 0, 0]\nold = 1", flags);
    let run = run.0.ends_with(0);
    let said = run.text("stdout");
    for line in ["level is 1.0", "wave is \"square\"", "title is \"a=b\"", "r: 1.0, g: 0.0"] {
        assert!(said.contains(line), "{said}");
    }
    assert!(run.text("stderr").contains("my show.toml\", line 6: no control is named \"old\""));
    assert!(peak(&read_wav(&run.path("out.wav")).1) > 0.9);
}

#[test]
fn a_bad_preset_or_value_ends_the_run_before_it_begins() {
    for (lines, flags, cause) in [
        ("level = = 1", "", "my show.toml\", line 3: this is not TOML"),
        ("", "--preset absent.toml", "\"absent.toml\": it cannot be read"),
        ("", "--set wave=organ", "takes one of [\"sine\", \"saw\", \"square\"]"),
    ] {
        let run = with_preset(lines, &format!("--render kept.wav {flags}"));
        let run = run.0.ends_with(2);
        assert!(run.text("stderr").contains(cause), "{}", run.text("stderr"));
        assert_eq!(run.text("kept.wav"), "precious");
    }
}

#[test]
fn a_live_piece_saves_and_loads_and_outlives_a_broken_file() {
    let port = free_port();
    let run = Run::start(headless("blind-desk"), &format!("--osc {port} --panel"));
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let send = |name: &str, text: &str| {
        let message = rosc::OscMessage { addr: format!("/{name}"), args: vec![text.into()] };
        let packet = rosc::encoder::encode(&rosc::OscPacket::Message(message)).unwrap();
        socket.send_to(&packet, ("127.0.0.1", port)).unwrap();
    };
    run.wait_for("stderr", &port.to_string());
    send("title", "Noon");
    send("file", "save");
    let saved = eventually(|| std::fs::read_to_string(run.path("piece.toml")).ok()).unwrap();
    assert!(saved.contains("title = \"Noon\""), "{saved}");

    std::fs::write(
        run.path("piece.toml"),
        saved.replace("Noon", "Night").replace("\"save\"", "\"rest\""),
    )
    .unwrap();
    send("file", "load");
    run.wait_for("stdout", "title is \"Night\"");

    std::fs::write(run.path("piece.toml"), "version = 1\noops").unwrap();
    send("file", "save");
    run.wait_for("stderr", "\"piece.toml\", line 2: this is not TOML");
    run.interrupt();
    assert_eq!(run.ends_with(0).text("piece.toml"), "version = 1\noops");
}
