//! Live runs against a real audio server and a real display: `scripts/rig/with-rig` supplies both.
//! The tests share them, so they run one at a time.

#[path = "../common/mod.rs"]
mod common;
mod devices;
mod gamepad;
mod live;
mod midi;
mod osc;
mod panel;
mod replay;
mod server;
mod shaders;
mod videos;
mod windows;

use std::process::Command;

use common::*;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask};

/// The piece's first output port, once JACK has it.
fn port_of(run: &Run) -> String {
    assert!(std::env::var_os("RIG_JACKD_PID").is_some(), "run this under scripts/rig/with-rig");
    run.wait_for("stderr", "playing on");
    let port = || {
        tool("jack_lsp", &[]).lines().find(|port| !port.starts_with("system:")).map(String::from)
    };
    eventually(port).unwrap()
}

fn record(port: &str, seconds: u32) -> Run {
    Run::start(
        Command::new("jack_rec"),
        &format!("-f heard.wav -d {seconds} -b 32 -B 480000 {port}"),
    )
}

fn heard(recording: Run) -> Vec<f32> {
    read_wav(&recording.ends_with(0).path("heard.wav")).1
}

fn window_named(title: &str) -> String {
    let search = || {
        Command::new("xdotool").args(["search", "--onlyvisible", "--name", title]).output().unwrap()
    };
    eventually(|| String::from_utf8(search().stdout).unwrap().lines().next().map(String::from))
        .unwrap()
}

fn screenshot(run: &Run, window: &str) -> Picture {
    let path = run.path("shot.png");
    tool("import", &["-window", window, &format!("PNG24:{}", path.display())]);
    Picture::read(&path)
}

/// Sends what a window manager does when its close button is pressed.
fn press_close(window: &str) {
    let (x11, _) = x11rb::connect(None).unwrap();
    let atom = |name: &str| x11.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let close = ClientMessageEvent::new(
        32,
        window.parse().unwrap(),
        atom("WM_PROTOCOLS"),
        [atom("WM_DELETE_WINDOW"), 0, 0, 0, 0],
    );
    x11.send_event(false, close.window, EventMask::NO_EVENT, close).unwrap().check().unwrap();
}

/// The median time between strikes, which a dropout or two does not move.
///
/// A strike is where the sound stops being predictable: between strikes it is a sum of decaying
/// sines, so a fit of each sample from the ones before it leaves almost nothing.
fn seconds_between_strikes(samples: &[f32]) -> f64 {
    // A dropout only holds the sound up, with exact zeros.
    let mut residue: Vec<f64> = samples.iter().filter(|&&x| x != 0.0).map(|&x| x.into()).collect();
    let mut backward = residue.clone();
    // A lattice filter that adapts as it goes, one stage at a time.
    for _ in 0..24 {
        let (mut cross, mut power, mut earlier) = (0.0, 1e-12, 0.0);
        for (forward, backward) in residue.iter_mut().zip(&mut backward) {
            let reflection = 2.0 * cross / power;
            cross = 0.995 * cross + *forward * earlier;
            power = 0.995 * power + *forward * *forward + earlier * earlier + 1e-18;
            let next = earlier - reflection * *forward;
            *forward -= reflection * earlier;
            earlier = std::mem::replace(backward, next);
        }
    }
    let loudest: Vec<f64> = residue
        .chunks(48)
        .map(|ms| ms.iter().fold(0.0, |peak: f64, x| peak.max(x.abs())))
        .collect();
    let is_strike = |&ms: &usize| {
        loudest[ms] > 1e-3 && loudest[ms - 20..ms].iter().all(|x| 2.0 * x < loudest[ms])
    };
    let mut strikes: Vec<usize> = (50..loudest.len()).filter(is_strike).collect();
    strikes.dedup_by(|later, earlier| *later - *earlier < 30);
    let mut gaps: Vec<usize> = strikes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable();
    assert!(gaps.len() >= 3, "too few strikes, at {strikes:?} ms");
    gaps[gaps.len() / 2] as f64 / 1000.0
}

#[test]
fn the_bell_is_heard_and_seen_and_answers_osc() {
    let osc = free_port().to_string();
    let bell = Run::start(
        example("bell"),
        &format!("--seed 1 --osc {osc} --block 1024 --stats stats.json"),
    );
    let (port, window) = (port_of(&bell), window_named("^Bell$"));

    let slow = heard(record(&port, 4));
    assert!(peak(&slow) > 0.05);
    assert!(
        (seconds_between_strikes(&slow) - 0.5).abs() < 0.01,
        "{}",
        seconds_between_strikes(&slow)
    );

    let ripples =
        eventually(|| Some(screenshot(&bell, &window)).filter(|shot| shot.lit() > 5000)).unwrap();
    assert!(ripples.size == (1280, 720) && ripples.lit() < 100_000);
    assert!(
        eventually(|| (screenshot(&bell, &window) != ripples).then_some(())).is_some(),
        "the ripples should move"
    );

    tool("oscsend", &["127.0.0.1", &osc, "/pace", "f", "6"]);
    let quick = seconds_between_strikes(&heard(record(&port, 3)));
    assert!((quick - 1.0 / 6.0).abs() < 0.01, "{quick}");

    bell.interrupt();
    let stats = bell.ends_with(0).stats();
    assert!(
        stats["audio_heap_calls"] == 0
            && stats["panics"] == 0
            && stats["frames"].as_u64() > Some(60),
        "{stats}"
    );
}

#[test]
fn a_window_scales_its_picture_and_closing_it_fades_the_sound_out() {
    let run = Run::start(example("window"), "--device DEFAULT --block 1024");
    let (port, window) = (port_of(&run), window_named("^Chart$"));
    let shows = |size, x, y| {
        let is_chart = |shot: &Picture| {
            shot.size == size && shot.is(x, y, [255, 0, 0]) && shot.is(x, y + 8, [188; 3])
        };
        eventually(|| Some(screenshot(&run, &window)).filter(is_chart)).is_some()
    };
    assert!(shows((200, 100), 45, 45));
    tool("xdotool", &["windowsize", &window, "400", "200"]);
    assert!(shows((400, 200), 95, 95));

    let recording = record(&port, 3);
    eventually(|| {
        std::fs::metadata(recording.path("heard.wav")).ok().filter(|file| file.len() > 20_000)
    })
    .unwrap();
    press_close(&window);
    run.ends_with(0);
    assert_fades_out(&heard(recording));
}

#[test]
fn the_audio_thread_gets_real_time_priority_or_the_refusal_is_said() {
    let run = Run::start(example("hello"), "--block 1024");
    port_of(&run);
    let is_raised = || {
        tool("ps", &["-L", "-o", "cls=,comm=", "-p", &run.pid()])
            .lines()
            .any(|l| l.contains("FF cpal"))
    };
    let is_refused = || run.text("stderr").contains("`rtprio` limit");
    assert!(eventually(|| (is_raised() != is_refused()).then_some(())).is_some());
}

#[test]
fn the_piece_goes_on_while_the_device_has_stopped_and_returns_to_it() {
    let run = Run::start(example("hello"), "--block 1024");
    port_of(&run);
    let server = std::env::var("RIG_JACKD_PID").unwrap();
    tool("kill", &["-STOP", &server]);
    let noticed = eventually(|| run.text("stderr").contains("goes on in silence").then_some(()));
    tool("kill", &["-CONT", &server]);
    assert!(noticed.is_some());
    run.wait_for("stderr", "the sound device is back");
    assert!(peak(&heard(record(&port_of(&run), 1))) > 0.19);
}
