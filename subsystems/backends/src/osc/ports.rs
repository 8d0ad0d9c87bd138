//! Serving a piece's requests.

use std::collections::{HashMap, HashSet};
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use triveni_input::osc::{OscPacket, OscPeer, OscRemote, OscRequest};
use triveni_input::{Feeder, Request};
use triveni_vruta::LogLevel;

use super::{BadPacket, Client, EngineInbox, Moment, Server, TimeTag, Unsent};
use super::{encode, encode_bundle};
use crate::Ports;

/// How long the end of a run waits for the last packets to go.
const CLOSE_PATIENCE: Duration = Duration::from_millis(300);
/// How many different faults in sending are said.
const MOST_COMPLAINTS: usize = 32;

/// The sockets that a live piece has open.
pub struct OscPorts {
    feeder: Feeder,
    /// Each with whether it keeps packets whole.
    servers: HashMap<SocketAddr, (Server, bool)>,
    clients: HashMap<OscRemote, Client>,
    said: HashSet<String>,
}

impl OscPorts {
    /// With nothing open yet.
    pub fn new(feeder: Feeder) -> Self {
        Self { feeder, servers: HashMap::new(), clients: HashMap::new(), said: HashSet::new() }
    }

    fn listen(&mut self, address: SocketAddr, is_whole: bool) -> Result<(), String> {
        let covers = |open: &SocketAddr| {
            open.port() == address.port() && (*open == address || open.ip().is_unspecified())
        };
        if let Some((_, (_, was_whole))) = self.servers.iter().find(|(open, _)| covers(open)) {
            let clash =
                || format!("a server needs {address} to itself; give other OSC another port");
            return if *was_whole == is_whole { Ok(()) } else { Err(clash()) };
        }
        let inbox = if is_whole { EngineInbox::of_server } else { EngineInbox::new };
        let inbox = inbox(self.feeder.clone());
        let server = Server::open(address, inbox).map_err(|cause| {
            let remedy = match cause.kind() {
                ErrorKind::AddrNotAvailable => "give an address that this machine has",
                ErrorKind::AddrInUse => "choose another port, or stop what listens there",
                _ => "choose another port",
            };
            format!("cannot listen for OSC on {address}: {cause}; {remedy}")
        })?;
        let transports = if server.has_tcp() { "UDP and TCP" } else { "UDP" };
        let text = format_args!("listening for OSC on {address} ({transports})");
        self.feeder.say(LogLevel::Info, text);
        self.servers.insert(address, (server, is_whole));
        Ok(())
    }

    fn connect(&mut self, remote: &OscRemote) -> Result<(), String> {
        if !self.clients.contains_key(remote) {
            let client = Client::open(remote.clone(), EngineInbox::new(self.feeder.clone()))
                .map_err(|cause| format!("cannot start a thread for OSC to {remote}: {cause}"))?;
            self.clients.insert(remote.clone(), client);
        }
        Ok(())
    }

    fn send(&mut self, to: &OscPeer, packet: &OscPacket) {
        let sent = bytes_of(packet).map(|bytes| match to {
            OscPeer::Udp { local, .. } | OscPeer::Tcp { local, .. } => {
                self.servers.get(local).ok_or(Unsent::Gone)?.0.send(bytes, to)
            }
            OscPeer::Remote(remote) => self.clients.get(remote).ok_or(Unsent::Gone)?.send(bytes),
        });
        let complaint = match sent {
            // Many senders hang up without waiting for an answer.
            Ok(Ok(()) | Err(Unsent::Gone)) => return,
            Ok(Err(cause)) => format!("cannot send OSC to {to}: {cause}"),
            Err(cause) => format!("cannot send OSC to {to}: {cause}"),
        };
        if self.said.len() < MOST_COMPLAINTS && !self.said.contains(&complaint) {
            self.feeder.say(LogLevel::Warning, &complaint);
            self.said.insert(complaint);
        }
    }
}

fn bytes_of(packet: &OscPacket) -> Result<Vec<u8>, BadPacket> {
    match packet {
        OscPacket::Message(message) => encode(message),
        OscPacket::Bundle(None, messages) => encode_bundle(TimeTag::IMMEDIATE, messages),
        OscPacket::Bundle(Some(tag), messages) => {
            let now = Moment::now();
            encode_bundle(TimeTag::at(tag.heard_at(now.instant), now), messages)
        }
    }
}

impl Ports for OscPorts {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        match request {
            Request::Osc(OscRequest::Listen(address)) => self.listen(*address, false)?,
            Request::Osc(OscRequest::Serve(address)) => self.listen(*address, true)?,
            Request::Osc(OscRequest::Connect(remote)) => self.connect(remote)?,
            Request::Osc(OscRequest::Send { to, packet }) => self.send(to, packet),
            _ => (),
        }
        Ok(())
    }

    fn close(&mut self) {
        let servers = self.servers.drain().flat_map(|(_, (server, _))| server.close());
        let closing: Vec<_> =
            servers.chain(self.clients.drain().map(|(_, it)| it.close())).collect();
        let deadline = Instant::now() + CLOSE_PATIENCE;
        closing.into_iter().for_each(|socket| socket.wait(deadline));
    }
}
