//! Making controls.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::sync::Arc;

use triveni_nodes::{Param, param};
use triveni_vruta::{Disposal, DomainContext, SwapCell};

use super::roster::{Entry, MOST_CONTROLS, State};
use super::{Control, ControlKind as Kind, ControlValue as Value, desk, ledger};
use crate::{Switchboard, listen};

pub const LONGEST_NAME: usize = 256;

/// A number that can also be set from outside: by `--set NAME=VALUE`, the panel, a preset, a learned
/// MIDI control, and with `--osc` by a message to `/NAME`. Such a change is limited to `range` and
/// smoothed over 20 ms. To wait for one, see [`Control::of`].
///
/// Asking for a name again gives the same control.
///
/// ```
/// # use triveni_input::*;
/// # use triveni_nodes::prelude::*;
/// # fn compose() {
/// let cutoff = control("cutoff", 800.0, 50.0..=8000.0);
/// saw(110.0).lowpass(&cutoff, 2.0).play();
/// # }
/// ```
///
/// # Panics
/// If `default` is not in `range`. And, as for every kind: if the name is empty, has `=` in it, is
/// longer than 256 bytes or belongs to a control of another kind, or if there are 4,096 controls.
#[track_caller]
pub fn control(name: &str, default: f32, range: RangeInclusive<f32>) -> Param {
    assert!(
        range.contains(&default),
        "the control {name:?} has a default of {default}, outside its range {range:?}"
    );
    entry(name, Kind::Number(range), default.into()).param.clone().expect("a number has a signal")
}

/// A [`control`] that is on or off. As a signal it is 1 or 0, and takes 20 ms to change.
///
/// ```
/// # use triveni_input::*;
/// # use triveni_nodes::prelude::*;
/// # fn compose() {
/// let drone = switch("drone", true);
/// (sine(55.0) * &drone).play();
/// # }
/// ```
#[track_caller]
pub fn switch(name: &str, default: bool) -> Control<bool> {
    let read = |value: &Value| *value == Value::Switch(true);
    typed_control(name, Kind::Switch, default, read, |&is_on| is_on.into())
}

/// A [`control`] that is one of `options`, which can be of any type that prints. Outside the piece, an
/// option goes by what it prints.
///
/// ```
/// # use triveni_input::*;
/// # use triveni_nodes::prelude::*;
/// # fn compose() {
/// let wave = choice("wave", "saw", ["sine", "saw"]);
/// let voice = if wave.get() == "saw" { saw(220.0) } else { sine(220.0) };
/// let steps: u32 = choice("steps", 8, [4, 8, 16]).get();
/// # }
/// ```
///
/// # Panics
/// If `default` is not among the options, or two of them print the same.
#[track_caller]
pub fn choice<T>(name: &str, default: T, options: impl IntoIterator<Item = T>) -> Control<T>
where
    T: Display + Clone + Send + Sync + 'static,
{
    let options: Vec<T> = options.into_iter().collect();
    let labels: Arc<[Arc<str>]> = options.iter().map(|it| it.to_string().into()).collect();
    if let Some(at) = (0..labels.len()).find(|&at| labels[..at].contains(&labels[at])) {
        panic!("the control {name:?} has two options called {:?}", labels[at]);
    }
    let kind = Kind::Choice(labels.clone());
    let read = move |value: &Value| {
        let at = labels.iter().position(|it| matches!(value, Value::Text(text) if text == it));
        options[at.expect("a choice holds one of its options")].clone()
    };
    typed_control(name, kind, default, read, |option| option.to_string().into())
}

/// A [`control`] that holds up to 4,096 bytes of text.
///
/// ```
/// # use triveni_input::*;
/// # fn compose() {
/// let title = text_control("title", "Untitled");
/// let heading = title.get().to_uppercase();
/// # }
/// ```
#[track_caller]
pub fn text_control(name: &str, default: &str) -> Control<String> {
    let read = |value: &Value| if let Value::Text(it) = value { &**it } else { "" }.to_owned();
    typed_control(name, Kind::Text, default.into(), read, |text| text.as_str().into())
}

/// A control of any type that converts to and from a value of its kind.
#[track_caller]
pub fn typed_control<T>(
    name: &str,
    kind: Kind,
    default: T,
    read: impl Fn(&Value) -> T + Send + Sync + 'static,
    write: fn(&T) -> Value,
) -> Control<T> {
    let default = write(&default);
    let Some(default) = kind.fit(&default) else {
        panic!("the control {name:?} has a default of {default}, but takes {kind}")
    };
    Control::new(entry(name, kind, default), Arc::new(read), write)
}

#[track_caller]
fn entry(name: &str, kind: Kind, default: Value) -> Arc<Entry> {
    assert!(
        !name.is_empty() && !name.contains('='),
        "a control's name cannot be {name:?}: `--set` could not reach it"
    );
    assert!(name.len() <= LONGEST_NAME, "a control's name can have up to {LONGEST_NAME} bytes");
    let switchboard = Switchboard::current("a control");
    let (setup, all) = (&switchboard.controls.setup, &switchboard.controls.all);
    assert!(
        switchboard.controls.find(name).is_some() || all.iter().count() < MOST_CONTROLS,
        "cannot make the control {name:?}: the piece has {MOST_CONTROLS} already"
    );
    let new = || {
        let value = setup.first_value(name, &kind).unwrap_or_else(|| default.clone());
        let binding = setup.preset.binding(name).cloned();
        let first = State { value, binding, is_learning: false };
        Arc::new(Entry {
            name: name.into(),
            kind: kind.clone(),
            default,
            param: first.value.level().map(param),
            input: listen::input_of(switchboard.runtime()),
            shown: SwapCell::new(first.clone(), Disposal::Anywhere),
            settles_at: 0.into(),
            first,
        })
    };
    let entry = all.find_or_add(|entry| &*entry.name == name, new);
    assert!(
        entry.kind == kind || matches!((&entry.kind, &kind), (Kind::Number(_), Kind::Number(_))),
        "the control {name:?} takes {}, so it cannot also take {kind}; give this one another name",
        entry.kind
    );
    // Every domain that asks announces it, so the desk hears of it at the same point in any run,
    // whichever thread was first to the roster.
    let read =
        |here: &DomainContext| (*here.address() != entry.input).then(|| ledger::read(here, entry));
    if DomainContext::try_current(read).flatten().is_none() {
        desk::announce(entry, None);
    }
    entry.clone()
}
