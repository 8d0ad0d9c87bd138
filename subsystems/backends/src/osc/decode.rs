//! From a packet to its messages. `rosc` reads each message; bundles are opened here, so that
//! nesting has a limit and a bad element costs only itself.

use std::borrow::Cow;

use rosc::{OscPacket, OscType};
use triveni_input::{OscArg, OscMessage};

use super::TimeTag;

/// How deeply bundles, and arrays, can nest.
const MAX_NESTING: usize = 16;
const MAX_ARGUMENTS: usize = 16_384;

/// A packet, or a part of one, that is not OSC.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadPacket(pub(super) String);

/// A message and the time that it is meant for, or what was wrong.
pub type Decoded<T = TimeTag> = Result<(T, OscMessage), BadPacket>;

/// Gives each message in a packet, in order. None is for an earlier time than the bundle around it.
pub fn decode(packet: &[u8], each: &mut impl FnMut(Decoded)) {
    decode_timed(packet, TimeTag::IMMEDIATE, &mut |outer, tag| Ok(outer.later(tag)), each);
}

/// The same with times of any kind. `time` gives a bundle's from the time around it and its own tag, or
/// the reason to skip it.
pub fn decode_timed<T: Copy>(
    packet: &[u8],
    outer: T,
    time: &mut impl FnMut(T, TimeTag) -> Result<T, String>,
    each: &mut impl FnMut(Decoded<T>),
) {
    decode_nested(packet, outer, 0, time, each);
}

fn decode_nested<T: Copy>(
    packet: &[u8],
    outer: T,
    depth: usize,
    time: &mut impl FnMut(T, TimeTag) -> Result<T, String>,
    each: &mut impl FnMut(Decoded<T>),
) {
    let Some(bundle) = packet.strip_prefix(b"#bundle\0") else {
        return each(decode_message(packet).map(|message| (outer, message)));
    };
    if depth == MAX_NESTING {
        return each(Err(BadPacket(format!("bundles nest more than {MAX_NESTING} deep"))));
    }
    let cut_short = || Err(BadPacket("a bundle is cut short".into()));
    let Some((tag, mut elements)) = bundle.split_first_chunk() else { return each(cut_short()) };
    let inner = match time(outer, TimeTag(u64::from_be_bytes(*tag))) {
        Ok(inner) => inner,
        Err(cause) => return each(Err(BadPacket(cause))),
    };
    while !elements.is_empty() {
        let split = elements
            .split_first_chunk()
            .and_then(|(size, body)| body.split_at_checked(u32::from_be_bytes(*size) as usize));
        let Some((element, rest)) = split else { return each(cut_short()) };
        decode_nested(element, inner, depth + 1, time, each);
        elements = rest;
    }
}

fn decode_message(bytes: &[u8]) -> Result<OscMessage, BadPacket> {
    let bad = |cause: &str| BadPacket(cause.into());
    let length = bytes.iter().position(|&byte| byte == 0).filter(|_| bytes[0] == b'/');
    let length = length.ok_or_else(|| bad("it does not begin with an address"))?;
    if length > OscMessage::MAX_ADDRESS {
        return Err(bad("its address is longer than 1024 bytes"));
    }
    let tags_at = (length + 1).next_multiple_of(4);
    let rest = bytes.get(tags_at..).unwrap_or_default();
    // Old senders leave the type tags out when there are no arguments.
    if rest.iter().all(|&byte| byte == 0) {
        let address =
            str::from_utf8(&bytes[..length]).map_err(|_| bad("its address is not UTF-8"))?;
        return Ok(OscMessage::new(address, []));
    }
    let tags = rest.split(|&byte| byte == 0).next().unwrap_or_default();
    check_tags(tags)?;
    // `rosc` does not know symbols, which are laid out as strings are.
    let mut bytes = Cow::from(bytes);
    for (at, _) in (tags_at..).zip(tags).filter(|&(_, &tag)| tag == b'S') {
        bytes.to_mut()[at] = b's';
    }
    match rosc::decoder::decode_udp(&bytes) {
        Ok((_, OscPacket::Message(message))) => {
            Ok(OscMessage::new(message.addr, message.args.into_iter().map(convert)))
        }
        _ => Err(bad("its arguments do not fit its type tags, or its text is not UTF-8")),
    }
}

