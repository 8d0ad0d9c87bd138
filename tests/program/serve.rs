//! `triveni serve`, with scores and with clients on loopback.
#![cfg(feature = "osc")]

use std::io::{Read, Write};
use std::net::{TcpStream, UdpSocket};
use std::process::Command;
use std::time::Duration;

use rosc::{OscPacket, OscType};

use crate::packets::*;
use crate::*;

const PATIENCE: Option<Duration> = Some(Duration::from_secs(60));

fn serve(flags: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_triveni"));
    command.arg("serve");
    Run::start(command, flags)
}

fn with_score(score: &[u8], flags: &str, status: i32) -> Run {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(score).unwrap();
    serve(&format!("--score {} {flags}", file.path().display())).ends_with(status)
}

fn tone() -> String {
    format!("/synth/new {SINE} 1 0 1 [ 440 0.5 ]; /synth/map/output 1 0 0 1; /synth/activate 1")
}

/// The first and last samples that sound, and the length.
fn extent(run: &Run) -> [usize; 3] {
    let samples = read_wav(&run.path("out.wav")).1;
    let sounds = |&sample: &f32| sample != 0.0;
    [
        samples.iter().position(sounds).unwrap(),
        samples.iter().rposition(sounds).unwrap(),
        samples.len(),
    ]
}

#[test]
fn a_score_renders_the_same_in_each_encoding_of_time_and_in_any_order() {
    let fixed = |sample: usize| ((sample as u64) << 32) / 48_000;
    let of_day = |sample| fixed(sample) + (0xe900_0000 << 32);
    for tag in [&tag_of as &dyn Fn(usize) -> u64, &fixed, &of_day] {
        let packets =
            [bundle(tag(24_011), "/node/free 1"), bundle(tag(0), ""), bundle(tag(1001), &tone())];
        let run = with_score(&framed(packets), "--render out.wav", 0);
        let [first, last, length] = extent(&run);
        assert!([first, last] == [1002, 24_010] && length < 24_200, "{first} {last} {length}");
        assert_eq!(run.text("stderr"), "");
    }
}

#[test]
fn a_render_lasts_as_long_as_its_score_and_then_rings_out() {
    let bell = "/synth/new triveni:bell 1 0 1 [ 440 0.5 ] [ 0.5 ]; /synth/map/output 1 0 0 1";
    let packets =
        [bundle(70f64.to_bits(), bell), message("/synth/activate 1"), message("/node/free 9")];
    let run = with_score(&framed(packets), "--render out.wav --rate 8000", 0);
    let [first, _, length] = extent(&run);
    assert!(
        (560_000..560_002).contains(&first) && (570_000..580_000).contains(&length),
        "{first} {length}"
    );
    assert!(run.text("stderr").contains("/node/free: there is no node 9"));
}

#[test]
fn a_live_score_ends_with_its_sound() {
    let score = framed([bundle(0, &tone()), bundle(tag_of(9600), "/node/free 1")]);
    assert!(peak(&read_wav(&with_score(&score, "--record out.wav", 0).path("out.wav")).1) > 0.49);
}

#[test]
fn a_score_that_is_cut_short_plays_and_anything_else_is_refused() {
    let score = framed([bundle(0, &tone()), bundle(tag_of(4800), "/node/free 1")]);
    let run = with_score(&score[..score.len() - 3], "--render out.wav --seconds 0.5", 0);
    assert!(run.text("stderr").contains("cut short") && extent(&run)[1] == 23_999);
    for bytes in [&b""[..], b"/synth/new in plain text", &framed([b"RIFF".to_vec()])] {
        let run = with_score(bytes, "--render kept.wav", 1);
        assert!(run.text("stderr").contains("not a score") && run.text("kept.wav") == "precious");
    }
    let refusals = [
        ("", 2, "give --osc PORT"),
        ("--osc 9000 --render out.wav", 2, "--score FILE"),
        ("--score kept.wav --render kept.wav", 2, "the file that is being played"),
        ("--score absent.osc --render out.wav", 1, "absent.osc"),
        ("--score kept.wav --sounds kept.wav --render out.wav", 1, "not a folder of sounds"),
        ("--osc 9000 --nodes 0", 2, "from 1 to 16384"),
    ];
    for (flags, status, cause) in refusals {
        let said = serve(flags).ends_with(status).text("stderr");
        assert!(said.contains(cause), "{flags}: {said}");
    }
}

fn read(packet: &[u8]) -> (String, Vec<OscType>) {
    let Ok((_, OscPacket::Message(it))) = rosc::decoder::decode_udp(packet) else {
        panic!("{packet:?}")
    };
    (it.addr, it.args)
}

#[test]
fn clients_get_their_own_replies_over_udp_and_tcp_and_their_performance_replays() {
    let port = free_port();
    let run = serve(&format!(
        "--osc {port} --nodes 8 --record out.wav --log-input take.log --stats stats.json"
    ));
    run.wait_for("stderr", &format!("127.0.0.1:{port} (UDP and TCP)"));
    let (udp, mut tcp) =
        (UdpSocket::bind("127.0.0.1:0").unwrap(), TcpStream::connect(("127.0.0.1", port)).unwrap());
    udp.connect(("127.0.0.1", port)).unwrap();
    udp.set_read_timeout(PATIENCE).and(tcp.set_read_timeout(PATIENCE)).unwrap();
    let from_udp = || {
        let mut packet = [0; 1024];
        let length = udp.recv(&mut packet).unwrap();
        read(&packet[..length])
    };
    let ints = |address: &str, ints: &[i32]| {
        (address.to_owned(), ints.iter().map(|&n| OscType::Int(n)).collect())
    };

    udp.send(&bundle(1, &(tone() + "; /node/free 8; /engine/time 5"))).unwrap();
    assert_eq!(from_udp().1[0], OscType::Int(1001));
    let [OscType::Double(seconds), OscType::Int(48_000), OscType::Int(5)] = from_udp().1[..] else {
        panic!()
    };
    tcp.write_all(&framed([bundle(
        (seconds + 0.25).to_bits(),
        "/node/tree/statistics 6; /node/free 1",
    )]))
    .unwrap();
    for expected in [ints("/node/tree/statistics", &[1, 1, 6]), ints("/node/ended", &[1])] {
        let mut length = [0; 4];
        tcp.read_exact(&mut length).unwrap();
        let mut packet = vec![0; u32::from_be_bytes(length) as usize];
        tcp.read_exact(&mut packet).unwrap();
        assert_eq!(read(&packet), expected);
    }
    assert_eq!(from_udp(), ints("/node/ended", &[1]));

    run.interrupt();
    let run = run.ends_with(0);
    assert_eq!(run.stats()["audio_heap_calls"], 0);
    assert_eq!(extent(&run)[0], (seconds * 48_000.0).round() as usize + 1);
    let again =
        serve(&format!("--nodes 8 --replay {} --render out.wav", run.path("take.log").display()));
    assert!(read_wav(&again.ends_with(0).path("out.wav")).1 == read_wav(&run.path("out.wav")).1);
}
