//! OSC over UDP. `rosc` decodes each message; bundles are opened here, so that nesting has a limit.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::thread;
use std::time::{Duration, Instant};

use rosc::{OscPacket, OscType};
use triveni_input::osc::{OscEvent, OscRequest};
use triveni_input::{Event, Feeder, OscArg, OscMessage, Request};
use triveni_vruta::LogLevel;

use crate::Ports;

/// How deeply bundles, and arrays, can nest.
const MAX_NESTING: usize = 16;
const MAX_PACKET: usize = 65_536;

/// A packet, or a part of a bundle, that is not OSC.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadPacket(String);

/// The sockets that a live piece has open.
pub struct OscPorts {
    feeder: Feeder,
    ports: Vec<u16>,
}

impl OscPorts {
    /// With nothing open yet.
    pub fn new(feeder: Feeder) -> Self {
        Self { feeder, ports: Vec::new() }
    }
}

impl Ports for OscPorts {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        let &Request::Osc(OscRequest::Listen(address)) = request else { return Ok(()) };
        let (port, mut feeder) = (address.port(), self.feeder.clone());
        if self.ports.contains(&port) {
            return Ok(());
        }
        let deliver = move |decoded| {
            match decoded {
                Ok(message) => {
                    feeder.happened(Event::Osc(OscEvent { port, message }), Instant::now())
                }
                Err(cause) => {
                    feeder.malformed(format_args!("a packet on port {port} is not OSC ({cause})"))
                }
            }
            true
        };
        listen(address, deliver)
            .map_err(|cause| format!("cannot listen for OSC on {address}: {cause}"))?;
        self.ports.push(port);
        self.feeder.say(LogLevel::Info, format_args!("listening for OSC on {address}"));
        Ok(())
    }
}

/// Opens a port, and calls `deliver` on a thread of its own for all that comes in, until `deliver`
/// returns false. A bad packet never ends the listening.
pub fn listen(
    address: SocketAddr,
    mut deliver: impl FnMut(Result<OscMessage, BadPacket>) -> bool + Send + 'static,
) -> io::Result<()> {
    let socket = UdpSocket::bind(address)?;
    thread::Builder::new().name(format!("triveni osc {}", address.port())).spawn(move || {
        let (mut packet, mut wanted) = (vec![0; MAX_PACKET], true);
        while wanted {
            match socket.recv(&mut packet) {
                Ok(length) => decode(&packet[..length], &mut |message| wanted &= deliver(message)),
                Err(_) => thread::sleep(Duration::from_millis(10)),
            }
        }
    })?;
    Ok(())
}

/// Gives each message in a packet, in order. Time tags are not looked at.
pub fn decode(packet: &[u8], each: &mut impl FnMut(Result<OscMessage, BadPacket>)) {
    decode_nested(packet, 0, each);
}

fn decode_nested(
    packet: &[u8],
    depth: usize,
    each: &mut impl FnMut(Result<OscMessage, BadPacket>),
) {
    let Some(bundle) = packet.strip_prefix(b"#bundle\0") else {
        return each(decode_message(packet));
    };
    if depth == MAX_NESTING {
        return each(Err(BadPacket(format!("bundles nest more than {MAX_NESTING} deep"))));
    }
    let mut rest = bundle.get(8..);
    while let Some(elements) = rest {
        if elements.is_empty() {
            return;
        }
        let split = elements
            .split_first_chunk()
            .and_then(|(size, body)| body.split_at_checked(u32::from_be_bytes(*size) as usize));
        rest = split.map(|(element, rest)| {
            decode_nested(element, depth + 1, each);
            rest
        });
    }
    each(Err(BadPacket("a bundle is cut short".into())));
}

fn decode_message(bytes: &[u8]) -> Result<OscMessage, BadPacket> {
    let bad = |cause: &str| BadPacket(cause.into());
    let length = bytes.iter().position(|&byte| byte == 0).filter(|_| bytes[0] == b'/');
    let length = length.ok_or_else(|| bad("it does not begin with an address"))?;
    if length > OscMessage::MAX_ADDRESS {
        return Err(bad("its address is longer than 1024 bytes"));
    }
    let tags = bytes.get((length + 1).next_multiple_of(4)..).unwrap_or_default();
    // Old senders leave the type tags out when there are no arguments.
    if tags.is_empty() {
        let address =
            str::from_utf8(&bytes[..length]).map_err(|_| bad("its address is not UTF-8"))?;
        return Ok(OscMessage::new(address, []));
    }
    let depths = tags.iter().take_while(|&&tag| tag != 0).scan(0usize, |depth, &tag| {
        *depth = (*depth + usize::from(tag == b'[')).saturating_sub(usize::from(tag == b']'));
        Some(*depth)
    });
    if depths.max() > Some(MAX_NESTING) {
        return Err(BadPacket(format!("arrays nest more than {MAX_NESTING} deep")));
    }
    match rosc::decoder::decode_udp(bytes) {
        Ok((_, OscPacket::Message(message))) => {
            Ok(OscMessage::new(message.addr, message.args.into_iter().map(convert)))
        }
        Ok(_) => Err(bad("it is not a message")),
        Err(error) => Err(BadPacket(error.to_string())),
    }
}