fn check_tags(tags: &[u8]) -> Result<(), BadPacket> {
    let bad = |cause: String| Err(BadPacket(cause));
    let Some(tags) = tags.strip_prefix(b",") else { return bad("it has no type tags".into()) };
    let mut depth = 0;
    for &tag in tags {
        match tag {
            b'[' if depth == MAX_NESTING => {
                return bad(format!("arrays nest more than {MAX_NESTING} deep"));
            }
            b'[' => depth += 1,
            b']' if depth > 0 => depth -= 1,
            _ if b"ihfdTFsSbcrmtNI".contains(&tag) => (),
            _ => return bad(format!("it has the stray type tag `{}`", tag.escape_ascii())),
        }
    }
    match (depth, tags.len()) {
        (0, ..=MAX_ARGUMENTS) => Ok(()),
        (0, _) => bad(format!("it has more than {MAX_ARGUMENTS} arguments")),
        _ => bad("an array is not closed".into()),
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

    use super::super::{encode, encode_bundle};
    use super::*;

    fn decoded(packet: &[u8]) -> Vec<Result<OscMessage, BadPacket>> {
        let mut all = Vec::new();
        decode(packet, &mut |decoded| all.push(decoded.map(|(_, message)| message)));
        all
    }

    fn bundle(tag: u64, elements: &[&[u8]]) -> Vec<u8> {
        let sized = elements.iter().flat_map(|e| [&(e.len() as u32).to_be_bytes()[..], e].concat());
        b"#bundle\0".iter().copied().chain(tag.to_be_bytes()).chain(sized).collect()
    }

    #[test]
    fn symbols_are_text() {
        let texts = OscMessage::new("/S", ["S".into(), "".into()]);
        assert_eq!(decoded(b"/S\0\0,Ss\0S\0\0\0\0\0\0\0"), [Ok(texts)]);
    }

    #[test]
    fn a_bad_element_costs_only_itself() {
        let packet = bundle(1, &[b"/a\0\0", &bundle(1, &[]), b"junk", &bundle(1, &[b"/b\0\0"])]);
        let addresses: Vec<_> =
            decoded(&packet).into_iter().map(|m| m.ok().map(|m| m.address().to_owned())).collect();
        assert_eq!(addresses, [Some("/a".into()), None, Some("/b".into())]);
        assert!(decoded(&packet[..packet.len() - 1]).last().unwrap().is_err());
    }

    #[test]
    fn an_inner_bundle_is_never_for_an_earlier_time_than_the_outer() {
        let inner = [1, 400, 600].map(|tag| bundle(tag, &[b"/a\0\0"]));
        let mut tags = Vec::new();
        let packet = bundle(500, &inner.each_ref().map(Vec::as_slice));
        decode(&packet, &mut |decoded| tags.push(decoded.unwrap().0.0));
        assert_eq!(tags, [500, 500, 600]);
    }

    #[test]
    fn each_refusal_names_its_cause() {
        let tagged = |tags: &str| format!("/a\0\0{tags}\0\0\0\0").into_bytes();
        let deep = (0..3000).fold(b"/a\0\0".to_vec(), |inner, _| bundle(1, &[&inner]));
        let cases = [
            (deep, "bundles nest more than 16 deep"),
            (tagged(&format!(",{}", "[".repeat(30_000))), "arrays nest more than 16 deep"),
            (tagged(&format!(",{}", "N".repeat(30_000))), "it has more than 16384 arguments"),
            (tagged(",T[T"), "an array is not closed"),
            (tagged(",\x1b"), "it has the stray type tag `\\x1b`"),
            (tagged("abc"), "it has no type tags"),
            (Vec::new(), "it does not begin with an address"),
        ];
        for (packet, cause) in cases {
            assert_eq!(decoded(&packet), [Err(BadPacket(cause.into()))]);
        }
        assert!(decoded(b"/a\0\0,b\0\0\xff\xff\xff\xff")[0].is_err());
    }

    fn message() -> impl Strategy<Value = OscMessage> {
        let leaf = prop_oneof![
            any::<i32>().prop_map(OscArg::Int),
            any::<i64>().prop_map(OscArg::Long),
            any::<f32>().prop_map(OscArg::Float),
            any::<f64>().prop_map(OscArg::Double),
            any::<bool>().prop_map(OscArg::Bool),
            "\\PC{0,9}".prop_map(OscArg::Text),
            prop::collection::vec(any::<u8>(), 0..10).prop_map(OscArg::Blob),
            any::<char>().prop_map(OscArg::Char),
            any::<[u8; 4]>().prop_map(OscArg::Color),
            any::<[u8; 4]>().prop_map(OscArg::Midi),
            any::<u64>().prop_map(OscArg::Time),
            Just(OscArg::Nil),
            Just(OscArg::Impulse),
        ];
        let arg = leaf.prop_recursive(3, 12, 4, |arg| {
            prop::collection::vec(arg, 0..4).prop_map(OscArg::Array)
        });
        ("/[a-z/]{0,9}", prop::collection::vec(arg, 0..6))
            .prop_map(|(address, args)| OscMessage::new(address, args))
    }

    const STARTS: &[&[u8]] = &[b"", b"/", b"/a\0\0,", b"/a\0\0,bs\0", b"#bundle\0"];

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn what_is_encoded_is_decoded(messages in prop::collection::vec(message(), 1..4)) {
            prop_assert_eq!(decoded(&encode(&messages[0]).unwrap()), [Ok(messages[0].clone())]);
            let packet = encode_bundle(TimeTag::IMMEDIATE, &messages).unwrap();
            prop_assert_eq!(decoded(&packet), messages.into_iter().map(Ok).collect::<Vec<_>>());
        }

        #[test]
        fn arbitrary_bytes_are_always_accounted_for(
            start in prop::sample::select(STARTS),
            bytes in prop::collection::vec(prop_oneof![Just(0u8), any::<u8>()], 9..200),
        ) {
            prop_assert!(!decoded(&[start, &bytes].concat()).is_empty());
        }

        #[test]
        fn so_is_a_damaged_bundle(
            message in message(), damage: [(prop::sample::Index, u8); 3], cut in 17..120usize
        ) {
            let mut packet = encode_bundle(TimeTag::IMMEDIATE, &[message]).unwrap();
            packet.truncate(cut);
            for (at, byte) in damage {
                *at.get_mut(&mut packet) = byte;
            }
            prop_assert!(!decoded(&packet).is_empty());
        }
    }
}
