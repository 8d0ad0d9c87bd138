//! What is needed of the operating system, so that tests can stand in for it.

use std::io::{self, Read, Write};

use triveni_input::Dtr;

/// A port that is there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listed {
    /// Where the system has it, such as `/dev/ttyACM0` or `COM3`.
    pub path: String,
    /// Its maker and its product, which can be empty.
    pub product: String,
    /// Its vendor's id and its product's, if it is on USB.
    pub ids: Option<(u16, u16)>,
    /// Its serial number, which can be empty.
    pub serial: String,
}

impl Listed {
    /// All that it can be chosen by, with its name first.
    pub fn names(&self) -> Vec<String> {
        let Self { path, product, serial, .. } = self.clone();
        let ids = self.ids.map(|(vendor, product)| format!("{vendor:04x}:{product:04x}"));
        let name = if product.is_empty() { path.clone() } else { format!("{product} ({path})") };
        // On its own, so that `ttyACM1` is a whole name, and wins over a part of `ttyACM10`.
        let file = path.rsplit('/').next().unwrap_or_default().to_owned();
        let names = [name, product, path, file, ids.unwrap_or_default(), serial];
        names.into_iter().filter(|name| !name.is_empty()).collect()
    }
}

/// Where ports are found.
pub trait System: Send + Sync {
    /// The ports that are there now.
    fn list(&self) -> io::Result<Vec<Listed>>;

    /// Whether there is something at this path, listed or not.
    fn exists(&self, path: &str) -> bool;

    /// Opens one. One that another program has is [`io::ErrorKind::ResourceBusy`].
    fn open(&self, path: &str, baud: u32, dtr: Dtr) -> io::Result<Wire>;
}

/// An open port. Each half gives [`io::ErrorKind::TimedOut`] after a tenth of a second in which
/// nothing passes. Any other error from `reader`, or its end, means that the port has gone.
pub struct Wire {
    /// What comes from the board.
    pub reader: Box<dyn Read + Send>,
    /// What goes to it.
    pub writer: Box<dyn Write + Send>,
}
