//! From messages to a packet.

use rosc::{OscArray, OscBundle, OscColor, OscMidiMessage, OscPacket, OscTime, OscType};
use triveni_input::{OscArg, OscMessage};

use super::{BadPacket, TimeTag};

/// The packet of one message.
pub fn encode(message: &OscMessage) -> Result<Vec<u8>, BadPacket> {
    bytes(&packet(message)?)
}

/// The packet of a bundle.
pub fn encode_bundle(tag: TimeTag, messages: &[OscMessage]) -> Result<Vec<u8>, BadPacket> {
    let content = messages.iter().map(packet).collect::<Result<_, _>>()?;
    bytes(&OscPacket::Bundle(OscBundle { timetag: time(tag.0), content }))
}

fn bytes(packet: &OscPacket) -> Result<Vec<u8>, BadPacket> {
    rosc::encoder::encode(packet).map_err(|error| BadPacket(error.to_string()))
}

fn packet(message: &OscMessage) -> Result<OscPacket, BadPacket> {
    let address = message.address();
    if !address.starts_with('/') {
        return Err(BadPacket(format!("the address {address:?} must begin with a slash")));
    }
    Ok(OscPacket::Message(rosc::OscMessage { addr: text(address)?, args: all(message.args())? }))
}

/// A zero would end the string early, and what follows it would be read as other arguments.
fn text(text: &str) -> Result<String, BadPacket> {
    match text.contains('\0') {
        true => Err(BadPacket("OSC text cannot hold a zero byte; send it as a blob".into())),
        false => Ok(text.into()),
    }
}

fn time(ntp: u64) -> OscTime {
    OscTime { seconds: (ntp >> 32) as u32, fractional: ntp as u32 }
}

fn all(args: &[OscArg]) -> Result<Vec<OscType>, BadPacket> {
    args.iter().map(convert).collect()
}

fn convert(arg: &OscArg) -> Result<OscType, BadPacket> {
    Ok(match *arg {
        OscArg::Int(number) => OscType::Int(number),
        OscArg::Long(number) => OscType::Long(number),
        OscArg::Float(number) => OscType::Float(number),
        OscArg::Double(number) => OscType::Double(number),
        OscArg::Bool(truth) => OscType::Bool(truth),
        OscArg::Text(ref string) => OscType::String(text(string)?),
        OscArg::Blob(ref bytes) => OscType::Blob(bytes.clone()),
        OscArg::Char(c) => OscType::Char(c),
        OscArg::Color([red, green, blue, alpha]) => {
            OscType::Color(OscColor { red, green, blue, alpha })
        }
        OscArg::Midi([port, status, data1, data2]) => {
            OscType::Midi(OscMidiMessage { port, status, data1, data2 })
        }
        OscArg::Time(ntp) => OscType::Time(time(ntp)),
        OscArg::Array(ref args) => OscType::Array(OscArray { content: all(args)? }),
        OscArg::Nil => OscType::Nil,
        OscArg::Impulse => OscType::Inf,
        _ => return Err(BadPacket(format!("{arg} has no type tag"))),
    })
}
