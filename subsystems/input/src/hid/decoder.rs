//! From a device's reports to the changes of its controls.

use std::collections::BTreeMap;

use super::descriptor::{BadDescriptor, Descriptor, Run};
use super::layout::{self, Control, Source};
use super::{HidChange, HidData, HidKind, HidReport};

/// What a keyboard fills its array with when it cannot tell which keys are down.
const ROLL_OVER: u32 = 0x0007_0001;

/// A report that lacks fields which the descriptor gives it. Those that it has were read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a report is shorter than the device's descriptor says")]
pub struct ShortReport;

/// Makes a host's [`HidData`] for one attachment of a device. The default has no controls, and
/// passes reports on whole.
#[derive(Default)]
pub struct HidDecoder {
    is_numbered: bool,
    runs: Vec<(Run, Vec<Control>)>,
    features: BTreeMap<u8, usize>,
}

impl HidDecoder {
    /// For a device with this report descriptor.
    pub fn new(descriptor: &[u8]) -> Result<Self, BadDescriptor> {
        let Descriptor { is_numbered, runs, features } = Descriptor::parse(descriptor)?;
        Ok(Self { is_numbered, runs: layout::lay_out(runs), features })
    }

    /// What to hand over first.
    pub fn attached(&self) -> HidData {
        let controls = self.runs.iter().flat_map(|(_, controls)| controls);
        HidData::Attached(controls.map(|control| control.name.clone()).collect())
    }

    /// How many bytes of data a feature report has, if the descriptor says.
    pub fn feature_length(&self, id: u8) -> Option<usize> {
        self.features.get(&id).map(|bits| bits.div_ceil(8))
    }

    /// Gives the report itself, and then what it changes. `bytes` begin with its id only if the
    /// device numbers its reports.
    pub fn read(&mut self, bytes: &[u8], mut each: impl FnMut(HidData)) -> Result<(), ShortReport> {
        let (id, data) = match bytes.split_first().ok_or(ShortReport)? {
            (&id, data) if self.is_numbered => (id, data),
            _ => (0, bytes),
        };
        each(HidData::Report(HidReport::new(id, &data[..data.len().min(HidReport::MAX_BYTES)])));
        let mut outcome = Ok(());
        for (run, controls) in self.runs.iter_mut().filter(|(run, _)| run.report == id) {
            if run.read(run.count - 1, data).is_none() {
                outcome = Err(ShortReport);
            }
            let chosen = chosen(run, data);
            for control in controls {
                let value = match control.source {
                    Source::Field(index) => {
                        run.read(index, data).and_then(|raw| scaled(run, control, raw))
                    }
                    Source::Hat(index, part) => {
                        run.read(index, data).map(|raw| hat(run, raw)[part])
                    }
                    Source::Choice(value) => {
                        chosen.as_ref().map(|chosen| chosen.binary_search(&value).is_ok().into())
                    }
                };
                value.and_then(|value| control.moved(value, false)).into_iter().for_each(&mut each);
            }
        }
        outcome
    }

    /// Gives the changes that release every button and centre every axis.
    pub fn lost(self) -> impl Iterator<Item = HidData> {
        let controls = self.runs.into_iter().flat_map(|(_, controls)| controls);
        controls.filter(|it| it.value.is_some()).filter_map(|mut it| it.moved(0.0, true))
    }
}

impl Control {
    fn moved(&mut self, value: f64, is_reset: bool) -> Option<HidData> {
        let (before, kind) = (self.value.replace(value), self.kind);
        // An axis at its centre is news at first, and at a loss: as a trigger, it is half way down.
        let is_news = match kind {
            HidKind::Axis => is_reset || before != Some(value),
            HidKind::Button | HidKind::Motion => before.unwrap_or(0.0) != value,
        };
        let change = || HidChange { name: self.name.clone(), kind, value: value as f32, is_reset };
        is_news.then(|| HidData::Change(change()))
    }
}

/// The values in an array, in order, unless the report cannot say what they are.
fn chosen(run: &Run, data: &[u8]) -> Option<Vec<i64>> {
    let fields = run.is_array.then(|| (0..run.count).map(|index| run.read(index, data)))?;
    let mut values: Vec<_> = fields.collect::<Option<_>>()?;
    values.sort_unstable();
    let roll_over = (run.low..).zip(run.usages().take(2)).find(|&(_, usage)| usage == ROLL_OVER);
    roll_over.is_none_or(|(value, _)| !values.contains(&value)).then_some(values)
}

fn scaled(run: &Run, control: &Control, raw: i64) -> Option<f64> {
    let (low, high, value) = (run.low, run.high, raw.clamp(run.low, run.high));
    if run.has_null && value != raw {
        return None;
    }
    // Rounded up, so that 128 is the centre of 0 to 255, and 0 that of -128 to 127.
    let centre = (low + high + 1).div_euclid(2);
    Some(match control.kind {
        HidKind::Motion => control.value.unwrap_or(0.0) + value as f64,
        HidKind::Button => (value - low) as f64 / (high - low) as f64,
        HidKind::Axis if value < centre => (value - centre) as f64 / (centre - low) as f64,
        HidKind::Axis => (value - centre) as f64 / (high - centre).max(1) as f64,
    })
}

/// The parts of a hat switch. Its values go clockwise from up, and any other is the centre.
fn hat(run: &Run, raw: i64) -> [f64; 6] {
    const WAYS: [(f64, f64); 8] =
        [(0., -1.), (1., -1.), (1., 0.), (1., 1.), (0., 1.), (-1., 1.), (-1., 0.), (-1., -1.)];
    let steps = run.high - run.low + 1;
    // Some declare their centre as a ninth way, or as a fifth.
    let steps = if matches!(steps, 5 | 9) { steps - 1 } else { steps };
    let (x, y) = match raw - run.low {
        step if (0..steps).contains(&step) => WAYS[((step * 8 + steps / 2) / steps % 8) as usize],
        _ => (0.0, 0.0),
    };
    let on = |is_on: bool| f64::from(is_on);
    [x, y, on(y < 0.0), on(y > 0.0), on(x < 0.0), on(x > 0.0)]
}
