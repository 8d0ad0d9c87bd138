//! Deciding whether an event is the panel's or the piece's. A release goes where its press went, so
//! neither is left with a key or button stuck.

use std::collections::VecDeque;

use egui::{Event, PointerButton, Pos2, Rect};
use glam::Vec2;
use triveni_graphics::{Button, KeyCode, Modifiers, WindowEvent};

use super::OWN_WINDOW;

const TOGGLE: KeyCode = KeyCode::F1;
/// How many events wait for a presenter that is held up, before the oldest are dropped.
const MOST_WAITING: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
enum Grip {
    Key(KeyCode),
    Button(Button),
    Finger(u64),
}

#[derive(Default)]
pub struct Doorman {
    shown_in: Option<u32>,
    /// Whether it is to be shown in the next window that opens.
    awaits_window: bool,
    /// How many times it has been shown, hidden or moved.
    pub showing: u64,
    inbox: VecDeque<Event>,
    /// What is held down in each window, and whether that is the panel's.
    held: Vec<(u32, Grip, bool)>,
    /// The window in which the pointer was last over the panel, and the one where it was the piece's.
    hovers: Option<u32>,
    visits: Option<u32>,
    /// Where the pointer last was, in its window's own coordinates.
    pointer: Option<(u32, Vec2)>,
    modifiers: egui::Modifiers,
    has_keyboard: bool,
    has_last_key: bool,
    /// The places where a click begins typing.
    fields: Vec<Rect>,
}

impl Doorman {
    pub fn new(is_shown: bool) -> Self {
        Self { awaits_window: is_shown, ..Self::default() }
    }

    pub fn shown_in(&self) -> Option<u32> {
        self.shown_in
    }

    pub fn has_mail(&self) -> bool {
        !self.inbox.is_empty()
    }

    pub fn opened(&mut self, window: u32) {
        if self.awaits_window || window == OWN_WINDOW {
            self.show_in(Some(window));
        }
    }

    pub fn closed(&mut self, window: u32) {
        self.held.retain(|held| held.0 != window);
        if self.shown_in == Some(window) {
            self.show_in(None);
            // Its own window makes way for the piece's first.
            self.awaits_window = window == OWN_WINDOW;
        }
    }

    fn show_in(&mut self, window: Option<u32>) {
        (self.shown_in, self.awaits_window, self.has_keyboard) = (window, false, false);
        self.showing += 1;
        self.inbox.clear();
        self.fields.clear();
    }

    /// The events for one pass. egui must see where a click or a Tab leads before what follows.
    pub fn take_mail(&mut self) -> Vec<Event> {
        let last = self.inbox.iter().position(|event| {
            matches!(event, Event::PointerButton { .. } | Event::Key { key: egui::Key::Tab, .. })
        });
        self.inbox.drain(..last.map_or(self.inbox.len(), |at| at + 1)).collect()
    }

    /// Takes what a pass found, unless events have come since.
    pub fn settle(&mut self, showing: u64, has_keyboard: bool, fields: Vec<Rect>) {
        if showing == self.showing && self.inbox.is_empty() {
            (self.has_keyboard, self.fields) = (has_keyboard, fields);
        }
    }

    /// What the piece is to hear of an event, if anything. `place` gives a position in the panel's
    /// points, and whether that is on the panel when it is shown.
    pub fn admit(
        &mut self,
        window: u32,
        event: WindowEvent,
        place: impl Fn(Vec2) -> (Pos2, bool),
    ) -> Option<WindowEvent> {
        use WindowEvent::*;
        let is_shown = self.shown_in == Some(window);
        let is_ours = match event {
            KeyDown(key, _) | KeyRepeat(key, _) => self.key_down(window, key),
            KeyUp(key) => {
                let is_ours = self.release(window, Grip::Key(key));
                self.post_key(is_ours, key, false);
                is_ours
            }
            Typed(letter) => {
                self.post(self.has_last_key && !letter.is_control(), Event::Text(letter.into()));
                self.has_last_key
            }
            ModifiersChanged(Modifiers { shift, control, alt, command }) => {
                let (ctrl, mac_cmd) = (control, command && cfg!(target_os = "macos"));
                let command = if cfg!(target_os = "macos") { command } else { control };
                self.modifiers = egui::Modifiers { alt, ctrl, shift, mac_cmd, command };
                self.post(is_shown, Event::ModifiersChanged(self.modifiers));
                false
            }
            PointerMoved(at) => {
                self.pointer = Some((window, at));
                let (pos, is_on) = place(at);
                if self.has_pointer(window, is_on) {
                    self.hovers = Some(window);
                    self.post(is_shown, Event::PointerMoved(pos));
                    return self.visits.take_if(|it| *it == window).map(|_| PointerLeft);
                }
                self.visits = Some(window);
                let has_left = self.hovers.take().is_some();
                self.post(has_left, Event::PointerGone);
                false
            }
            PointerLeft => {
                let has_left = self.holder(window).is_none() && self.hovers.take().is_some();
                self.post(has_left, Event::PointerGone);
                self.visits.take_if(|it| *it == window).is_none() && is_shown
            }
            ButtonDown(button, at) => self.press(window, Grip::Button(button), place(at)),
            ButtonUp(button, at) => self.let_go(window, Grip::Button(button), place(at).0),
            TouchDown(it) => self.press(window, Grip::Finger(it.finger), place(it.position)),
            TouchUp(it) => self.let_go(window, Grip::Finger(it.finger), place(it.position).0),
            TouchMoved(it) => {
                let is_ours = self.held.contains(&(window, Grip::Finger(it.finger), true));
                self.post(is_ours, Event::PointerMoved(place(it.position).0));
                is_ours
            }
            Wheel(by) => {
                let is_on = self.pointer.is_some_and(|(it, at)| it == window && place(at).1);
                let (is_ours, modifiers) = (self.has_pointer(window, is_on), self.modifiers);
                let (unit, source) = (egui::MouseWheelUnit::Line, egui::MouseWheelSource::Unknown);
                let (delta, phase) = (egui::vec2(-by.x, by.y), egui::TouchPhase::Move);
                self.post(is_ours, Event::MouseWheel { unit, delta, phase, source, modifiers });
                is_ours
            }
            Focused(false) => {
                // No release will come for what is held. The piece lets go of its own.
                if is_shown && self.holder(window) == Some(true) {
                    self.show_in(Some(window));
                }
                self.held.retain(|held| held.0 != window);
                false
            }
            Closed => {
                self.closed(window);
                false
            }
            _ => false,
        };
        (!is_ours).then_some(event)
    }

