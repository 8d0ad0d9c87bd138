//! The controls that a descriptor's fields amount to, and their names.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::HidKind;
use super::descriptor::Run;

/// How many controls a device can have, and how many usages one array can choose among.
const MAX_CONTROLS: usize = 2048;
const MAX_CHOICES: usize = 1024;

const HAT_SWITCH: u32 = 0x0001_0039;
const BUTTON_PAGE: u32 = 9;
const FIRST_VENDOR_PAGE: u32 = 0xff00;

/// What a hat switch is taken apart into.
pub const HAT: [(&str, HidKind); 6] = [
    ("X", HidKind::Axis),
    ("Y", HidKind::Axis),
    ("Up", HidKind::Button),
    ("Down", HidKind::Button),
    ("Left", HidKind::Button),
    ("Right", HidKind::Button),
];

pub struct Control {
    pub name: Arc<str>,
    pub kind: HidKind,
    pub source: Source,
    /// `None` until the device has said.
    pub value: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum Source {
    /// The field at this index in its run.
    Field(usize),
    /// The same, which is a hat switch, and which part of [`HAT`] this is.
    Hat(usize, usize),
    /// It is on while some field of its array has this value.
    Choice(i64),
}

/// Each run that has controls, with them.
pub fn lay_out(runs: Vec<Run>) -> Vec<(Run, Vec<Control>)> {
    let (mut namer, mut room) = (Namer::default(), MAX_CONTROLS);
    let mut laid_out = Vec::new();
    for run in runs {
        let mut controls = Vec::new();
        let mut add = |name: String, kind, source| {
            controls.push(Control { name: name.into(), kind, source, value: None });
            controls.len() < room
        };
        if run.is_array {
            choices(&run, &mut namer, &mut add);
        } else {
            fields(&run, &mut namer, &mut add);
        }
        controls.truncate(room);
        room -= controls.len();
        if !controls.is_empty() {
            laid_out.push((run, controls));
        }
        if room == 0 {
            break;
        }
    }
    laid_out
}

/// Takes a control, and says whether there is room for more.
type Add<'a> = &'a mut dyn FnMut(String, HidKind, Source) -> bool;

fn choices(run: &Run, namer: &mut Namer, add: Add<'_>) {
    for (value, usage) in (run.low..=run.high).zip(run.usages()).take(MAX_CHOICES) {
        if let Some(name) = standard_name(usage)
            && !add(namer.unique(name), HidKind::Button, Source::Choice(value))
        {
            return;
        }
    }
}

fn fields(run: &Run, namer: &mut Namer, add: Add<'_>) {
    let (mut usages, mut usage) = (run.usages(), 0);
    for index in 0..run.count {
        // The last usage goes for all the fields that are left.
        usage = usages.next().unwrap_or(usage);
        let has_room = if usage == HAT_SWITCH {
            let hat = namer.unique("Hat".into());
            (0..).zip(HAT).all(|(part, (name, kind))| {
                add(format!("{hat} {name}"), kind, Source::Hat(index, part))
            })
        } else if is_standard(usage) && run.low < run.high {
            let kind = match (run.low, run.high) {
                (0, 1) => HidKind::Button,
                _ if run.is_relative => HidKind::Motion,
                _ if usage >> 16 == BUTTON_PAGE => HidKind::Button,
                _ => HidKind::Axis,
            };
            let name = standard_name(usage)
                .unwrap_or_else(|| format!("Usage {:04x}:{:04x}", usage >> 16, usage & 0xffff));
            add(namer.unique(name), kind, Source::Field(index))
        } else {
            true
        };
        if !has_room {
            return;
        }
    }
}

/// A maker's own fields are counters and packed data as often as not, so they are left raw.
fn is_standard(usage: u32) -> bool {
    usage & 0xffff != 0 && (1..FIRST_VENDOR_PAGE).contains(&(usage >> 16))
}

fn standard_name(usage: u32) -> Option<String> {
    is_standard(usage).then(|| hut::Usage::try_from(usage).ok())?.map(|usage| usage.name())
}

/// Tells repeated usages apart: `X`, `X #2`, `X #3`.
#[derive(Default)]
struct Namer(BTreeMap<String, usize>);

impl Namer {
    fn unique(&mut self, name: String) -> String {
        let count = self.0.entry(name.to_ascii_lowercase()).or_default();
        *count += 1;
        if *count == 1 { name } else { format!("{name} #{count}") }
    }
}
