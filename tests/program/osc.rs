//! OSC through real sockets, on loopback.
#![cfg(all(target_os = "linux", feature = "osc"))]

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::time::{Duration, SystemTime};

use rosc::{OscPacket, OscType};

use crate::headless::headless;
use crate::*;

const PATIENCE: Option<Duration> = Some(Duration::from_secs(90));
const PING: &[u8] = b"/ping\0\0\0,i\0\0\0\0\xc0\xdb";
const PONG: &[u8] = b"/pong\0\0\0,i\0\0\0\0\xc0\xdb";

fn port_free_for_both() -> u16 {
    let is_free = |&port: &u16| TcpListener::bind(("127.0.0.1", port)).is_ok();
    eventually(|| Some(free_port()).filter(is_free)).unwrap()
}

/// A piece that prints what comes, and its port.
fn printer() -> (Run, u16) {
    let (mut command, port) = (headless("osc-printer"), port_free_for_both());
    command.env("PORT", port.to_string());
    let run = Run::start(command, "--stats stats.json");
    run.wait_for("stderr", &format!("listening for OSC on 127.0.0.1:{port} (UDP and TCP)"));
    (run, port)
}

fn sender(name: &str, port: u16) -> Run {
    let mut command = headless(name);
    command.env("TO", format!("127.0.0.1:{port}"));
    Run::start(command, "")
}

fn udp() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(PATIENCE).unwrap();
    socket
}

fn connect(port: u16) -> TcpStream {
    let stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    stream.set_read_timeout(PATIENCE).unwrap();
    stream.set_nodelay(true).unwrap();
    stream
}

fn sized(packet: &[u8]) -> Vec<u8> {
    [&(packet.len() as u32).to_be_bytes(), packet].concat()
}

fn bundle(elements: &[&[u8]]) -> Vec<u8> {
    let head = b"#bundle\0\0\0\0\0\0\0\0\x01".iter().copied();
    head.chain(elements.iter().flat_map(|element| sized(element))).collect()
}

fn blob(length: usize) -> Vec<u8> {
    let mut packet = [&b"/b\0\0,b\0\0"[..], &sized(&vec![7; length])].concat();
    packet.resize(packet.len().next_multiple_of(4), 0);
    packet
}

#[track_caller]
fn expect(mut stream: &TcpStream, bytes: &[u8]) {
    let mut got = vec![0; bytes.len()];
    stream.read_exact(&mut got).unwrap();
    assert_eq!(got, bytes);
}

#[track_caller]
fn ping(mut stream: &TcpStream) {
    stream.write_all(&sized(PING)).unwrap();
    expect(stream, &sized(PONG));
}

#[track_caller]
fn expect_closed(mut stream: TcpStream) {
    let read = stream.read(&mut [0]).map_err(|error| error.kind());
    assert!(matches!(read, Ok(0) | Err(std::io::ErrorKind::ConnectionReset)), "{read:?}");
}

fn end(run: Run) -> Run {
    run.interrupt();
    run.ends_with(0)
}

#[test]
fn odd_packets_are_all_delivered_and_bad_ones_counted_on_both_transports() {
    let mut packets: Vec<_> = (0..10).chain([60_000]).map(blob).collect();
    packets.extend([&b"/info\0\0\0"[..], b"junk", b"/s\0\0,s\0\0\0\0\0\0"].map(Vec::from));
    packets.extend([bundle(&[]), b"/cut\0\0\0\0,i\0\0".into()]);
    packets.push(bundle(&[&bundle(&[b"/inner\0\0", &bundle(&[])]), b"/outer\0\0"]));
    let mut lines: String =
        (0..10).map(|n| format!("/b <{n} bytes{}>\n", " 07".repeat(n))).collect();
    lines += &format!("/b <60000 bytes{} ...>\n/info\n/s \"\"\n/inner\n/outer\n", " 07".repeat(16));

    let ((run, port), socket) = (printer(), udp());
    packets.iter().for_each(|packet| _ = socket.send_to(packet, ("127.0.0.1", port)).unwrap());
    run.wait_for("stdout", &lines);
    let mut stream = connect(port);
    packets.iter().for_each(|packet| stream.write_all(&sized(packet)).unwrap());
    run.wait_for("stdout", &lines.repeat(2));
    let run = end(run);
    assert_eq!(run.stats()["bad_packets"], 4);
    assert_eq!(run.text("stderr").matches("is not OSC").count(), 1);
}

#[test]
fn a_reply_goes_back_the_way_that_the_message_came() {
    let ((_run, port), socket, mut packet) = (printer(), udp(), [0; 16]);
    socket.send_to(PING, ("127.0.0.1", port)).unwrap();
    assert_eq!((socket.recv_from(&mut packet).unwrap().1.port(), &packet[..]), (port, PONG));
    ping(&connect(port));
    let mut slip = connect(port);
    for byte in b"\xc0/ping\0\0\0,i\0\0\0\0\xdb\xdc\xdb\xdd\xc0" {
        slip.write_all(&[*byte]).unwrap();
    }
    expect(&slip, b"\xc0/pong\0\0\0,i\0\0\0\0\xdb\xdc\xdb\xdd\xc0");
}

