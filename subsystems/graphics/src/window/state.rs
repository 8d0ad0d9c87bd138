//! What is held, and where, as it follows from a window's events.

use glam::{UVec2, Vec2};
use triveni_input::{Button, KeyCode, Modifiers, Touch, WindowEvent};

use crate::draw::is_near;

/// More keys or fingers than this, held at once, are ignored.
const MAX_HELD: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct State {
    pub keys: Vec<KeyCode>,
    pub modifiers: Modifiers,
    pub pointer: Vec2,
    pub has_pointer: bool,
    pub buttons: [bool; Button::ALL.len()],
    pub dragged: [Vec2; Button::ALL.len()],
    pub wheel: Vec2,
    pub touches: Vec<Touch>,
    /// The finger that stands in for the pointer.
    leading_finger: Option<u64>,
    pub pixels: Option<UVec2>,
    pub is_focused: bool,
    pub frame_rate: Option<f32>,
}

impl State {
    /// Takes in a host's event, and adds to `told` what the piece is to hear of it. That is nothing
    /// for one that is senseless or changes nothing, and more than the event if others follow from it.
    pub fn apply(&mut self, event: WindowEvent, told: &mut Vec<WindowEvent>) {
        use WindowEvent::*;
        match event {
            KeyDown(key, modifiers) | KeyRepeat(key, modifiers) if self.keys.contains(&key) => {
                told.push(KeyRepeat(key, modifiers));
            }
            KeyDown(key, _) if self.keys.len() < MAX_HELD => {
                self.keys.push(key);
                told.push(event);
            }
            KeyUp(key) if self.keys.contains(&key) => {
                self.keys.retain(|&held| held != key);
                told.push(event);
            }
            ModifiersChanged(modifiers) if modifiers != self.modifiers => {
                self.modifiers = modifiers;
                told.push(event);
            }
            Typed(character) if !character.is_control() => told.push(event),
            PointerMoved(to) if is_near(to) => self.move_pointer(to, told),
            PointerLeft if self.has_pointer => {
                self.has_pointer = false;
                told.push(event);
            }
            ButtonDown(button, at) | ButtonUp(button, at) if is_near(at) => {
                let is_down = matches!(event, ButtonDown(..));
                if at != self.pointer {
                    self.move_pointer(at, told);
                }
                if std::mem::replace(&mut self.buttons[button as usize], is_down) != is_down {
                    told.push(event);
                }
            }
            Wheel(turn) if is_near(turn) => {
                self.wheel += turn;
                told.push(event);
            }
            TouchDown(touch) | TouchMoved(touch) | TouchUp(touch) if is_near(touch.position) => {
                self.touch(event, touch, told);
            }
            Resized(pixels) if pixels.min_element() > 0 && Some(pixels) != self.pixels => {
                self.pixels = Some(pixels);
                told.push(event);
            }
            Focused(is_focused) => {
                if !is_focused {
                    self.let_go(told);
                }
                if std::mem::replace(&mut self.is_focused, is_focused) != is_focused {
                    told.push(event);
                }
            }
            FrameRate(rate) if rate.is_finite() && rate >= 0.0 => {
                self.frame_rate = Some(rate);
                told.push(event);
            }
            Wiped => told.push(event),
            Closed => {
                self.let_go(told);
                told.push(event);
            }
            _ => {}
        }
    }

    fn move_pointer(&mut self, to: Vec2, told: &mut Vec<WindowEvent>) {
        let from = std::mem::replace(&mut self.pointer, to);
        if !std::mem::replace(&mut self.has_pointer, true) || from != to {
            told.push(WindowEvent::PointerMoved(to));
        }
        for button in Button::ALL.into_iter().filter(|&it| self.buttons[it as usize] && from != to)
        {
            self.dragged[button as usize] += to - from;
            told.push(WindowEvent::Dragged { button, from, to });
        }
    }

    fn touch(&mut self, event: WindowEvent, touch: Touch, told: &mut Vec<WindowEvent>) {
        let known = self.touches.iter().position(|down| down.finger == touch.finger);
        let as_pointer = match (event, known) {
            (WindowEvent::TouchDown(_), None) if self.touches.len() < MAX_HELD => {
                if self.touches.is_empty() {
                    self.leading_finger = Some(touch.finger);
                }
                self.touches.push(touch);
                WindowEvent::ButtonDown(Button::Left, touch.position)
            }
            (WindowEvent::TouchMoved(_), Some(at)) => {
                self.touches[at] = touch;
                WindowEvent::PointerMoved(touch.position)
            }
            (WindowEvent::TouchUp(_), Some(at)) => {
                self.touches.remove(at);
                WindowEvent::ButtonUp(Button::Left, touch.position)
            }
            _ => return,
        };
        told.push(event);
        if self.leading_finger == Some(touch.finger) {
            self.apply(as_pointer, told);
            if matches!(event, WindowEvent::TouchUp(_)) {
                self.leading_finger = None;
                self.apply(WindowEvent::PointerLeft, told);
            }
        }
    }

    /// The releases would go to another window, so a note or a camera would run on for ever.
    fn let_go(&mut self, told: &mut Vec<WindowEvent>) {
        let keys = self.keys.iter().copied().map(WindowEvent::KeyUp);
        let touches = self.touches.iter().copied().map(WindowEvent::TouchUp);
        let buttons = Button::ALL.map(|button| WindowEvent::ButtonUp(button, self.pointer));
        let modifiers = WindowEvent::ModifiersChanged(Modifiers::default());
        for release in keys.chain(touches).chain(buttons).chain([modifiers]).collect::<Vec<_>>() {
            self.apply(release, told);
        }
    }
}
