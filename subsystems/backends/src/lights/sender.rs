//! The thread and the socket of one universe.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use socket2::SockRef;
use triveni_input::Feeder;
use triveni_input::lights::{DmxFrame, DmxLine, DmxRoute};
use triveni_vruta::LogLevel;

use super::stream::{CYCLE, Stream};

/// How long after a failure it tries a new socket, and looks the name up again.
const RETRY: Duration = Duration::from_millis(500);
/// How many routers a multicast packet may cross.
const MULTICAST_HOPS: u32 = 8;

pub struct Sender {
    /// Only the newest frame waits.
    newest: Arc<Mutex<Option<DmxFrame>>>,
    bell: SyncSender<()>,
    ended: Receiver<()>,
}

impl Sender {
    pub fn start(line: DmxLine, cid: [u8; 16], feeder: Feeder) -> io::Result<Self> {
        let ((bell, rung), (ending, ended)) = (mpsc::sync_channel(1), mpsc::channel());
        let sender = Self { newest: Arc::default(), bell, ended };
        let newest = sender.newest.clone();
        feeder.say(LogLevel::Info, format_args!("sending {line}"));
        thread::Builder::new().name("triveni dmx".into()).spawn(move || {
            let take = || newest.lock().unwrap_or_else(PoisonError::into_inner).take();
            let mut wire = Wire { line, feeder, open: None, failed: None };
            let Some(first) = rung.recv().ok().and_then(|()| take()) else { return };
            let (mut stream, mut due) = (Stream::new(cid, first), Instant::now());
            loop {
                if due <= Instant::now() {
                    let (packet, wait) = stream.next();
                    wire.send(&packet);
                    due = Instant::now() + wait;
                }
                let heard = rung.recv_timeout(due.saturating_duration_since(Instant::now()));
                if heard == Err(RecvTimeoutError::Disconnected) {
                    break;
                }
                if let Some(frame) = take() {
                    stream.show(frame);
                    due = Instant::now();
                }
            }
            for packet in stream.end() {
                thread::sleep(CYCLE);
                wire.send(&packet);
            }
            drop(ending);
        })?;
        Ok(sender)
    }

    pub fn show(&self, frame: DmxFrame) {
        *self.newest.lock().unwrap_or_else(PoisonError::into_inner) = Some(frame);
        _ = self.bell.try_send(());
    }

    /// Has the lights go dark. What it gives hangs up when that is done.
    pub fn end(self) -> Receiver<()> {
        self.ended
    }
}

/// A socket that is opened again after a failure. It says when it fails, and when it recovers.
struct Wire {
    line: DmxLine,
    feeder: Feeder,
    open: Option<(UdpSocket, SocketAddr)>,
    failed: Option<Instant>,
}

impl Wire {
    fn send(&mut self, packet: &[u8]) {
        if self.failed.is_some_and(|when| when.elapsed() < RETRY) {
            return;
        }
        let Self { line, feeder, open, failed } = self;
        let sent = open.take().map_or_else(|| socket_for(line), Ok).and_then(|(socket, to)| {
            socket.send_to(packet, to)?;
            Ok((socket, to))
        });
        match (&sent, &failed) {
            (Ok(_), Some(_)) => feeder.say(LogLevel::Info, format_args!("{line} goes out again")),
            (Err(cause), None) => {
                let remedy = match (cause.kind(), &line.route) {
                    (ErrorKind::PermissionDenied, DmxRoute::ArtNet(_)) => {
                        "a broadcast address needs `Universe::art_net_broadcast`"
                    }
                    _ => "check the address and the network",
                };
                let text = format_args!("cannot send {line}: {cause}; {remedy}; it keeps trying");
                feeder.say(LogLevel::Warning, text);
            }
            _ => (),
        }
        (*failed, *open) = (sent.is_err().then(Instant::now), sent.ok());
    }
}

fn socket_for(line: &DmxLine) -> io::Result<(UdpSocket, SocketAddr)> {
    let destination = line.destination();
    let is_multicast = matches!(line.route, DmxRoute::SacnMulticast(_));
    let found = (&*destination.host, destination.port).to_socket_addrs()?;
    let to = found
        .filter(|to| to.ip().is_multicast() == is_multicast)
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or_else(|| io::Error::other("it is not the address of one device"))?;
    let socket = UdpSocket::bind(match to {
        _ if to.ip().is_loopback() => (to.ip(), 0),
        SocketAddr::V4(_) => (Ipv4Addr::UNSPECIFIED.into(), 0),
        SocketAddr::V6(_) => (Ipv6Addr::UNSPECIFIED.into(), 0),
    })?;
    match line.route {
        DmxRoute::ArtNetBroadcast(_) => socket.set_broadcast(true)?,
        DmxRoute::SacnMulticast(interface) => {
            SockRef::from(&socket).set_multicast_if_v4(&interface)?;
            socket.set_multicast_ttl_v4(MULTICAST_HOPS)?;
        }
        DmxRoute::ArtNet(_) | DmxRoute::Sacn(_) => (),
    }
    Ok((socket, to))
}
