//! Sending messages and bundles.

use std::fmt;
use std::sync::Arc;

use triveni_vruta::{Span, now};

use super::input::Origin;
use super::{Endpoint, Osc, OscArgs, OscError, OscMessage};
use super::{OscPacket, OscPeer, OscRemote, OscRequest, OscTag, OscTransport};
use crate::{Request, Switchboard};

/// Somewhere to send OSC, given as `host:port`.
///
/// Each message leaves when the sound of the task that sent it is heard. Sending never waits, on any
/// thread. A receiver that is absent is not an error: what is sent meanwhile is dropped. An offline
/// render sends nothing.
///
/// ```
/// # use {triveni_input::*, triveni_vruta::*};
/// # fn compose() -> Result<(), OscError> {
/// let visuals = OscOut::udp("localhost:9001")?;
/// spawn(AUDIO, async move {
///     for count in 0.. {
///         visuals.send("/beat", (count, 0.8, "kick"));
///         beats(1.0).await;
///     }
/// });
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct OscOut {
    peer: Arc<OscPeer>,
    switchboard: Arc<Switchboard>,
}

impl OscOut {
    /// Sends over UDP, as most programs expect.
    #[track_caller]
    pub fn udp(address: &str) -> Result<Self, OscError> {
        Self::open(address, OscTransport::Udp)
    }

    /// Sends over TCP, with each packet after its size, as in OSC 1.0. It connects when it can, and
    /// again whenever the connection is lost.
    #[track_caller]
    pub fn tcp(address: &str) -> Result<Self, OscError> {
        Self::open(address, OscTransport::Tcp)
    }

    /// The same with SLIP frames, as in OSC 1.1.
    #[track_caller]
    pub fn slip(address: &str) -> Result<Self, OscError> {
        Self::open(address, OscTransport::Slip)
    }

    #[track_caller]
    fn open(address: &str, transport: OscTransport) -> Result<Self, OscError> {
        let endpoint = Endpoint::parse(address, None)
            .map_err(|cause| OscError::SendAddress { address: address.into(), cause })?;
        let (remote, switchboard) =
            (OscRemote { endpoint, transport }, Switchboard::current("OscOut"));
        let request = Request::Osc(OscRequest::Connect(remote.clone()));
        switchboard
            .open(&format!("OSC to {remote}"), request)
            .map_err(|_| OscError::TooManyPorts)?;
        Ok(Self { peer: Arc::new(OscPeer::Remote(remote)), switchboard })
    }

    /// Sends a message. See [`OscArgs`] for what it can carry.
    pub fn send(&self, address: &str, args: impl OscArgs) {
        self.post(OscPacket::Message(OscMessage::new(address, args.into_args())));
    }

    /// Sends a bundle.
    #[track_caller]
    pub fn send_bundle(&self, bundle: OscBundle) {
        let runtime = self.switchboard.runtime().clone();
        let tag = bundle.after.map(|span| OscTag { runtime, sample: (now() + span).samples() });
        self.post(OscPacket::Bundle(tag, bundle.messages));
    }

    /// What the receiver sends back to the socket that this sends from.
    pub fn replies(&self) -> Osc {
        Osc { origin: Origin::Replies(self.peer.clone()), switchboard: self.switchboard.clone() }
    }

    fn post(&self, packet: OscPacket) {
        self.switchboard.send(Request::Osc(OscRequest::Send { to: self.peer.clone(), packet }));
    }
}

impl fmt::Debug for OscOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "OSC to {}", self.peer)
    }
}

/// Messages that go in one packet, for the receiver to act on together.
///
/// ```
/// # use {triveni_input::*, triveni_vruta::*};
/// # fn task(synth: OscOut) {
/// synth.send_bundle(OscBundle::after(ms(50.0)).with("/note", 60).with("/note", 67));
/// # }
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct OscBundle {
    after: Option<Span>,
    messages: Vec<OscMessage>,
}

impl OscBundle {
    /// One to be acted on as it arrives.
    pub fn new() -> Self {
        Self::default()
    }

    /// One whose time tag is this long after the instant of the task that sends it. A receiver that
    /// honours tags then keeps time however the network wavers.
    pub fn after(span: Span) -> Self {
        Self { after: Some(span), messages: Vec::new() }
    }

    /// Adds a message.
    pub fn with(mut self, address: &str, args: impl OscArgs) -> Self {
        self.messages.push(OscMessage::new(address, args.into_args()));
        self
    }
}
