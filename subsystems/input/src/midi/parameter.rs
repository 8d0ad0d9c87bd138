//! Values that take several controller messages: those of 14 bits, and numbered parameters.

use super::message::{cc, fraction};

/// A value in two halves. The coarse one comes first, and clears the fine one.
#[derive(Clone, Copy, Default)]
pub struct Halves {
    coarse: u8,
    /// `None` until the sender has shown that it has a fine half.
    fine: Option<u8>,
}

impl Halves {
    pub fn set(&mut self, half: Half) -> f32 {
        match half {
            Half::Coarse(value) => *self = Self { coarse: value, fine: self.fine.and(Some(0)) },
            Half::Fine(value) => self.fine = Some(value),
        }
        let whole = |fine| (f32::from(self.coarse) * 128.0 + f32::from(fine)) / 16_383.0;
        self.fine.map_or(fraction(self.coarse), whole)
    }
}

#[derive(Clone, Copy)]
pub enum Half {
    Coarse(u8),
    Fine(u8),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Parameter {
    Registered(u16),
    Unregistered(u16),
}

impl Parameter {
    pub const BEND_RANGE: Self = Self::Registered(0);
    pub const MPE_ZONE: Self = Self::Registered(6);
}

/// Which parameter one channel's data entry goes to.
#[derive(Clone, Copy)]
pub struct Selection {
    is_registered: bool,
    coarse: u8,
    fine: u8,
}

/// The registered parameter that stands for none.
impl Default for Selection {
    fn default() -> Self {
        Self { is_registered: true, coarse: 127, fine: 127 }
    }
}

impl Selection {
    /// Follows a controller message, and gives what it enters, if anything.
    pub fn hear(&mut self, controller: u8, value: u8) -> Option<(Parameter, Half)> {
        let number = u16::from(self.coarse) << 7 | u16::from(self.fine);
        let kind = if self.is_registered { Parameter::Registered } else { Parameter::Unregistered };
        match controller {
            cc::DATA => return Some((kind(number), Half::Coarse(value))),
            cc::DATA_FINE => return Some((kind(number), Half::Fine(value))),
            cc::RPN | cc::NRPN => {
                (self.is_registered, self.coarse) = (controller == cc::RPN, value)
            }
            cc::RPN_FINE | cc::NRPN_FINE => {
                (self.is_registered, self.fine) = (controller == cc::RPN_FINE, value);
            }
            cc::RESET_CONTROLLERS => *self = Self::default(),
            _ => {}
        }
        None
    }
}
