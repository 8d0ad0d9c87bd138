//! Named parameters that can be set from outside the piece.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde::{Deserialize, Serialize};
use triveni_nodes::{Param, param};
use triveni_vruta::{AppendList, DomainContext, LogLevel, log, ms};

use crate::backlog::Pressure;
use crate::{Event, OscMessage, Switchboard, osc};

/// What a host uses.
pub mod host {
    pub use super::{ControlError, ControlEvent, ControlRequest};
}

/// All that a composer uses.
pub mod prelude {
    pub use super::control;
}

/// What a piece asks of its host.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ControlRequest {}

/// A control is set from outside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ControlEvent {
    name: String,
    value: f32,
}

impl ControlEvent {
    /// A new value for the control of this name. It is limited to the control's range, and smoothed.
    pub fn set(name: impl Into<String>, value: f32) -> Self {
        Self { name: name.into(), value }
    }

    pub(crate) fn pressure(&self) -> Pressure {
        Pressure::value(("control", &self.name))
    }

    pub(crate) fn weight(&self) -> usize {
        self.name.len()
    }
}

/// How an engine's controls start.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// First values, by name.
    pub presets: Vec<(String, f32)>,
    /// The port on which they answer OSC messages.
    pub port: Option<u16>,
}

pub(crate) struct Controls {
    setup: Setup,
    all: AppendList<Control>,
}

impl Controls {
    pub fn new(setup: Setup) -> Self {
        Self { setup, all: AppendList::default() }
    }
}

/// Shows the controls an event, in the input domain.
pub(crate) fn deliver(_: &DomainContext, switchboard: &Switchboard, event: &Event) {
    match event {
        Event::Control(ControlEvent { name, value }) => switchboard.set_control(name, *value),
        Event::Osc(osc) if Some(osc.port) == switchboard.controls.setup.port => {
            switchboard.set_controls_at(&osc.message);
        }
        _ => {}
    }
}

/// How long a change from outside takes, so that a coarse controller makes no zipper noise.
const SMOOTHING_MS: f64 = 20.0;

struct Control {
    /// A slash, then the name.
    address: String,
    range: RangeInclusive<f32>,
    param: Param,
    warned: AtomicBool,
}

/// A first value that cannot be given to a control.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ControlError {
    /// The piece has made no control of this name.
    #[error("no control is named {name:?}; the piece has {}", if known.is_empty() { "none".into() } else { known.join(", ") })]
    Unknown {
        /// The name that was asked for.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// The value is outside the control's range.
    #[error("the control {name:?} runs from {} to {}, so it cannot be {value}", range.start(), range.end())]
    OutOfRange {
        /// The control's name.
        name: String,
        /// The value that was asked for.
        value: f32,
        /// The control's range.
        range: RangeInclusive<f32>,
    },
}

/// A parameter that can also be set from outside: by `--set NAME=VALUE` at the start, and with
/// `--osc` by a message to `/NAME`. Such a change is limited to `range` and smoothed over 20 ms.
///
/// Asking for a name again gives the same parameter.
///
/// # Panics
/// If the name is empty or has `=` in it, or if `default` is not in `range`.
#[track_caller]
pub fn control(name: &str, default: f32, range: RangeInclusive<f32>) -> Param {
    assert!(
        !name.is_empty() && !name.contains('='),
        "a control's name cannot be {name:?}: `--set` could not reach it"
    );
    assert!(
        range.contains(&default),
        "the control {name:?} has a default of {default}, outside its range {range:?}"
    );
    let switchboard = Switchboard::current("control()");
    let preset = switchboard.controls.setup.presets.iter().rfind(|(preset, _)| preset == name);
    let first = preset.map_or(default, |&(_, value)| value.max(*range.start()).min(*range.end()));
    let new = || Control {
        address: format!("/{name}"),
        range,
        param: param(first),
        warned: AtomicBool::new(false),
    };
    switchboard.controls.all.find_or_add(|control| control.name() == name, new).param.clone()
}

impl Control {
    fn name(&self) -> &str {
        &self.address[1..]
    }

    fn set(&self, value: Option<f32>) {
        let within = value.map(|value| value.clamp(*self.range.start(), *self.range.end()));
        match within.filter(|value| value.is_finite()) {
            Some(value) => self.param.ramp(value, ms(SMOOTHING_MS)),
            None if self.warned.swap(true, Relaxed) => {}
            None => log(
                LogLevel::Warning,
                format_args!(
                    "the control {:?} was sent something other than a number",
                    self.name()
                ),
            ),
        }
    }
}

impl Switchboard {
    /// Checks each first value against the controls that the piece has made so far.
    pub fn check_presets(&self) -> Result<(), ControlError> {
        self.controls.setup.presets.iter().try_for_each(|(name, value)| {
            let control = self.control(name)?;
            if control.range.contains(value) {
                return Ok(());
            }
            Err(ControlError::OutOfRange {
                name: name.clone(),
                value: *value,
                range: control.range.clone(),
            })
        })
    }

    fn set_control(&self, name: &str, value: f32) {
        match self.control(name) {
            Ok(control) => control.set(Some(value)),
            Err(error) => log(LogLevel::Warning, format_args!("{error}")),
        }
    }

    fn set_controls_at(&self, message: &OscMessage) {
        let addressed = |control: &&Control| osc::matches(message.address(), &control.address);
        self.controls
            .all
            .iter()
            .filter(addressed)
            .for_each(|control| control.set(message.float(0)));
    }

    fn control(&self, name: &str) -> Result<&Control, ControlError> {
        self.controls.all.iter().find(|control| control.name() == name).ok_or_else(|| {
            let known = self.controls.all.iter().map(|control| control.name().into()).collect();
            ControlError::Unknown { name: name.into(), known }
        })
    }
}
