//! The wheels and pedals of one port's sixteen channels, and how MPE groups those into zones.

use std::ops::{Index, RangeInclusive};

use crate::midi::MidiMessage;
use crate::midi::message::{bend_fraction, cc, fraction};
use crate::midi::parameter::{Half, Parameter, Selection};

/// The ranges of bend, in semitones, that hold until a controller sets others.
const WHEEL_RANGE: f32 = 2.0;
const MEMBER_RANGE: f32 = 48.0;
/// The channels that speak for the lower zone and for the upper.
const MANAGERS: [u8; 2] = [1, 16];
const CENTRE: u8 = 64;

/// What the piece has said of a controller, which holds until the controller says otherwise.
#[derive(Clone, Copy, Default)]
pub struct Assumed {
    pub is_mpe: bool,
    pub bend_range: Option<f32>,
}

#[derive(Clone, Copy)]
pub struct Channel {
    bend: f32,
    bend_range: f32,
    pressure: u8,
    timbre: u8,
    pub sustain: bool,
    pub sostenuto: bool,
    selection: Selection,
}

/// What a channel does to a note.
#[derive(Clone, Copy, Default)]
pub struct Expression {
    /// In semitones.
    pub bend: f32,
    pub pressure: f32,
    /// From the centre, in the controller's steps.
    timbre: i16,
}

impl Expression {
    pub fn with(self, other: Self) -> Self {
        Self {
            bend: self.bend + other.bend,
            pressure: self.pressure.max(other.pressure),
            timbre: self.timbre + other.timbre,
        }
    }

    pub fn timbre(self) -> f32 {
        fraction((self.timbre + i16::from(CENTRE)).clamp(0, 127) as u8)
    }
}

impl Channel {
    fn at_rest(bend_range: f32) -> Self {
        let (sustain, sostenuto, selection) = Default::default();
        Self { bend: 0.0, bend_range, pressure: 0, timbre: CENTRE, sustain, sostenuto, selection }
    }

    pub fn expression(&self) -> Expression {
        Expression {
            bend: self.bend * self.bend_range,
            pressure: fraction(self.pressure),
            timbre: i16::from(self.timbre) - i16::from(CENTRE),
        }
    }
}

pub struct Channels {
    all: [Channel; 16],
    /// How many members the lower zone has, and the upper.
    zones: [u8; 2],
    assumed: Assumed,
}

impl Channels {
    pub fn new(assumed: Assumed) -> Self {
        let zones = [if assumed.is_mpe { 15 } else { 0 }, 0];
        let mut channels = Self { all: [Channel::at_rest(0.0); 16], zones, assumed };
        (1..=16).for_each(|channel| channels.restart(channel));
        channels
    }

    /// The channel whose wheel and pedals reach this one's notes: its zone's manager, or itself.
    pub fn manager(&self, channel: u8) -> u8 {
        let zone = (0..2).find(|&zone| self.members(zone).contains(&channel));
        zone.map_or(channel, |zone| MANAGERS[zone])
    }

    pub fn hear(&mut self, message: &MidiMessage) {
        let Some(channel) = message.channel() else {
            if *message == MidiMessage::Reset {
                *self = Self::new(self.assumed);
            }
            return;
        };
        let state = &mut self.all[usize::from(channel - 1)];
        match *message {
            MidiMessage::Bend { value, .. } => state.bend = bend_fraction(value),
            MidiMessage::Pressure { pressure, .. } => state.pressure = pressure,
            MidiMessage::Controller { number, value, .. } => match number {
                cc::SUSTAIN => state.sustain = value >= CENTRE,
                cc::SOSTENUTO => state.sostenuto = value >= CENTRE,
                cc::TIMBRE => state.timbre = value,
                cc::RESET_CONTROLLERS => self.change(
                    |it, manager| it == channel || manager == channel,
                    |state| *state = Channel::at_rest(state.bend_range),
                ),
                _ => match state.selection.hear(number, value) {
                    Some((Parameter::BEND_RANGE, half)) => self.set_bend_range(channel, half),
                    Some((Parameter::MPE_ZONE, Half::Coarse(count))) => {
                        self.set_zone(channel, count)
                    }
                    _ => {}
                },
            },
            _ => {}
        }
    }

    fn members(&self, zone: usize) -> RangeInclusive<u8> {
        if zone == 0 { 2..=1 + self.zones[0] } else { 16 - self.zones[1]..=15 }
    }

    /// A range that is sent to one member is for all of its zone's.
    fn set_bend_range(&mut self, channel: u8, half: Half) {
        let range = match half {
            Half::Coarse(semitones) => f32::from(semitones),
            Half::Fine(cents) => {
                self[channel].bend_range.floor() + f32::from(cents.min(99)) / 100.0
            }
        };
        let zone = Some(self.manager(channel)).filter(|&manager| manager != channel);
        self.change(
            |it, manager| it == channel || (it != manager && zone == Some(manager)),
            |state| state.bend_range = range,
        );
    }

    /// The newer zone takes what it needs from the other.
    fn set_zone(&mut self, manager: u8, count: u8) {
        let Some(zone) = MANAGERS.iter().position(|&it| it == manager) else { return };
        let (before, count) = (self.managers(), count.min(15));
        self.zones[zone] = count;
        if count > 0 {
            self.zones[1 - zone] = self.zones[1 - zone].min(14_u8.saturating_sub(count));
        }
        let selection = self[manager].selection;
        for (channel, (before, after)) in (1..).zip(before.into_iter().zip(self.managers())) {
            if before != after || after == manager {
                self.restart(channel);
            }
        }
        self.all[usize::from(manager - 1)].selection = selection;
    }

    /// Each channel's [manager](Self::manager).
    fn managers(&self) -> [u8; 16] {
        std::array::from_fn(|index| self.manager(index as u8 + 1))
    }

    fn restart(&mut self, channel: u8) {
        let manages = (0..2).any(|zone| MANAGERS[zone] == channel && self.zones[zone] > 0);
        let range = match self.assumed.bend_range {
            _ if manages => WHEEL_RANGE,
            Some(range) => range,
            None if self.manager(channel) == channel => WHEEL_RANGE,
            None => MEMBER_RANGE,
        };
        self.all[usize::from(channel - 1)] = Channel::at_rest(range);
    }

    /// Changes the channels that are `chosen` by their number and their manager's.
    fn change(&mut self, chosen: impl Fn(u8, u8) -> bool, change: impl Fn(&mut Channel)) {
        for ((channel, manager), state) in (1..).zip(self.managers()).zip(&mut self.all) {
            if chosen(channel, manager) {
                change(state);
            }
        }
    }
}

impl Index<u8> for Channels {
    type Output = Channel;

    fn index(&self, channel: u8) -> &Channel {
        &self.all[usize::from(channel - 1)]
    }
}