#[test]
fn a_peer_that_stalls_or_talks_nonsense_holds_up_nobody() {
    let (run, port) = printer();
    let [mut halfway, mut deaf, mut huge, mut stranger] = [(); 4].map(|()| connect(port));
    halfway.write_all(&sized(PING)[..9]).unwrap();
    deaf.write_all(&sized(b"/much\0\0\0")).unwrap();
    huge.write_all(&[0, 0xff, 0xff, 0xff]).unwrap();
    stranger.write_all(b"hello\n").unwrap();
    [huge, stranger].into_iter().for_each(expect_closed);
    run.wait_for("stderr", "over TCP: it is not keeping up");
    ping(&connect(port));
    halfway.write_all(&sized(PING)[9..]).unwrap();
    expect(&halfway, &sized(PONG));
    assert_eq!(end(run).stats()["bad_packets"], 2);
}

#[test]
fn connections_are_bounded_and_a_place_that_is_left_is_given_again() {
    let (run, port) = printer();
    let mut open: Vec<_> = (0..64).map(|_| connect(port)).collect();
    expect_closed(connect(port));
    run.wait_for("stderr", "is refused: 64 are open already");
    let last = open.pop().unwrap();
    ping(&last);
    last.shutdown(std::net::Shutdown::Write).unwrap();
    expect_closed(last);
    ping(&connect(port));
}

#[test]
fn udp_goes_on_if_only_the_tcp_port_is_taken() {
    let taken = eventually(|| TcpListener::bind(("127.0.0.1", free_port())).ok()).unwrap();
    let (mut command, address) = (headless("osc-printer"), taken.local_addr().unwrap());
    command.env("PORT", address.port().to_string());
    let run = Run::start(command, "");
    run.wait_for("stderr", "takes OSC over UDP only");
    udp().send_to(b"/a\0\0", address).unwrap();
    run.wait_for("stdout", "/a\n");
}

#[test]
fn a_piece_sends_messages_and_tagged_bundles_and_hears_the_answers() {
    let (socket, began, mut bytes) = (udp(), SystemTime::now(), [0; 200]);
    let run = sender("osc-udp", socket.local_addr().unwrap().port());
    let mut next = || {
        let (length, from) = socket.recv_from(&mut bytes).unwrap();
        (rosc::decoder::decode_udp(&bytes[..length]).unwrap().1, from)
    };
    let (OscPacket::Message(beat), from) = next() else { panic!("not a message") };
    let args = [0.into(), 0.5f32.into(), "kick".into(), true.into(), OscType::Long(7)];
    assert_eq!((&*beat.addr, &beat.args[..]), ("/beat", &args[..]));
    let (OscPacket::Bundle(bundle), _) = next() else { panic!("not a bundle") };
    let latest = SystemTime::now() + Duration::from_millis(200);
    assert!(
        bundle.content.len() == 2 && (began..latest).contains(&SystemTime::from(bundle.timetag))
    );
    socket.send_to(b"/done\0\0\0", from).unwrap();
    run.wait_for("stdout", "/done\n");
}

#[test]
fn a_tcp_client_waits_for_its_server_and_comes_back_after_a_loss() {
    let forms = [("osc-tcp", &sized(b"/done\0\0\0")[..]), ("osc-slip", b"\xc0/done\0\0\0\xc0")];
    for (name, answer) in forms {
        let address = std::net::SocketAddr::from(([127, 0, 0, 1], port_free_for_both()));
        let run = sender(name, address.port());
        run.wait_for("stderr", "messages are dropped until it is there");
        let listener = eventually(|| TcpListener::bind(address).ok()).unwrap();
        listener.set_nonblocking(true).unwrap();
        for round in 1..=2 {
            let (mut stream, _) = eventually(|| listener.accept().ok()).unwrap();
            stream.set_read_timeout(PATIENCE).unwrap();
            let mut first = [0; 120];
            stream.read_exact(&mut first).unwrap();
            assert!(first[0] == answer[0] && first.windows(5).any(|bytes| bytes == b"/beat"));
            stream.write_all(answer).unwrap();
            run.wait_for("stdout", &"/done\n".repeat(round));
        }
        assert!(end(run).text("stderr").contains(&format!("sending OSC to {address}")));
    }
}

#[test]
fn what_cannot_be_sent_is_named_once_and_the_rest_goes() {
    let (socket, mut packet) = (udp(), [0; 12]);
    let run = sender("osc-mistakes", socket.local_addr().unwrap().port());
    socket.recv(&mut packet).unwrap();
    assert_eq!(&packet, b"/fine\0\0\0,\0\0\0");
    let said = end(run).text("stderr");
    for cause in ["\"beat\" must begin with a slash", "a zero byte", "larger than 65507 bytes"] {
        assert_eq!(said.matches(cause).count(), 1, "{said}");
    }
}
