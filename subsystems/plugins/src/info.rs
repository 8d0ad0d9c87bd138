//! What a plugin says of itself.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A plugin, as its file lists it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PluginInfo {
    /// What tells it from every other, such as `com.zamaudio.ZamComp`.
    pub id: String,
    /// Its name.
    pub name: String,
    /// Who made it.
    pub vendor: String,
    /// Its version.
    pub version: String,
    /// CLAP's words for what it is, such as `instrument` or `compressor`.
    pub features: Vec<String>,
}

/// What is known of a plugin once it has been activated.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PluginDetails {
    /// The channels of each audio input. The first is the main one, and the second the sidechain.
    pub inputs: Vec<usize>,
    /// The channels of each audio output. The first is the one that is heard.
    pub outputs: Vec<usize>,
    /// Whether it takes notes.
    pub takes_notes: bool,
    /// Its latency in samples, as it was loaded.
    pub latency: u32,
    /// Its parameters.
    pub params: Vec<ParamInfo>,
}

/// One of a plugin's parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ParamInfo {
    /// The plugin's number for it.
    pub id: u32,
    /// A name that no other parameter of the plugin has.
    pub name: String,
    /// Its lowest value.
    pub min: f64,
    /// Its highest value.
    pub max: f64,
    /// Its value as the plugin was loaded.
    pub initial: f64,
    /// Whether it takes only whole numbers.
    pub is_stepped: bool,
    /// Whether only the plugin moves it, as with a meter.
    pub is_read_only: bool,
}

impl ParamInfo {
    /// The nearest value that it takes.
    pub(crate) fn fit(&self, value: f32) -> f64 {
        let value = f64::from(if self.is_stepped { value.round() } else { value });
        value.max(self.min).min(self.max)
    }
}

/// Its range and its first value.
impl fmt::Display for ParamInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [min, max, initial] = [self.min, self.max, self.initial].map(|it| it as f32);
        write!(f, "{min} to {max}")?;
        f.write_str(if self.is_stepped { " in whole numbers" } else { "" })?;
        if self.is_read_only {
            f.write_str(", read-only")
        } else {
            write!(f, ", at first {initial}")
        }
    }
}
