//! Art-Net and sACN on loopback, byte for byte.
#![cfg(all(target_os = "linux", feature = "lights"))]

use std::net::UdpSocket;
use std::time::Duration;

use crate::headless::headless;
use crate::*;

fn start(name: &str, flags: &str) -> (Run, UdpSocket) {
    let (mut command, node) = (headless(name), UdpSocket::bind("127.0.0.1:0").unwrap());
    command.env("TO", format!("localhost:{}", node.local_addr().unwrap().port()));
    node.set_read_timeout(Some(Duration::from_secs(90))).unwrap();
    (Run::start(command, flags), node)
}

fn next(node: &UdpSocket) -> Option<Vec<u8>> {
    let mut packet = [0; 1000];
    node.recv(&mut packet).ok().map(|length| packet[..length].to_vec())
}

/// All of a run's packets. It is ended after the fourth, which is the first to keep the levels alive.
fn packets(name: &str) -> Vec<Vec<u8>> {
    let (run, node) = start(name, "");
    let mut packets: Vec<_> = (0..4).map(|_| next(&node).unwrap()).collect();
    run.interrupt();
    let said = run.ends_with(0).text("stderr");
    assert!(
        said.contains("universe 4660 to localhost:") && !said.contains("cannot send"),
        "{said}"
    );
    node.set_nonblocking(true).unwrap();
    packets.extend(std::iter::from_fn(|| next(&node)));
    packets
}

fn levels(is_lit: bool) -> Vec<u8> {
    if is_lit { [&[255, 51][..], &[0; 508], &[0x40, 0]].concat() } else { vec![0; 512] }
}

#[test]
fn art_net_is_numbered_kept_alive_and_left_dark() {
    let packets = packets("art-net");
    assert!(packets.len() >= 7);
    for (index, packet) in packets.iter().enumerate() {
        let sequence = index as u8 + 1;
        assert_eq!(packet[..8], *b"Art-Net\0");
        assert_eq!(packet[8..18], [0x00, 0x50, 0, 14, sequence, 0, 0x34, 0x12, 2, 0]);
        assert_eq!(packet[18..], levels(index < packets.len() - 3));
    }
}

#[test]
fn sacn_is_too_and_its_stream_is_terminated() {
    let (other_run, packets) = (packets("sacn"), packets("sacn"));
    let cid = &packets[0][22..38];
    assert!(packets.len() >= 10 && cid != &other_run[0][22..38] && cid[6] >> 4 == 4);
    for (index, packet) in packets.iter().enumerate() {
        let (sequence, left) = (index as u8 + 1, packets.len() - index);
        assert_eq!(packet[..22], *b"\0\x10\0\0ASC-E1.17\0\0\0\x72\x6e\0\0\0\x04");
        assert_eq!(packet[22..44], [cid, &[0x72, 0x58, 0, 0, 0, 2]].concat());
        assert_eq!(packet[44..108], [&b"Lamps"[..], &[0; 59]].concat());
        let options = if left <= 3 { 0x40 } else { 0 };
        assert_eq!(packet[108..115], [150, 0, 0, sequence, options, 0x12, 0x34]);
        assert_eq!(packet[115..126], [0x72, 0x0b, 2, 0xa1, 0, 0, 0, 1, 2, 1, 0]);
        assert_eq!(packet[126..], levels(left > 6));
    }
}

#[test]
fn a_render_sends_nothing() {
    for name in ["sacn", "osc-udp"] {
        let (run, node) = start(name, "--render out.wav --seconds 1");
        run.ends_with(0);
        node.set_nonblocking(true).unwrap();
        assert_eq!(next(&node), None);
    }
}
