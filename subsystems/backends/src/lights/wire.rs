//! The socket of one universe.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::time::{Duration, Instant};

use socket2::SockRef;
use triveni_input::lights::{DmxLine, DmxRoute};
use triveni_vruta::LogLevel;

/// How long after a failure it tries a new socket, and looks the name up again.
const RETRY: Duration = Duration::from_millis(500);
/// How many routers a multicast packet may cross.
const MULTICAST_HOPS: u32 = 8;

/// A socket that is opened again after a failure. It says when it fails, and when it recovers.
pub struct Wire<F> {
    line: DmxLine,
    say: F,
    open: Option<(UdpSocket, SocketAddr)>,
    failed: Option<Instant>,
}

impl<F: FnMut(LogLevel, String)> Wire<F> {
    pub fn new(line: DmxLine, say: F) -> Self {
        Self { line, say, open: None, failed: None }
    }

    pub fn send(&mut self, packet: &[u8]) {
        if self.failed.is_some_and(|when| when.elapsed() < RETRY) {
            return;
        }
        let Self { line, say, open, failed } = self;
        let sent = open.take().map_or_else(|| socket_for(line), Ok).and_then(|(socket, to)| {
            socket.send_to(packet, to)?;
            Ok((socket, to))
        });
        match (&sent, &failed) {
            (Ok(_), Some(_)) => say(LogLevel::Info, format!("{line} goes out again")),
            (Err(cause), None) => {
                let remedy = match (cause.kind(), &line.route) {
                    (ErrorKind::PermissionDenied, DmxRoute::ArtNet(_)) => {
                        "a broadcast address needs `Universe::art_net_broadcast`"
                    }
                    _ => "check the address and the network",
                };
                say(
                    LogLevel::Warning,
                    format!("cannot send {line}: {cause}; {remedy}; it keeps trying"),
                );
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_is_said_once_and_so_is_the_recovery() {
        let node = UdpSocket::bind("127.0.0.1:0").unwrap();
        let line =
            DmxLine { route: DmxRoute::ArtNet(node.local_addr().unwrap().into()), universe: 3 };
        let mut said = Vec::new();
        let mut wire = Wire::new(line.clone(), |_, text| said.push(text));
        let too_large = vec![0; 70_000];
        for packet in [&too_large[..], &too_large, b"one", b"two"] {
            wire.failed = wire.failed.map(|when| when - RETRY);
            wire.send(packet);
        }
        assert!(
            said.len() == 2 && said[0].starts_with(&format!("cannot send {line}: ")),
            "{said:?}"
        );
        assert_eq!(said[1], format!("{line} goes out again"));
        let mut packet = [0; 3];
        node.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        node.recv(&mut packet).unwrap();
        assert_eq!(&packet, b"one");
    }
}
