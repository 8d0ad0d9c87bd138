//! Listening for Open Sound Control. The host owns the sockets; this routes what they bring.

mod message;
mod pattern;

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use triveni_kriya::{Broadcast, Receiver};

pub use message::{OscArg, OscMessage};
pub use pattern::matches;

use crate::{MAX_PORTS, Request, Switchboard};

/// Why a piece cannot listen.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OscError {
    /// The port was 0.
    #[error("cannot listen for OSC on port 0; choose one from 1 to 65535")]
    NoPort,
    /// The piece listens on too many ports.
    #[error("cannot listen for OSC on more than {MAX_PORTS} ports")]
    TooManyPorts,
}

/// A port on which the piece listens for OSC over UDP.
///
/// The host opens the socket. If the port is taken, a live run that asked for it in `compose` ends
/// with an error before it makes a sound. An offline render opens no port, so nothing arrives.
#[derive(Clone)]
pub struct Osc {
    port: u16,
    switchboard: Arc<Switchboard>,
}

pub struct Route {
    port: u16,
    pattern: String,
    messages: Broadcast<OscMessage>,
}

impl Osc {
    /// Listens on a loopback port, which only programs on this machine can reach.
    #[track_caller]
    pub fn listen(port: u16) -> Result<Self, OscError> {
        let switchboard = Switchboard::current("Osc::listen");
        let address = SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        if port == 0 {
            return Err(OscError::NoPort);
        }
        if !switchboard.ports.iter().any(|known| *known == address) {
            if switchboard.ports.iter().count() >= MAX_PORTS {
                return Err(OscError::TooManyPorts);
            }
            switchboard
                .requests
                .push(Request::ListenOsc(address))
                .map_err(|_| OscError::TooManyPorts)?;
            switchboard.ports.find_or_add(|known| *known == address, || address);
        }
        Ok(Self { port, switchboard })
    }

    /// The messages whose address matches `pattern`.
    ///
    /// The wildcards `*`, `?`, `[a-z]`, `[!a-z]` and `{one,two}` work in the pattern and, as OSC
    /// specifies, in the sender's address. None of them matches a slash.
    ///
    /// # Panics
    /// If the pattern does not begin with a slash, leaves a bracket open, or is over 1,024 bytes.
    #[track_caller]
    pub fn messages(&self, pattern: &str) -> Receiver<OscMessage> {
        if let Err(cause) = pattern::check(pattern) {
            panic!("{pattern:?} is not an OSC address pattern: {cause}");
        }
        let port = self.port;
        let new = || Route { port, pattern: pattern.into(), messages: Broadcast::new() };
        let same = |route: &Route| route.port == port && route.pattern == pattern;
        self.switchboard.routes.find_or_add(same, new).messages.subscribe()
    }
}

impl std::fmt::Debug for Osc {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "OSC on port {}", self.port)
    }
}

impl Switchboard {
    pub(crate) fn route(&self, port: u16, message: &OscMessage) {
        let address = message.address();
        for route in self.routes.iter().filter(|route| route.port == port) {
            if matches(&route.pattern, address) || matches(address, &route.pattern) {
                route.messages.send(message.clone());
            }
        }
    }
}
