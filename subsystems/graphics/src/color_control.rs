//! A colour that can be set from outside the piece.

use triveni_input::Control;
use triveni_input::control::{ControlKind, ControlValue, typed_control};

use crate::Color;

/// A [`control`](triveni_input::control()) that is a colour. Outside the piece it is written as
/// `#ff8800`, or as three or four numbers from 0 to 1.
///
/// ```
/// # use triveni_graphics::*;
/// # fn compose() {
/// let sky = color_control("sky", Color::rgb(0.1, 0.2, 0.4));
/// Window::new("Sky", 640, 360).background(sky.get());
/// # }
/// ```
#[track_caller]
pub fn color_control(name: &str, default: Color) -> Control<Color> {
    let read = |value: &ControlValue| match *value {
        ControlValue::Color(parts) => bytemuck::cast(parts),
        _ => unreachable!("a colour control holds a colour"),
    };
    typed_control(name, ControlKind::Color, default, read, |color| color.limited().into())
}

impl From<Color> for ControlValue {
    fn from(color: Color) -> Self {
        Self::Color(bytemuck::cast(color))
    }
}
