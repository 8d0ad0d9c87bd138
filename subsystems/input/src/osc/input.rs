//! Listening: streams of messages, and their arguments as nodes.

use std::fmt;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use triveni_kriya::Receiver;

use super::{OscError, OscEvent, OscMessage, OscPeer, OscRequest, matches, pattern, pressure};
use crate::node::Travel;
use crate::{Event, InputNode, Request, Switchboard, listen};

/// Where OSC comes in: a port that takes both UDP and TCP, or an [`OscOut`](super::OscOut)'s replies.
///
/// The host opens the socket. If the port is taken, a live run that asked for it in `compose` ends
/// with an error before it makes a sound. An offline render opens no port, so nothing arrives.
///
/// ```
/// # use {triveni_input::*, triveni_nodes::*, triveni_vruta::*};
/// # fn compose() -> Result<(), OscError> {
/// let osc = Osc::listen(9000)?;
/// saw(55.0).lowpass(osc.node("/cutoff", 0).exp_range(200.0, 8000.0), 2.0).play();
/// let mut taps = osc.messages("/tap/*");
/// spawn(AUDIO, async move {
///     while let Some(tap) = taps.next().await {
///         (click() * tap.float(0).unwrap_or(1.0)).play();
///     }
/// });
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Osc {
    pub(super) origin: Origin,
    pub(super) switchboard: Arc<Switchboard>,
}

#[derive(Clone)]
pub(super) enum Origin {
    Port(u16),
    Replies(Arc<OscPeer>),
}

impl Osc {
    /// Listens on a loopback port, which only programs on this machine can reach.
    #[track_caller]
    pub fn listen(port: u16) -> Result<Self, OscError> {
        Self::open((Ipv4Addr::LOCALHOST, port).into())
    }

    /// Listens on one of this machine's addresses, as in `192.168.1.5:9000`, or on all of them, as in
    /// `0.0.0.0:9000`. OSC has no passwords: whoever can reach the port can play the piece.
    #[track_caller]
    pub fn listen_on(address: &str) -> Result<Self, OscError> {
        Self::open(address.parse().map_err(|_| OscError::ListenAddress(address.into()))?)
    }

    #[track_caller]
    fn open(address: SocketAddr) -> Result<Self, OscError> {
        let switchboard = Switchboard::current("Osc::listen");
        open_port(&switchboard, address, OscRequest::Listen)?;
        Ok(Self { origin: Origin::Port(address.port()), switchboard })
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
        self.stream(Filter::new(self, Some(pattern)))
    }

    /// Every message, whatever its address.
    pub fn all_messages(&self) -> Receiver<OscMessage> {
        self.stream(Filter::new(self, None))
    }

    /// The argument at `index`, from 0, of the messages that match a [pattern](Self::messages). It can
    /// be of any numeric type. It is taken to run from 0 to 1, unless [`InputNode::expecting`] says
    /// otherwise.
    #[track_caller]
    pub fn node(&self, pattern: &str, index: usize) -> InputNode {
        self.argument(pattern, index, Travel::FADER)
    }

    /// The same for a button: it is pressed while above 0, and its signal is not smoothed.
    #[track_caller]
    pub fn button(&self, pattern: &str, index: usize) -> InputNode {
        self.argument(pattern, index, Travel::SWITCH)
    }

    fn stream(&self, filter: Filter) -> Receiver<OscMessage> {
        listen::stream(self.switchboard.runtime(), move |event, outlet| {
            if let Some(OscEvent { port, message }) = filter.pass(event).cloned() {
                let pressure = pressure::of(port, &message);
                outlet.send(message, pressure);
            }
        })
    }

    #[track_caller]
    fn argument(&self, pattern: &str, index: usize, travel: Travel) -> InputNode {
        let filter = Filter::new(self, Some(pattern));
        let key = format!("argument {index} of {pattern:?} in {self:?}");
        let pick = move |event: &Event| filter.pass(event)?.message.float(index);
        InputNode::new(&self.switchboard, &key, travel, pick)
    }
}

pub(super) fn open_port(
    switchboard: &Switchboard,
    address: SocketAddr,
    request: fn(SocketAddr) -> OscRequest,
) -> Result<(), OscError> {
    if address.port() == 0 {
        return Err(OscError::NoPort);
    }
    let request = Request::Osc(request(address));
    switchboard.open(&format!("{request:?}"), request).map_err(|_| OscError::TooManyPorts)
}

struct Filter {
    origin: Origin,
    pattern: Option<String>,
}

impl Filter {
    #[track_caller]
    fn new(osc: &Osc, pattern: Option<&str>) -> Self {
        if let Some(pattern) = pattern
            && let Err(cause) = pattern::check(pattern)
        {
            panic!("{pattern:?} is not an OSC address pattern: {cause}");
        }
        Self { origin: osc.origin.clone(), pattern: pattern.map(String::from) }
    }

    fn pass<'a>(&self, event: &'a Event) -> Option<&'a OscEvent> {
        let Event::Osc(osc) = event else { return None };
        let is_ours = match &self.origin {
            Origin::Port(port) => osc.port == *port,
            Origin::Replies(peer) => osc.message.peer() == Some(peer),
        };
        let address = osc.message.address();
        let fits = |pattern| matches(pattern, address) || matches(address, pattern);
        (is_ours && self.pattern.as_deref().is_none_or(fits)).then_some(osc)
    }
}

impl fmt::Debug for Osc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.origin {
            Origin::Port(port) => write!(f, "OSC on port {port}"),
            Origin::Replies(peer) => write!(f, "OSC from {peer}"),
        }
    }
}
