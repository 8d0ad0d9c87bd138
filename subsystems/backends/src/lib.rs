//! The only code in Triveni that touches a device or a socket. Each backend is a feature.

#[cfg(feature = "hid")]
pub mod hid;
#[cfg(feature = "lights")]
pub mod lights;
#[cfg(feature = "midi")]
pub mod midi;
#[cfg(any(feature = "hid", feature = "serial"))]
mod naming;
#[cfg(feature = "osc")]
pub mod osc;
#[cfg(any(feature = "hid", feature = "serial"))]
mod outbox;
#[cfg(feature = "picture")]
pub mod picture;
pub mod seeking;
#[cfg(feature = "serial")]
pub mod serial;
pub mod sound;
#[cfg(feature = "picture")]
pub mod video;

use triveni_input::{Feeder, Request};

/// A backend that serves a live piece's requests of one kind.
pub trait Ports: Send {
    /// Serves a request if it is of its kind. It must not block: messages that are due wait behind it.
    /// An error at the start of a run ends it, so a device that is absent is not one.
    fn serve(&mut self, request: &Request) -> Result<(), String>;

    /// Ends the run: it leaves nothing sounding or lit, and waits only briefly for that to go out.
    fn close(&mut self) {}
}

/// The backend for a request, or the name of the feature that it needs.
pub fn ports_for(request: &Request, feeder: Feeder) -> Result<Box<dyn Ports>, &'static str> {
    macro_rules! backend {
        ($feature:literal, $new:path) => {{
            #[cfg(feature = $feature)]
            return Ok(Box::new($new(feeder)));
            #[cfg(not(feature = $feature))]
            {
                drop(feeder);
                Err($feature)
            }
        }};
    }
    match request {
        Request::Midi(_) => backend!("midi", midi::MidiPorts::new),
        Request::Osc(_) => backend!("osc", osc::OscPorts::new),
        Request::Hid(_) => backend!("hid", hid::HidPorts::new),
        Request::Serial(_) => backend!("serial", serial::SerialPorts::new),
        Request::Lights(_) => backend!("lights", lights::LightPorts::new),
        _ => Err("input"),
    }
}
