//! What passes between a piece and the host that owns its sockets.

use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use triveni_vruta::Runtime;

use super::{Endpoint, OscMessage, pressure};
use crate::backlog::Pressure;

/// What a piece asks of its host.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OscRequest {
    /// Listen here, and hand what comes over as [`Event::Osc`](crate::Event::Osc).
    Listen(SocketAddr),
    /// Get ready to send there, and hand over what comes back.
    Connect(OscRemote),
    /// Send a packet.
    Send {
        /// A remote that has been connected, or a message's sender.
        to: Arc<OscPeer>,
        /// What to send.
        packet: OscPacket,
    },
    /// Listen here, and hand over each packet whole, as [`Event::OscBytes`](crate::Event::OscBytes).
    Serve(SocketAddr),
}

/// An OSC packet for a server, as it came in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OscBytes {
    /// Who sent it, and to which port.
    pub from: Arc<OscPeer>,
    /// The packet.
    pub bytes: Vec<u8>,
}

/// An OSC message that came in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OscEvent {
    /// The port that was being listened on, or 0 for an answer from an [`OscRemote`].
    pub port: u16,
    /// The message.
    pub message: OscMessage,
}

impl OscEvent {
    pub(crate) fn pressure(&self) -> Pressure {
        pressure::of(self.port, &self.message)
    }

    pub(crate) fn weight(&self) -> usize {
        self.message.weight()
    }
}

/// The other end of an exchange.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum OscPeer {
    /// One that sent a datagram to the piece.
    Udp {
        /// Where the piece listens.
        local: SocketAddr,
        /// Where it came from.
        from: SocketAddr,
    },
    /// One that connected to the piece.
    Tcp {
        /// Where the piece listens.
        local: SocketAddr,
        /// Where it connected from.
        from: SocketAddr,
    },
    /// One that the piece sends to of its own accord.
    Remote(OscRemote),
}

/// Somewhere that a piece sends to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct OscRemote {
    /// Where it is.
    pub endpoint: Endpoint,
    /// How packets get there.
    pub transport: OscTransport,
}

/// How OSC packets travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum OscTransport {
    /// One to a datagram.
    Udp,
    /// Over TCP, each after its size, as in OSC 1.0.
    Tcp,
    /// Over TCP, in SLIP frames, as in OSC 1.1.
    Slip,
}

/// What goes out as one packet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum OscPacket {
    /// A message by itself.
    Message(OscMessage),
    /// A bundle. With no tag, it is to be acted on at once.
    Bundle(Option<OscTag>, Vec<OscMessage>),
}

/// The sample for which a bundle is meant. It becomes a time of day only as the bundle leaves.
#[derive(Clone)]
pub struct OscTag {
    pub(super) runtime: Arc<Runtime>,
    pub(super) sample: u64,
}

impl OscTag {
    /// When its sample is heard, by the sound device's clock as that stands. It is no earlier than a
    /// second before `now`.
    pub fn heard_at(&self, now: Instant) -> Instant {
        let before = now.checked_sub(Duration::from_secs(1)).unwrap_or(now);
        self.runtime.heard().time_until(self.sample, before).map_or(now, |wait| before + wait)
    }
}

/// Only the sample passes from one engine to another, whose clocks are the same.
impl Serialize for OscTag {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.sample.serialize(to)
    }
}

impl<'a> Deserialize<'a> for OscTag {
    fn deserialize<D: serde::Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        let no_engine = || serde::de::Error::custom("a time tag needs an engine");
        let sample = u64::deserialize(from)?;
        Ok(Self { runtime: Runtime::try_current().ok_or_else(no_engine)?, sample })
    }
}

impl PartialEq for OscTag {
    fn eq(&self, other: &Self) -> bool {
        self.sample == other.sample
    }
}

impl fmt::Debug for OscTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sample {}", self.sample)
    }
}

impl fmt::Display for OscRemote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let transport = match self.transport {
            OscTransport::Udp => "UDP",
            OscTransport::Tcp => "TCP",
            OscTransport::Slip => "TCP with SLIP",
        };
        write!(f, "{} over {transport}", self.endpoint)
    }
}

impl OscPeer {
    /// The port that the piece listens to it on, or 0 for a remote.
    pub fn port(&self) -> u16 {
        match self {
            Self::Udp { local, .. } | Self::Tcp { local, .. } => local.port(),
            Self::Remote(_) => 0,
        }
    }
}

impl fmt::Display for OscPeer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Udp { from, .. } => write!(f, "{from} over UDP"),
            Self::Tcp { from, .. } => write!(f, "{from} over TCP"),
            Self::Remote(remote) => remote.fmt(f),
        }
    }
}
