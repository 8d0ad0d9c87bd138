//! Reading a report descriptor into runs of fields.
//!
//! `hidreport` reads the items. Its own way of putting them together is not used: it panics on a
//! usage with no page, sizes its memory from counts in the descriptor, and refuses padding that is
//! not marked constant, which real devices have.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use hidreport::hid::{GlobalItem, ItemType, LocalItem, MainDataItem, MainItem};

use super::HidReport;

const MAX_BYTES: usize = 4096;
const MAX_PUSHES: usize = 16;

/// Why a device's descriptor cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadDescriptor(&'static str);

#[derive(Default)]
pub struct Descriptor {
    pub is_numbered: bool,
    pub runs: Vec<Run>,
    /// The length in bits of each feature report.
    pub features: BTreeMap<u8, usize>,
}

/// Fields of one size, side by side in an input report.
#[derive(Clone)]
pub struct Run {
    pub report: u8,
    /// In bits, after the report's id.
    pub start: usize,
    pub size: usize,
    pub count: usize,
    pub low: i64,
    pub high: i64,
    /// Each has its page in the upper half.
    pub usages: Vec<RangeInclusive<u32>>,
    /// Whether each field names a usage that is on, rather than giving the value of one.
    pub is_array: bool,
    pub is_relative: bool,
    /// Whether a value out of range means that there is none.
    pub has_null: bool,
}

#[derive(Clone, Copy, Default)]
struct Globals {
    page: u32,
    low: i64,
    /// As a signed number and as an unsigned one: which is meant depends on `low`.
    high: (i64, i64),
    size: usize,
    count: usize,
    report: u8,
}

impl Descriptor {
    pub fn parse(mut bytes: &[u8]) -> Result<Self, BadDescriptor> {
        if bytes.len() > MAX_BYTES {
            return Err(BadDescriptor("it is over 4096 bytes"));
        }
        let (mut parsed, mut inputs) = (Self::default(), BTreeMap::new());
        let (mut globals, mut pushed) = (Globals::default(), Vec::new());
        let (mut usages, mut first) = (Vec::new(), 0);
        while !bytes.is_empty() {
            let (item, data) = next_item(&mut bytes).ok_or(BadDescriptor("it is cut short"))?;
            let unsigned = data.iter().rev().fold(0, |sum: u32, &byte| sum << 8 | u32::from(byte));
            let usage = if data.len() == 4 { unsigned } else { globals.page << 16 | unsigned };
            let signed = extend_sign(unsigned, 8 * data.len().max(1));
            match item {
                ItemType::Global(item) => match item {
                    GlobalItem::UsagePage(_) => globals.page = unsigned & 0xffff,
                    GlobalItem::LogicalMinimum(_) => globals.low = signed,
                    GlobalItem::LogicalMaximum(_) => globals.high = (signed, unsigned.into()),
                    GlobalItem::ReportSize(size) => globals.size = size.into(),
                    GlobalItem::ReportCount(count) => globals.count = count.into(),
                    GlobalItem::ReportId(id) => {
                        (globals.report, parsed.is_numbered) = (id.into(), true)
                    }
                    GlobalItem::Push if pushed.len() < MAX_PUSHES => pushed.push(globals),
                    GlobalItem::Push => return Err(BadDescriptor("it pushes more than 16 deep")),
                    GlobalItem::Pop => {
                        globals =
                            pushed.pop().ok_or(BadDescriptor("it pops more than it pushes"))?;
                    }
                    _ => (),
                },
                ItemType::Local(LocalItem::Usage(..) | LocalItem::UsageId(_)) => {
                    usages.push(usage..=usage)
                }
                ItemType::Local(LocalItem::UsageMinimum(_)) => first = usage,
                ItemType::Local(LocalItem::UsageMaximum(_)) => usages.push(first..=usage),
                ItemType::Main(item) => {
                    let usages = std::mem::take(&mut usages);
                    first = globals.page << 16;
                    if let MainItem::Feature(_) = item {
                        globals.claim(&mut parsed.features)?;
                    } else if let MainItem::Input(input) = item {
                        let start = globals.claim(&mut inputs)?;
                        let Globals { low, high, size, count, report, .. } = globals;
                        let run = Run {
                            report,
                            start,
                            size,
                            count,
                            low,
                            high: if low < 0 { high.0 } else { high.1 },
                            usages,
                            is_array: !input.is_variable(),
                            is_relative: input.is_relative(),
                            has_null: input.has_null_state(),
                        };
                        if !input.is_constant() && (1..=32).contains(&size) && count > 0 {
                            parsed.runs.push(run);
                        }
                    }
                }
                _ => (),
            }
        }
        Ok(parsed)
    }
}

impl Globals {
    /// Makes room for a main item in its report, and says where it starts.
    fn claim(&self, lengths: &mut BTreeMap<u8, usize>) -> Result<usize, BadDescriptor> {
        let length = lengths.entry(self.report).or_default();
        let end = self.size.saturating_mul(self.count).saturating_add(*length);
        if end > 8 * HidReport::MAX_BYTES {
            return Err(BadDescriptor("it has a report of over 4096 bytes"));
        }
        Ok(std::mem::replace(length, end))
    }
}

/// The next item and its data. One that has no meaning, as padding has not, is `Reserved`.
fn next_item<'a>(bytes: &mut &'a [u8]) -> Option<(ItemType, &'a [u8])> {
    const LONG_ITEM: u8 = 0xfe;
    let (&head, rest) = bytes.split_first()?;
    if head == LONG_ITEM {
        *bytes = rest.get(usize::from(*rest.first()?) + 2..)?;
        return Some((ItemType::Reserved, &[]));
    }
    let (item, rest) = bytes.split_at_checked([1, 2, 3, 5][usize::from(head & 3)])?;
    *bytes = rest;
    // An item with no data stands for one whose data is 0.
    let padded = [head | 1, 0];
    let kind = ItemType::try_from(if item.len() == 1 { &padded[..] } else { item });
    Some((kind.unwrap_or(ItemType::Reserved), &item[1..]))
}

fn extend_sign(value: u32, bits: usize) -> i64 {
    i64::from(value) << (64 - bits) >> (64 - bits)
}

impl Run {
    pub fn usages(&self) -> impl Iterator<Item = u32> {
        self.usages.iter().cloned().flatten()
    }

    /// The value of one of its fields, if the report is long enough to have it.
    pub fn read(&self, index: usize, data: &[u8]) -> Option<i64> {
        let start = self.start + index * self.size;
        let bytes = data.get(start / 8..(start + self.size).div_ceil(8))?;
        let bits = bytes.iter().rev().fold(0, |sum: u64, &byte| sum << 8 | u64::from(byte));
        let value = (bits >> (start % 8) & ((1 << self.size) - 1)) as u32;
        Some(if self.low < 0 { extend_sign(value, self.size) } else { value.into() })
    }
}
