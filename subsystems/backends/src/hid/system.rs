//! What is needed of the operating system, so that tests can stand in for it.

use std::io;
use std::time::Duration;

/// A device that is there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listed {
    /// Its maker and its product.
    pub name: String,
    /// Its vendor's id and its product's.
    pub ids: (u16, u16),
    /// Its serial number, which can be empty.
    pub serial: String,
    /// Where the system has it.
    pub path: String,
    /// What it says that it is, such as `gamepad` or `mouse`.
    pub kinds: Vec<&'static str>,
}

impl Listed {
    /// All that it can be chosen by, with its name first.
    pub fn names(&self) -> Vec<String> {
        let ids = format!("{:04x}:{:04x}", self.ids.0, self.ids.1);
        let names = [&*self.name, &ids, &self.path, &self.serial].into_iter();
        names
            .chain(self.kinds.iter().copied())
            .filter(|it| !it.is_empty())
            .map(Into::into)
            .collect()
    }
}

/// Where devices are found.
pub trait System: Send + Sync {
    /// The devices that are there now.
    fn list(&self) -> io::Result<Vec<Listed>>;

    /// Opens one. A lack of permission is [`io::ErrorKind::PermissionDenied`].
    fn open(&self, device: &Listed) -> io::Result<Box<dyn Device>>;
}

/// An open device. What is written, and every feature report, begins with an id, which can be 0.
pub trait Device {
    /// Its report descriptor.
    fn descriptor(&mut self) -> io::Result<Vec<u8>>;

    /// Reads one input report, or gives 0 if none comes in time. An error means that it has gone.
    fn read(&mut self, report: &mut [u8], longest: Duration) -> io::Result<usize>;

    /// Sends an output report.
    fn write(&mut self, report: &[u8]) -> io::Result<()>;

    /// Sets a feature report.
    fn set_feature(&mut self, report: &[u8]) -> io::Result<()>;

    /// Fills in the feature report whose id is in the first byte, and gives its length with that.
    fn get_feature(&mut self, report: &mut [u8]) -> io::Result<usize>;
}