fn convert(arg: OscType) -> OscArg {
    match arg {
        OscType::Int(number) => OscArg::Int(number),
        OscType::Long(number) => OscArg::Long(number),
        OscType::Float(number) => OscArg::Float(number),
        OscType::Double(number) => OscArg::Double(number),
        OscType::Bool(truth) => OscArg::Bool(truth),
        OscType::String(text) => OscArg::Text(text),
        OscType::Blob(bytes) => OscArg::Blob(bytes),
        OscType::Char(c) => OscArg::Char(c),
        OscType::Color(c) => OscArg::Color([c.red, c.green, c.blue, c.alpha]),
        OscType::Midi(m) => OscArg::Midi([m.port, m.status, m.data1, m.data2]),
        OscType::Time(t) => OscArg::Time(u64::from(t.seconds) << 32 | u64::from(t.fractional)),
        OscType::Array(array) => OscArg::Array(array.content.into_iter().map(convert).collect()),
        OscType::Nil => OscArg::Nil,
        OscType::Inf => OscArg::Impulse,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn decoded(packet: &[u8]) -> Vec<Result<OscMessage, BadPacket>> {
        let mut all = Vec::new();
        decode(packet, &mut |message| all.push(message));
        all
    }

    fn bundle(elements: &[&[u8]]) -> Vec<u8> {
        let sized = elements.iter().flat_map(|e| [&(e.len() as u32).to_be_bytes()[..], e].concat());
        b"#bundle\0\0\0\0\0\0\0\0\x01".iter().copied().chain(sized).collect()
    }

    #[test]
    fn plain_and_odd_messages_are_delivered() {
        assert_eq!(decoded(b"/info\0\0\0"), [Ok(OscMessage::new("/info", []))]);
        let empty_text = OscMessage::new("/s", [OscArg::Text(String::new())]);
        assert_eq!(decoded(b"/s\0\0,s\0\0\0\0\0\0"), [Ok(empty_text)]);
        for length in 0..10usize {
            let mut packet =
                [b"/b\0\0,b\0\0", &(length as u32).to_be_bytes()[..], &vec![7; length]].concat();
            packet.resize(packet.len().next_multiple_of(4), 0);
            assert_eq!(
                decoded(&packet),
                [Ok(OscMessage::new("/b", [OscArg::Blob(vec![7; length])]))]
            );
        }
    }

    #[test]
    fn a_bad_element_costs_only_itself() {
        let packet = bundle(&[b"/a\0\0", &bundle(&[]), b"junk", &bundle(&[b"/b\0\0"])]);
        let addresses: Vec<_> =
            decoded(&packet).into_iter().map(|m| m.ok().map(|m| m.address().to_owned())).collect();
        assert_eq!(addresses, [Some("/a".into()), None, Some("/b".into())]);
        assert!(decoded(&packet[..packet.len() - 1]).last().unwrap().is_err());
    }

    #[test]
    fn deep_nesting_is_refused() {
        let bundles = (0..3000).fold(b"/a\0\0".to_vec(), |inner, _| bundle(&[&inner]));
        assert_eq!(decoded(&bundles), [Err(BadPacket("bundles nest more than 16 deep".into()))]);
        let arrays = format!("/a\0\0,{}{}\0\0\0", "[".repeat(30_000), "]".repeat(30_000));
        assert_eq!(
            decoded(arrays.as_bytes()),
            [Err(BadPacket("arrays nest more than 16 deep".into()))]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_damaged_bundle_is_always_accounted_for(damage: Vec<(prop::sample::Index, u8)>, cut in 17..80usize) {
            let mut packet = bundle(&[b"/a\0\0,ibs[h]\0\0\0\0\x01\0\0\0\x02xy\0\0text\0\0\0\0\0\0\0\0\0\0\0\x05"]);
            packet.truncate(cut);
            for (at, byte) in damage.into_iter().take(3) {
                *at.get_mut(&mut packet) = byte;
            }
            prop_assert!(!decoded(&packet).is_empty());
        }
    }
}
