//! What happens to a window, as plain data. The graphics subsystem keeps the state that follows.

mod keys;

use glam::{UVec2, Vec2};

pub use keys::{Button, KeyCode, Modifiers};

/// Something that happened to a window. Positions are in the piece's own coordinates, whatever the
/// window's size: the origin is the centre, and y points up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum WindowEvent {
    /// A key went down.
    KeyDown(KeyCode, Modifiers),
    /// A key that is held repeats. A host can send `KeyDown` again in its place.
    KeyRepeat(KeyCode, Modifiers),
    /// A key came up. Each `KeyDown` is followed by one, at the latest when the focus is lost.
    KeyUp(KeyCode),
    /// A modifier came into force, or ceased to be.
    ModifiersChanged(Modifiers),
    /// A character was written, in the user's own layout. It is never a control character.
    Typed(char),
    /// The pointer moved to here. While a button is held, that can be outside the window.
    PointerMoved(Vec2),
    /// The pointer left the window.
    PointerLeft,
    /// A button went down, with the pointer here.
    ButtonDown(Button, Vec2),
    /// A button came up. Each `ButtonDown` is followed by one, at the latest when the focus is lost.
    ButtonUp(Button, Vec2),
    /// The pointer moved with a button held. The engine makes these, after each `PointerMoved`, and
    /// ignores a host's.
    Dragged {
        /// The button. With several held, there is an event for each.
        button: Button,
        /// Where the pointer was.
        from: Vec2,
        /// Where it is.
        to: Vec2,
    },
    /// The wheel turned by this many notches, perhaps a fraction: y away from the user, x to the right.
    Wheel(Vec2),
    /// A finger came down on a touch screen.
    TouchDown(Touch),
    /// It moved.
    TouchMoved(Touch),
    /// It was lifted.
    TouchUp(Touch),
    /// The window now has this many real pixels.
    Resized(UVec2),
    /// The window gained (`true`) or lost the keyboard.
    Focused(bool),
    /// The window is now showing this many frames a second.
    FrameRate(f32),
    /// The graphics device was lost and replaced, so this window and all canvases are blank. What the
    /// piece draws only once must be drawn again.
    Wiped,
    /// The user or the piece closed the window. Nothing follows.
    Closed,
}

/// A finger on a touch screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Touch {
    /// Tells it from the other fingers, for as long as it stays down.
    pub finger: u64,
    /// Where it is.
    pub position: Vec2,
}
