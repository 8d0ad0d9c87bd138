//! For a server, which reads whole packets and answers them without waiting to be heard.

use std::net::SocketAddr;
use std::sync::Arc;

use super::input::open_port;
use super::{OscError, OscMessage, OscPacket, OscPeer, OscRequest};
use crate::{Request, Switchboard};

/// Has the host hand over the packets that come to this address.
pub fn open(switchboard: &Switchboard, address: SocketAddr) -> Result<(), OscError> {
    open_port(switchboard, address, OscRequest::Serve)
}

/// Sends a message as soon as the host can.
pub fn answer(switchboard: &Switchboard, to: Arc<OscPeer>, message: OscMessage) {
    switchboard.ask(Request::Osc(OscRequest::Send { to, packet: OscPacket::Message(message) }));
}
