//! Live runs on a machine with no sound device and no display.
#![cfg(target_os = "linux")]

use std::net::UdpSocket;
use std::process::Command;

use crate::*;

pub fn headless(name: &str) -> Command {
    without_devices(example(name))
}

pub fn without_devices(mut command: Command) -> Command {
    command
        .env("ALSA_CONFIG_PATH", "/dev/null")
        .env("JACK_DEFAULT_SERVER", "triveni-none")
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY");
    command
}

#[test]
fn the_piece_goes_on_and_says_so_once() {
    let run = Run::start(headless("bell"), "--seconds 1 --seed 1 --stats stats.json").ends_with(0);
    let (said, stats) = (run.text("stderr"), run.stats());
    let lines: Vec<_> = said.lines().collect();
    assert!(lines.len() == 2 && lines.iter().all(|line| line.contains("--render")), "{said}");
    assert!(lines[0].contains("no sound device") && lines[1].contains("no display"), "{said}");
    assert!(
        stats["tasks"] == 2
            && stats["nodes"].as_u64() >= Some(3)
            && stats["frames"].as_u64() > Some(0),
        "{stats}"
    );
    assert_eq!(stats["audio_heap_calls"], 0);
}

#[test]
fn a_device_that_was_asked_for_must_be_there() {
    let run = Run::start(headless("hello"), "--device Scarlett").ends_with(1);
    assert!(run.text("stderr").starts_with("error: no sound device matches \"Scarlett\"; found: "));
}

#[test]
fn so_must_an_input() {
    let run = Run::start(headless("through"), "--input Yeti").ends_with(1);
    assert!(run.text("stderr").starts_with("error: no sound input matches \"Yeti\"; found: "));
}

#[test]
fn input_that_is_not_there_is_silence_and_that_is_said_once() {
    for (flag, cause) in [("--record", "no sound input"), ("--render", "opens no device")] {
        let flags = format!("{flag} out.wav --seconds 1.2");
        let run = Run::start(headless("through"), &flags).ends_with(0);
        let (said, heard) = (run.text("stderr"), read_wav(&run.path("out.wav")).1);
        assert!(
            said.matches("live input is silence").count() == 1 && said.contains(cause),
            "{said}"
        );
        assert!(heard.len() >= 57_600 && peak(&heard) == 0.0);
    }
}

#[test]
fn the_list_of_devices_can_be_empty() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_triveni"));
    command.env("ALSA_CONFIG_PATH", "/dev/null").env("JACK_DEFAULT_SERVER", "triveni-none");
    let run = Run::start(command, "devices").ends_with(0);
    assert!(run.text("stdout").starts_with("Sound outputs (--device NAME)"));
    assert!(run.text("stdout").contains("\nSound inputs (--input NAME)"));
    assert_eq!(run.text("stderr"), "");
}

#[test]
fn live_runs_judge_set_and_strict_too() {
    assert!(
        Run::start(headless("bell"), "--set pase=1")
            .ends_with(2)
            .text("stderr")
            .contains("the piece has pace")
    );
    assert!(
        Run::start(headless("panic"), "--strict")
            .ends_with(1)
            .text("stderr")
            .contains("a wrong note")
    );
}

#[test]
fn a_bad_packet_is_counted_and_the_listener_goes_on() {
    let (mut command, port) = (headless("echo"), free_port());
    command.env("PORT", port.to_string());
    let run = Run::start(command, "--stats stats.json");
    run.wait_for("stderr", &format!("listening for OSC on 127.0.0.1:{port}"));
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let large = [&b"/big\0\0\0\0,b\0\0"[..], &60_000u32.to_be_bytes(), &[0; 60_000]].concat();
    for packet in [&b"rubbish"[..], b"", &large, b"/x\0\0,i\0\0\0\0\0\x07"] {
        socket.send_to(packet, ("127.0.0.1", port)).unwrap();
    }
    run.wait_for("stdout", "/big None\n/x Some(7.0)\n");
    run.interrupt();
    assert_eq!(run.ends_with(0).stats()["bad_packets"], 2);
}

#[test]
fn a_port_that_is_taken_is_named() {
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    let run = Run::start(headless("hello"), &format!("--osc {address}")).ends_with(1);
    assert!(run.text("stderr").contains(&format!("error: cannot listen for OSC on {address}: ")));
}

#[test]
fn a_task_that_never_awaits_is_named_and_ctrl_c_still_exits() {
    for flags in ["", "--render out.wav"] {
        let run = Run::start(headless("spin"), flags);
        run.wait_for("stderr", "has held up AUDIO");
        assert!(run.text("stderr").contains("node started at tests/sketches/probe.rs:"));
        run.interrupt();
        run.ends_with(130);
    }
}
