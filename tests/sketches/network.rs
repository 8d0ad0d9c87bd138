//! Pieces that speak OSC and DMX. `PORT` is where one listens, and `TO` is where one sends.

use std::env::var;

use triveni::prelude::*;

/// Composes the piece of this name, if it is one of these.
pub fn compose(name: &str) -> Option<Result<()>> {
    Some(match name {
        "osc-printer" => printer(),
        "osc-udp" => caller(OscOut::udp),
        "osc-tcp" => caller(OscOut::tcp),
        "osc-slip" => caller(OscOut::slip),
        "osc-mistakes" => mistakes(),
        "art-net" => lamps(Universe::art_net),
        "sacn" => lamps(Universe::sacn),
        _ => return None,
    })
}

/// Prints all that comes, and answers `/ping`, and `/much` at great length.
fn printer() -> Result<()> {
    let osc = Osc::listen(var("PORT")?.parse()?)?;
    let mut messages = osc.all_messages();
    spawn(AUDIO, async move {
        while let Some(message) = messages.next().await {
            say!("{message}");
            if message.address() == "/ping" {
                message.reply("/pong", message.args());
            }
        }
    });
    let mut orders = osc.messages("/much");
    spawn(INPUT, async move {
        while let Some(order) = orders.next().await {
            (0..200).for_each(|_| order.reply("/much", OscArg::Blob(vec![0; 200_000])));
        }
    });
    Ok(())
}

/// Sends a message and a bundle ten times a second, and prints the answers.
fn caller(open: fn(&str) -> Result<OscOut, OscError>) -> Result<()> {
    let out = open(&var("TO")?)?;
    let mut replies = out.replies().all_messages();
    spawn(AUDIO, async move {
        for count in 0.. {
            out.send("/beat", (count, 0.5, "kick", true, 7i64));
            out.send_bundle(OscBundle::after(ms(50.0)).with("/low", count).with("/high", ()));
            ms(100.0).await;
        }
    });
    spawn(AUDIO, async move {
        while let Some(reply) = replies.next().await {
            say!("{reply}");
        }
    });
    Ok(())
}

fn mistakes() -> Result<()> {
    let out = OscOut::udp(&var("TO")?)?;
    for _ in 0..3 {
        out.send("beat", ());
        out.send("/text", "a\0b");
        out.send("/blob", OscArg::Blob(vec![0; 70_000]));
    }
    out.send("/fine", ());
    Ok(())
}

fn lamps(open: fn(&str, u16) -> Result<Universe, LightsError>) -> Result<()> {
    let lights = open(&var("TO")?, 0x1234)?;
    lights.set_priority(150);
    lights.set_source_name("Lamps");
    lights.set_color(1, [1.0, 0.2, 0.0]);
    lights.set_fine(511, 0.25);
    Ok(())
}
