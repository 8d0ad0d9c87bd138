//! Reading the arguments of commands, and the options of synths and resources.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use triveni_input::OscArg;
use triveni_vruta::DomainContext;

use crate::error::{LOGIC, ServerError};
use crate::files::{Allowance, Folder};

/// A list of arguments, with their names for errors.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub kind: &'static str,
    pub names: &'a [&'a str],
    pub values: &'a [OscArg],
}

impl<'a> Arguments<'a> {
    pub fn wrong(self, index: usize, expected: &str) -> ServerError {
        let name = self.names.get(index).map(|name| format!(" ({name})")).unwrap_or_default();
        let found = if index < self.values.len() { "must be" } else { "is missing: give" };
        ServerError::argument(format!("{} {index}{name} {found} {expected}", self.kind))
    }

    fn number(self, index: usize) -> Option<f64> {
        match *self.values.get(index)? {
            OscArg::Int(number) => Some(number.into()),
            OscArg::Long(number) => Some(number as f64),
            OscArg::Float(number) => Some(number.into()),
            OscArg::Double(number) => Some(number),
            OscArg::Bool(truth) => Some(truth.into()),
            _ => None,
        }
    }

    pub fn int(self, index: usize) -> Result<i64, ServerError> {
        let number = self.number(index).filter(|number| number.is_finite());
        number.map(|number| number as i64).ok_or_else(|| self.wrong(index, "a whole number"))
    }

    pub fn float(self, index: usize) -> Result<f32, ServerError> {
        let number = self.number(index).map(|number| number as f32);
        number.filter(|it| it.is_finite()).ok_or_else(|| self.wrong(index, "a finite number"))
    }

    pub fn text(self, index: usize) -> Result<&'a str, ServerError> {
        match self.values.get(index) {
            Some(OscArg::Text(text)) => Ok(text),
            _ => Err(self.wrong(index, "a string")),
        }
    }

    /// One that is left out is empty.
    pub fn array(self, index: usize) -> Result<&'a [OscArg], ServerError> {
        match self.values.get(index) {
            Some(OscArg::Array(values)) => Ok(values),
            None => Ok(&[]),
            _ => Err(self.wrong(index, "an array, with the type tags [ and ]")),
        }
    }
}

/// The options that a client gave for a synth or a resource, counted from 0. Each method's error
/// says which is missing or wrong, so pass it on with `?`.
#[derive(Clone)]
pub struct ServerOptions {
    pub(crate) names: &'static [&'static str],
    pub(crate) values: Arc<[OscArg]>,
    pub(crate) folder: Arc<Folder>,
    /// What is loaded for this synth or resource counts against this.
    pub(crate) allowance: Arc<Allowance>,
}

impl ServerOptions {
    /// All of them, as they came.
    pub fn all(&self) -> &[OscArg] {
        &self.values
    }

    /// A number of any type, with its fraction cut off.
    pub fn int(&self, index: usize) -> Result<i64, ServerError> {
        self.arguments().int(index)
    }

    /// A finite number of any type.
    pub fn float(&self, index: usize) -> Result<f32, ServerError> {
        self.arguments().float(index)
    }

    /// A string.
    pub fn text(&self, index: usize) -> Result<&str, ServerError> {
        self.arguments().text(index)
    }

    /// A string that names a file under the server's [folder](crate::ServerSetup::sounds). This looks at
    /// the disk, so it is refused in a synth's definition: load files in a resource type.
    pub fn file(&self, index: usize) -> Result<PathBuf, ServerError> {
        if DomainContext::try_current(|_| ()).is_some() {
            return Err(ServerError::new(LOGIC, "only a resource type can look for a file"));
        }
        self.folder.find(self.text(index)?)
    }

    /// A whole number that may be left out.
    pub(crate) fn optional(&self, index: usize) -> Result<Option<i64>, ServerError> {
        (index < self.values.len()).then(|| self.int(index)).transpose()
    }

    pub(crate) fn arguments(&self) -> Arguments<'_> {
        Arguments { kind: "option", names: self.names, values: &self.values }
    }
}

impl fmt::Debug for ServerOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.all()).finish()
    }
}
