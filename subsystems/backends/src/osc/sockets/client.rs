//! Sending to a remote, and hearing what it answers. Names are looked up on its own thread.

use std::io::{self, ErrorKind, Write};
use std::net::{Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use triveni_input::osc::{OscPeer, OscRemote, OscTransport};
use triveni_vruta::LogLevel;

use super::outbox::{Closing, Outbox, Unsent, Waiting, outbox};
use super::udp::{MAX_DATAGRAM, Udp};
use super::{start, tcp};
use crate::osc::framing::MAX_PACKET;
use crate::osc::{Framing, Inbox};

const CONNECT_PATIENCE: Duration = Duration::from_secs(1);
const RETRY: Duration = Duration::from_millis(250);
/// How often an idle connection looks whether its reader has seen the end.
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// Of a run of connections that last less than this, only the first loss is said.
const BRIEF: Duration = Duration::from_secs(3);

/// A remote that is sent to until this is dropped or closed.
pub struct Client(Outbox);

impl Client {
    /// Starts to connect, and does so again after each loss. What is sent between tries is dropped:
    /// a burst of stale messages would be worse than none.
    pub fn open(remote: OscRemote, inbox: impl Inbox) -> io::Result<Self> {
        let is_udp = remote.transport == OscTransport::Udp;
        let (packets, waiting) = outbox(if is_udp { MAX_DATAGRAM } else { MAX_PACKET });
        let peer = Arc::new(OscPeer::Remote(remote.clone()));
        let mut link = Link { remote, peer, inbox, waiting, reached: None, is_absent: false };
        start(move || link.keep())?;
        Ok(Self(packets))
    }

    /// Sends a packet. It never waits.
    pub fn send(&self, packet: Vec<u8>) -> Result<(), Unsent> {
        self.0.add(packet, ())
    }

    /// Ends it. What is waiting is still sent.
    pub fn close(self) -> Closing {
        self.0.close()
    }
}

struct Link<I> {
    remote: OscRemote,
    peer: Arc<OscPeer>,
    inbox: I,
    waiting: Waiting,
    reached: Option<Instant>,
    /// Whether the last thing said was that it cannot be reached.
    is_absent: bool,
}

impl<I: Inbox> Link<I> {
    fn keep(&mut self) {
        let mut was_brief = false;
        while let Err(cause) = self.run() {
            let is_brief = self.reached.take().is_some_and(|when| when.elapsed() < BRIEF);
            if !(self.is_absent || is_brief && was_brief) {
                let text = format_args!(
                    "cannot send OSC to {}: {cause}; messages are dropped until it is there",
                    self.remote
                );
                self.inbox.tell(LogLevel::Warning, text);
                self.is_absent = true;
            }
            was_brief = is_brief;
            if !self.waiting.discard_for(RETRY) {
                return;
            }
        }
    }

    /// Sends until the outbox is closed, or something fails.
    fn run(&mut self) -> io::Result<()> {
        let endpoint = &self.remote.endpoint;
        let mut found: Vec<_> = (&*endpoint.host, endpoint.port).to_socket_addrs()?.collect();
        // Most OSC programs listen on IPv4 alone, and UDP cannot tell that nobody is there.
        found.sort_by_key(SocketAddr::is_ipv6);
        let nowhere = || io::Error::other("the name has no address");
        let framing = match self.remote.transport {
            OscTransport::Udp => return self.run_udp(*found.first().ok_or_else(nowhere)?),
            OscTransport::Tcp => Framing::Sized,
            OscTransport::Slip => Framing::Slip,
        };
        let connect = |to| TcpStream::connect_timeout(to, CONNECT_PATIENCE);
        let mut made = Err(nowhere());
        for to in &found {
            made = made.or_else(|_| connect(to));
        }
        let stream = Arc::new(made?);
        let ended = self.run_tcp(&stream, framing);
        _ = stream.shutdown(Shutdown::Both);
        ended
    }

    fn run_udp(&mut self, to: SocketAddr) -> io::Result<()> {
        let local = match to {
            _ if to.ip().is_loopback() => to.ip(),
            SocketAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            SocketAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let peer = self.peer.clone();
        // Some programs answer from another port than they listen on.
        let answerer = move |from: SocketAddr| (from.ip() == to.ip()).then(|| peer.clone());
        let mut udp = Udp::open((local, 0).into(), self.inbox.clone(), answerer)?;
        self.note_reached();
        while let Some((packet, ())) = self.waiting.next() {
            udp.send(&packet, to);
        }
        Ok(())
    }

    fn run_tcp(&mut self, stream: &Arc<TcpStream>, framing: Framing) -> io::Result<()> {
        // The system can give a socket the very port that it tries, which then answers itself.
        if stream.local_addr()? == stream.peer_addr()? {
            return Err(ErrorKind::ConnectionRefused.into());
        }
        tcp::prepare(stream)?;
        let (reading, peer, inbox) = (stream.clone(), self.peer.clone(), self.inbox.clone());
        let reader = start(move || tcp::read(&reading, &peer, &inbox, &OnceLock::new()))?;
        self.note_reached();
        while !reader.is_finished() {
            match self.waiting.next_within(LOOK_EVERY) {
                Ok((packet, ())) => {
                    (&**stream).write_all(&framing.frame(&packet)).map_err(plain)?
                }
                Err(RecvTimeoutError::Timeout) => (),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
        Err(io::Error::other("the connection was closed"))
    }

    fn note_reached(&mut self) {
        self.reached = Some(Instant::now());
        if std::mem::take(&mut self.is_absent) {
            self.inbox.tell(LogLevel::Info, format_args!("sending OSC to {}", self.remote));
        }
    }
}

fn plain(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::WouldBlock | ErrorKind::TimedOut => io::Error::other("it has stopped reading"),
        _ => error,
    }
}
