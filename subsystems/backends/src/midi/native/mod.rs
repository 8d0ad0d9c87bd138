//! The machine's own ports: ALSA's sequencer, CoreMIDI or Windows', or else JACK's.

#[cfg_attr(all(feature = "jack", unix), path = "jack.rs")]
mod driver;
#[cfg(feature = "sound")]
#[path = "../../sound/quiet.rs"]
#[allow(clippy::duplicate_mod, reason = "the same libraries print for MIDI as for sound")]
mod quiet;

#[cfg(unix)]
use midir::os::unix::{VirtualInput, VirtualOutput};
use midir::{InitError, MidiIO, MidiInput, MidiOutput};

use super::{Direction, Listed, Reading, Sink, System, Target, Writing};
use driver::Driver;

/// The client that has a piece's virtual ports.
const CLIENT: &str = "Triveni";
/// The client of the near end of each connection. ALSA and JACK list that as a port like any other,
/// and a piece that opened it would hear its own output, or another piece's twice.
const LINK: &str = "Triveni link";
const GONE: &str = "it has just gone";
#[cfg(not(unix))]
const NO_VIRTUAL: &str =
    "Windows has no virtual ports; make one with a loopback driver, and open that by name";

#[derive(Default)]
pub struct Native {
    driver: Driver,
    /// The clients that list ports, if the driver lets them be kept.
    listers: (Option<MidiInput>, Option<MidiOutput>),
    /// The piece's virtual ports, each with the direction in which it is listed.
    own: Vec<(Direction, String)>,
}

impl Native {
    fn client<T>(&self, new: fn(&str) -> Result<T, InitError>, name: &str) -> Result<T, String> {
        #[cfg(feature = "sound")]
        quiet::hush();
        self.driver.client(|| new(name).ok())
    }

    fn claim(&mut self, listed_as: Direction, name: &str) {
        if !self.own.iter().any(|own| (own.0, &*own.1) == (listed_as, name)) {
            self.own.push((listed_as, name.into()));
        }
    }

    fn is_own(&self, direction: Direction, name: &str) -> bool {
        // JACK numbers a client whose name is taken. CoreMIDI lists a port without its client.
        let port =
            name.strip_prefix(CLIENT).and_then(|it| it.split_once(':')).map_or(name, |it| it.1);
        name.starts_with(LINK) || self.own.iter().any(|own| (own.0, &*own.1) == (direction, port))
    }
}

impl System for Native {
    fn list(&mut self, direction: Direction) -> Result<Vec<Listed>, String> {
        let all: Vec<_> = match direction {
            Direction::Input => {
                let client =
                    self.listers.0.take().map_or_else(|| self.client(MidiInput::new, LINK), Ok)?;
                let all = ports(&client, midir::MidiInputPort::id).map(|it| it.0).collect();
                self.listers.0 = Driver::KEEPS_CLIENTS.then_some(client);
                all
            }
            Direction::Output => {
                let client =
                    self.listers.1.take().map_or_else(|| self.client(MidiOutput::new, LINK), Ok)?;
                let all = ports(&client, midir::MidiOutputPort::id).map(|it| it.0).collect();
                self.listers.1 = Driver::KEEPS_CLIENTS.then_some(client);
                all
            }
        };
        Ok(all.into_iter().filter(|it| !self.is_own(direction, &it.name)).collect())
    }

    fn read(&mut self, target: Target<'_>, mut sink: Sink) -> Result<Reading, String> {
        let callback = move |micros, bytes: &[u8], _: &mut ()| sink(micros, bytes);
        let connection = match target {
            Target::Listed(wanted) => {
                let client = self.client(MidiInput::new, LINK)?;
                let (_, port) = ports(&client, midir::MidiInputPort::id)
                    .find(|it| it.0 == *wanted)
                    .ok_or(GONE)?;
                client.connect(&port, "in", callback, ()).map_err(refusal)?
            }
            Target::Virtual(name) => {
                self.claim(Direction::Output, name);
                #[cfg(not(unix))]
                return Err(NO_VIRTUAL.into());
                #[cfg(unix)]
                self.client(MidiInput::new, CLIENT)?
                    .create_virtual(name, callback, ())
                    .map_err(refusal)?
            }
        };
        Ok(self.driver.reading(connection))
    }

    fn write(&mut self, target: Target<'_>) -> Result<Writing, String> {
        let connection = match target {
            Target::Listed(wanted) => {
                let client = self.client(MidiOutput::new, LINK)?;
                let (_, port) = ports(&client, midir::MidiOutputPort::id)
                    .find(|it| it.0 == *wanted)
                    .ok_or(GONE)?;
                client.connect(&port, "out").map_err(refusal)?
            }
            Target::Virtual(name) => {
                self.claim(Direction::Input, name);
                #[cfg(not(unix))]
                return Err(NO_VIRTUAL.into());
                #[cfg(unix)]
                self.client(MidiOutput::new, CLIENT)?.create_virtual(name).map_err(refusal)?
            }
        };
        Ok(self.driver.writing(connection))
    }
}

fn ports<C: MidiIO>(
    client: &C,
    id: fn(&C::Port) -> String,
) -> impl Iterator<Item = (Listed, C::Port)> {
    client.ports().into_iter().filter_map(move |port| {
        let (name, id) = (client.port_name(&port).ok()?, id(&port));
        // On ALSA a name ends with the port's address, which changes when it is plugged in again.
        let name = name.strip_suffix(&format!(" {id}")).unwrap_or(&name).to_owned();
        Some((Listed { name, id }, port))
    })
}

fn refusal<T>(error: midir::ConnectError<T>) -> String {
    format!("{error}; if another program has it to itself, close that")
}
