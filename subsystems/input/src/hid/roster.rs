//! What the input domain knows of each device: the names that it has, and where each control is.

use std::collections::BTreeMap;
use std::sync::Arc;

use triveni_vruta::{DomainContext, LogLevel};

use super::{HidChange, HidData};
use crate::listen::{self, Listener};
use crate::{Event, Switchboard};

/// How many of a device's names a warning lists.
const NAMES_LISTED: usize = 48;

#[derive(Default)]
struct Rosters(BTreeMap<Arc<str>, Roster>);

#[derive(Default)]
struct Roster {
    /// `None` until the device has been attached.
    names: Option<Arc<[Arc<str>]>>,
    latest: BTreeMap<Arc<str>, HidChange>,
    /// The names that the piece has asked for, and whether each has been said to be missing.
    asked: Vec<(String, bool)>,
}

/// Has the rosters kept from now on.
pub fn keep(switchboard: &Switchboard) {
    if switchboard.is_first("rosters") {
        listen::listen(switchboard.runtime(), Keeper);
    }
}

/// The first time for each key: checks a name, and shows `catch_up` that control's last change.
pub fn ask(
    switchboard: &Switchboard,
    key: String,
    device: &Arc<str>,
    name: &str,
    catch_up: impl FnOnce(&HidChange) + Send + 'static,
) {
    if !switchboard.is_first(&key) {
        return;
    }
    let (device, name) = (device.clone(), name.to_owned());
    listen::input_of(switchboard.runtime()).tell(move |here| {
        let latest = with_roster(here, &device, |roster| {
            let latest = roster.latest.values().find(|change| change.is(&name)).cloned();
            if !roster.asked.iter().any(|(asked, _)| asked.eq_ignore_ascii_case(&name)) {
                roster.asked.push((name, false));
                roster.check(here, &device);
            }
            latest
        });
        latest.inspect(catch_up);
    });
}

fn with_roster<R>(
    here: &DomainContext,
    device: &Arc<str>,
    work: impl FnOnce(&mut Roster) -> R,
) -> R {
    here.local(|Rosters(all)| work(all.entry(device.clone()).or_default()))
}

struct Keeper;

impl Listener for Keeper {
    fn hear(&mut self, here: &DomainContext, event: &Event) -> bool {
        let Event::Hid(event) = event else { return true };
        with_roster(here, &event.device, |roster| match &event.data {
            HidData::Attached(names) => {
                roster.names = Some(names.clone());
                roster.latest.clear();
                roster.check(here, &event.device);
            }
            HidData::Change(change) => {
                drop(roster.latest.insert(change.name.clone(), change.clone()))
            }
            HidData::Report(_) | HidData::Feature(_) => (),
        });
        true
    }
}

impl Roster {
    fn check(&mut self, here: &DomainContext, device: &str) {
        let Some(names) = &self.names else { return };
        let mut missing = Vec::new();
        for (asked, is_said) in &mut self.asked {
            if !*is_said && !names.iter().any(|name| name.eq_ignore_ascii_case(asked)) {
                *is_said = true;
                missing.push(format!("{asked:?}"));
            }
        }
        if missing.is_empty() {
            return;
        }
        let has = match names.len() {
            0 => "only raw reports".into(),
            1..=NAMES_LISTED => names.join(", "),
            all => format!("{} and {} more", names[..NAMES_LISTED].join(", "), all - NAMES_LISTED),
        };
        let missing = missing.join(" or ");
        let text = format_args!("the HID device {device:?} has no {missing}; it has {has}");
        here.runtime().log(LogLevel::Warning, text);
    }
}
