//! Against liblo's `oscsend` and `oscdump`, on loopback.
#![cfg(feature = "osc")]

use crate::*;

#[test]
fn every_type_that_oscsend_has_arrives_over_udp_and_tcp() {
    let (mut command, port) = (example("osc-printer"), free_port());
    command.env("PORT", port.to_string());
    let run = Run::start(command, "--stats stats.json");
    run.wait_for("stderr", "(UDP and TCP)");
    for transport in ["udp", "tcp"] {
        let (url, address) =
            (format!("osc.{transport}://127.0.0.1:{port}"), format!("/{transport}"));
        let values = ["ihfdsScmTFNI", "1", "2", "0.5", "0.25", "text", "symbol", "x", "00903c64"];
        tool("oscsend", &[&[&*url, &address][..], &values].concat());
        let shown = r#"1 2 0.5 0.25 "text" "symbol" 'x' <MIDI 00 90 3c 64> true false nil impulse"#;
        run.wait_for("stdout", &format!("{address} {shown}\n"));
    }
    run.interrupt();
    assert_eq!(run.ends_with(0).stats()["bad_packets"], 0);
}

#[test]
fn oscdump_reads_messages_and_bundles_over_udp_and_both_framings() {
    for (piece, transport) in [("osc-udp", "udp"), ("osc-tcp", "tcp"), ("osc-slip", "tcp")] {
        let port = free_port();
        let dump = Run::start(Command::new("oscdump"), &format!("-L osc.{transport}://:{port}"));
        let mut command = example(piece);
        command.env("TO", format!("127.0.0.1:{port}"));
        let run = Run::start(command, "");
        for line in [" /beat ifsTh ", " 0.500000 \"kick\" #T 7\n", " /low i ", " /high \n"] {
            dump.wait_for("stdout", line);
        }
        run.interrupt();
        run.ends_with(0);
    }
}
