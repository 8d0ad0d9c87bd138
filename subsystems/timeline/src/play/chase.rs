//! The few messages that leave an instrument as many would.

use std::collections::BTreeMap;

use triveni_input::MidiMessage;

// Kinds of setting. Those below 128 are controllers.
const BANK: [usize; 2] = [0, 32];
const DATA: usize = 6;
const FINE_DATA: usize = 38;
const INCREMENT: usize = 96;
const DECREMENT: usize = 97;
const NRPN: [usize; 2] = [99, 98];
const RPN: [usize; 2] = [101, 100];
const RESET: usize = 121;
const PROGRAM: usize = 128;
const KINDS: usize = 131;

/// The last message of each kind, and of each RPN and NRPN, in their order. A program keeps the messages that
/// chose its bank, and data those that chose its parameter.
pub fn still_in_force(past: &[(f64, MidiMessage)]) -> impl Iterator<Item = &MidiMessage> {
    let mut lasts = [[None::<u32>; KINDS]; 16];
    let mut groups = BTreeMap::<_, Vec<u32>>::new();
    let value = |place: u32| match past[place as usize].1 {
        MidiMessage::Controller { value, .. } => value,
        _ => 0,
    };
    for (place, (_, message)) in (0..).zip(past) {
        let Some((channel, kind)) = setting(message) else { continue };
        let last = &mut lasts[usize::from(channel % 16)];
        match kind {
            PROGRAM => {
                let group = BANK.iter().filter_map(|&it| last[it]).chain([place]).collect();
                groups.insert((channel, kind, None), group);
            }
            DATA | FINE_DATA | INCREMENT | DECREMENT => {
                let newest = |pair: [usize; 2]| last[pair[0]].max(last[pair[1]]);
                let pair = if newest(NRPN) > newest(RPN) { NRPN } else { RPN };
                // A reset leaves no parameter chosen.
                let chosen = pair.map(|it| last[it].filter(|_| last[it] > last[RESET]));
                let parameter = Some((pair, chosen.map(|it| it.map(value))));
                let half = if kind == FINE_DATA { FINE_DATA } else { DATA };
                let group = groups.entry((channel, half, parameter)).or_default();
                if kind == half {
                    group.clear();
                }
                group.extend(chosen.into_iter().chain([last[RESET], Some(place)]).flatten());
            }
            _ => last[kind] = Some(place),
        }
    }
    let lasts = lasts.iter().flatten().flatten().copied();
    let mut places: Vec<_> = lasts.chain(groups.into_values().flatten()).collect();
    places.sort_unstable();
    places.dedup();
    places.into_iter().map(|place| &past[place as usize].1)
}

/// The channel and the kind of a message whose effect lasts.
fn setting(message: &MidiMessage) -> Option<(u8, usize)> {
    match *message {
        MidiMessage::Controller { channel, number: number @ (..=119 | 121), .. } => {
            Some((channel, number.into()))
        }
        MidiMessage::Program { channel, .. } => Some((channel, PROGRAM)),
        MidiMessage::Bend { channel, .. } => Some((channel, PROGRAM + 1)),
        MidiMessage::Pressure { channel, .. } => Some((channel, PROGRAM + 2)),
        _ => None,
    }
}
