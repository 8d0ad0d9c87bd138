//! Listening for Open Sound Control. The host owns the sockets; this routes what they bring.

mod display;
mod endpoint;
mod message;
mod pattern;

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use triveni_kriya::Receiver;

pub use endpoint::Endpoint;
pub use message::{OscArg, OscMessage};
pub(crate) use pattern::matches;

use crate::backlog::Pressure;
use crate::switchboard::MAX_OPEN;
use crate::{Event, Request, Switchboard, listen};

/// What a host uses.
pub mod host {
    pub use super::{Endpoint, OscEvent, OscRequest};
}

/// All that a composer uses.
pub mod prelude {
    pub use super::{Osc, OscArg, OscError, OscMessage};
}

/// What a piece asks of its host.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum OscRequest {
    /// Listen here, and hand what comes over as [`Event::Osc`].
    Listen(SocketAddr),
}

/// An OSC message that came in on a local port.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OscEvent {
    /// The port that was being listened on.
    pub port: u16,
    /// The message.
    pub message: OscMessage,
}

impl OscEvent {
    pub(crate) fn pressure(&self) -> Pressure {
        Pressure::Plain
    }

    pub(crate) fn weight(&self) -> usize {
        0
    }
}

/// Why a piece cannot listen.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OscError {
    /// The port was 0.
    #[error("cannot listen for OSC on port 0; choose one from 1 to 65535")]
    NoPort,
    /// The piece listens on too many ports.
    #[error("cannot listen for OSC on more than {MAX_OPEN} ports and devices")]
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

impl Osc {
    /// Listens on a loopback port, which only programs on this machine can reach.
    #[track_caller]
    pub fn listen(port: u16) -> Result<Self, OscError> {
        let switchboard = Switchboard::current("Osc::listen");
        let address = SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        if port == 0 {
            return Err(OscError::NoPort);
        }
        let request = Request::Osc(OscRequest::Listen(address));
        switchboard.open(&format!("OSC {address}"), request).map_err(|_| OscError::TooManyPorts)?;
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
        let (port, pattern) = (self.port, pattern.to_owned());
        listen::stream(self.switchboard.runtime(), move |event, outlet| {
            let Event::Osc(osc) = event else { return };
            let address = osc.message.address();
            if osc.port == port && (matches(&pattern, address) || matches(address, &pattern)) {
                outlet.send(osc.message.clone(), osc.pressure());
            }
        })
    }
}

impl std::fmt::Debug for Osc {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "OSC on port {}", self.port)
    }
}
