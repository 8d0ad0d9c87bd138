//! One TCP connection, whichever end made it.

use std::io::{self, ErrorKind, Read};
use std::net::TcpStream;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use triveni_input::osc::OscPeer;

use crate::osc::{BadPacket, Deframer, Framing, Inbox, Moment};

/// A peer that takes no byte for this long, when there is no more room for them, is given up.
const WRITE_PATIENCE: Duration = Duration::from_secs(5);
/// When the system begins to ask whether a silent peer is still there, and how often.
const PROBE_AFTER: Duration = Duration::from_secs(5);
const PROBE_EVERY: Duration = Duration::from_secs(2);

pub fn prepare(stream: &TcpStream) -> io::Result<()> {
    let probes = TcpKeepalive::new().with_time(PROBE_AFTER).with_interval(PROBE_EVERY);
    SockRef::from(stream).set_tcp_keepalive(&probes)?;
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(WRITE_PATIENCE))
}

/// Reads packets until the connection ends, or stops making sense. `framing` is set before the
/// first is handed over.
pub fn read(
    mut stream: &TcpStream,
    peer: &Arc<OscPeer>,
    inbox: &impl Inbox,
    framing: &OnceLock<Framing>,
) {
    let (mut deframer, mut bytes) = (Deframer::default(), [0; 16 << 10]);
    loop {
        let length = match stream.read(&mut bytes) {
            Ok(length @ 1..) => length,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            _ => break,
        };
        let now = Moment::now();
        if let Some(found) = Framing::of_first(bytes[0]) {
            framing.get_or_init(|| found);
        }
        let fed = deframer.feed(&bytes[..length], &mut |packet| match packet {
            Ok(packet) => inbox.take(packet, peer, now),
            Err(cause) => inbox.skip(&cause, peer),
        });
        if let Err(cause) = fed {
            return inbox.skip(&BadPacket(format!("{cause}, so the connection is closed")), peer);
        }
    }
    if deframer.is_within_packet() {
        inbox.skip(&BadPacket("the connection ended in the middle of it".into()), peer);
    }
}