    /// Whether the panel or the piece is dragging in a window, if either is.
    fn holder(&self, window: u32) -> Option<bool> {
        let drags =
            |held: &&(u32, Grip, bool)| held.0 == window && matches!(held.1, Grip::Button(_));
        self.held.iter().find(drags).map(|held| held.2)
    }

    fn has_pointer(&self, window: u32, is_on: bool) -> bool {
        self.holder(window).unwrap_or(is_on && self.shown_in == Some(window))
    }

    fn key_down(&mut self, window: u32, key: KeyCode) -> bool {
        let grip = Grip::Key(key);
        let earlier = self.held.iter().find(|it| (it.0, it.1) == (window, grip)).map(|it| it.2);
        let is_typing = self.has_keyboard && self.shown_in == Some(window);
        let is_ours = earlier.unwrap_or(key == TOGGLE || is_typing);
        if earlier.is_none() {
            self.held.push((window, grip, is_ours));
            if key == TOGGLE && window != OWN_WINDOW {
                self.show_in(Some(window).filter(|_| self.shown_in != Some(window)));
            }
        }
        self.post_key(is_ours, key, true);
        if is_ours && matches!(key, KeyCode::Enter | KeyCode::NumpadEnter | KeyCode::Escape) {
            self.has_keyboard = false;
        }
        self.has_last_key = is_ours;
        is_ours
    }

    fn press(&mut self, window: u32, grip: Grip, (pos, is_on): (Pos2, bool)) -> bool {
        self.release(window, grip);
        let is_ours = match grip {
            Grip::Finger(_) => is_on && self.shown_in == Some(window),
            _ => self.has_pointer(window, is_on),
        };
        self.held.push((window, grip, is_ours));
        if is_ours {
            self.post(true, Event::PointerMoved(pos));
            self.post_button(grip, pos, true);
        } else if self.shown_in.is_some() {
            // A click on the piece ends typing and closes a menu, as one on a bare part of the panel does.
            let outside = Pos2::new(-99.0, -99.0);
            if self.held.iter().all(|held| !held.2 || matches!(held.1, Grip::Key(_))) {
                [true, false]
                    .into_iter()
                    .for_each(|it| self.post_button(Grip::Button(Button::Left), outside, it));
            }
        }
        is_ours
    }

    fn let_go(&mut self, window: u32, grip: Grip, pos: Pos2) -> bool {
        let is_ours = self.release(window, grip);
        if is_ours {
            self.post_button(grip, pos, false);
        }
        is_ours
    }

    /// Says whether it was the panel's.
    fn release(&mut self, window: u32, grip: Grip) -> bool {
        self.held.extract_if(.., |it| (it.0, it.1) == (window, grip)).any(|it| it.2)
    }

    fn post_button(&mut self, grip: Grip, pos: Pos2, pressed: bool) {
        let button = match grip {
            Grip::Button(Button::Left) | Grip::Finger(_) => PointerButton::Primary,
            Grip::Button(Button::Right) => PointerButton::Secondary,
            _ => return,
        };
        // Keys can follow a click before egui has seen it.
        self.has_keyboard = self.fields.iter().any(|field| field.contains(pos));
        self.post(true, Event::PointerButton { pos, button, pressed, modifiers: self.modifiers });
    }

    fn post_key(&mut self, is_wanted: bool, key: KeyCode, pressed: bool) {
        let name = || format!("{key:?}");
        if let Some(key) =
            (is_wanted && key != TOGGLE).then(name).and_then(|it| egui::Key::from_name(&it))
        {
            let modifiers = self.modifiers;
            self.post(
                true,
                Event::Key { key, physical_key: None, pressed, repeat: false, modifiers },
            );
        }
    }

    fn post(&mut self, is_wanted: bool, event: Event) {
        if is_wanted && self.shown_in.is_some() {
            if let Event::PointerMoved(_) = event {
                self.inbox.pop_back_if(|last| matches!(last, Event::PointerMoved(_)));
            }
            self.inbox.drain(..self.inbox.len().saturating_sub(MOST_WAITING - 1));
            self.inbox.push_back(event);
        }
    }
}
