//! What the windows show: a version's own picture, two that cross, or one with an error over it.

use std::collections::BTreeMap;
use std::sync::Arc;

use triveni_graphics::frame::Pane;
use triveni_graphics::{Canvas, Color, lodging};
use triveni_vruta::{Address, DomainContext, GRAPHICS, Runtime, before_cycle};

use super::swap;
use crate::module::lodger::Lodger;

pub const FADE_SECONDS: f64 = 0.3;
/// How long a window stays open for a new version that has not opened it yet.
const PATIENCE_SECONDS: f64 = 2.0;

#[derive(Default)]
struct Curtain {
    coming: Option<Version>,
    playing: Option<Version>,
    leaving: Option<Version>,
    /// The last version's windows, as it drew them last.
    left: Vec<Pane>,
    error: Option<String>,
    /// What is shown in place of a version's own canvas, by the window's number.
    screens: BTreeMap<u32, Canvas>,
}

struct Version {
    lodger: Arc<Lodger>,
    from: u64,
    windows: Vec<Pane>,
}

fn change(change: impl FnOnce(&mut Curtain) + Send + 'static) {
    let graphics = Address::of_tasks(Runtime::current("triveni live"), GRAPHICS.tasks());
    graphics.tell(|here| here.local(change));
}

pub fn open() {
    before_cycle(GRAPHICS, || {
        DomainContext::current("triveni live", |here| here.local(|it: &mut Curtain| it.draw(here)));
    });
}

/// Shows a version from this sample on.
pub fn announce(lodger: Arc<Lodger>, from: u64) {
    change(move |curtain| {
        curtain.turn_over(u64::MAX);
        curtain.coming = Some(Version { lodger, from, windows: Vec::new() });
    });
}

pub fn show_error(error: Option<String>) {
    change(|curtain| curtain.error = error);
}

impl Version {
    fn draw(&mut self, here: &DomainContext) {
        let Some(frame) = self.lodger.frame(here) else { return };
        let before = std::mem::replace(&mut self.windows, lodging::splice(here, frame));
        let opened = self.windows.iter().filter(|new| find(&before, new.number).is_none());
        opened.for_each(|window| swap::introduce(self.lodger.clone(), window.number));
    }
}

fn find(windows: &[Pane], number: u32) -> Option<&Pane> {
    windows.iter().find(|window| window.number == number)
}

impl Curtain {
    fn turn_over(&mut self, sample: u64) {
        let Some(new) = self.coming.take_if(|coming| coming.from <= sample) else { return };
        self.playing.iter().for_each(|old| swap::hand_over(&old.lodger, &new.lodger, GRAPHICS));
        self.leaving = self.playing.replace(new);
    }

    fn draw(&mut self, here: &DomainContext) {
        self.turn_over(here.sample());
        let Some(playing) = &mut self.playing else { return };
        let age = here.sample().saturating_sub(playing.from) as f64
            / f64::from(here.runtime().config().rate);
        playing.draw(here);
        self.leaving.take_if(|_| age >= FADE_SECONDS);
        if let Some(leaving) = &mut self.leaving {
            leaving.draw(here);
            self.left.clone_from(&leaving.windows);
        }
        let own = &playing.windows;
        let is_needed = |old: &Pane| {
            age < if find(own, old.number).is_some() { FADE_SECONDS } else { PATIENCE_SECONDS }
        };
        self.left.retain(is_needed);

        let mut windows = own.clone();
        windows.extend(self.left.iter().filter(|old| find(own, old.number).is_none()).cloned());
        windows.sort_by_key(|window| window.number);
        let mut screens = std::mem::take(&mut self.screens);
        for (age_of_window, window) in windows.iter_mut().enumerate() {
            let under =
                find(&self.left, window.number).filter(|_| find(own, window.number).is_some());
            // Only the first window: another may be what the audience sees.
            let error = self.error.as_deref().filter(|_| age_of_window == 0);
            if under.is_none() && error.is_none() {
                continue;
            }
            let fits = |screen: &Canvas| screen.size().as_uvec2() == window.sheet.size;
            let screen = screens.remove(&window.number).filter(fits);
            let screen = screen.unwrap_or_else(|| lodging::screen(window.sheet.size));
            screen.background(Color::BLACK);
            let share = if under.is_some() { (age / FADE_SECONDS) as f32 } else { 1.0 };
            for (pane, share) in
                under.map(|old| (old, 1.0 - share)).into_iter().chain([(&*window, share)])
            {
                let picture = lodging::front(pane).texture().tint(Color::WHITE.alpha(share));
                screen
                    .blend(triveni_graphics::Blend::Add)
                    .rect(glam::Vec2::ZERO, screen.size())
                    .fill(picture);
            }
            error.inspect(|error| write(&screen, error));
            *window = lodging::showing(window, &screen);
            self.screens.insert(window.number, screen);
        }
        lodging::show(here, windows);
    }
}

/// Writes as much of an error as fits on the upper part of a screen.
#[cfg(feature = "picture")]
fn write(screen: &Canvas, error: &str) {
    use glam::vec2;
    use triveni_graphics::{Align, Font, Text};

    let (half, size) = (screen.size() / 2.0, (screen.size().x / 64.0).min(screen.size().y / 20.0));
    let step = 1.35 * size;
    let lines: Vec<_> = error.trim().lines().take((1.4 * half.y / step) as usize).collect();
    let height = (lines.len() as f32 + 1.0) * step;
    let shade = Color::rgb(0.12, 0.0, 0.02).alpha(0.93);
    screen.rect(vec2(0.0, half.y - height / 2.0), vec2(2.0 * half.x, height)).fill(shade);
    for (row, line) in lines.into_iter().enumerate() {
        let color =
            if line.starts_with("error") { Color::rgb(1.0, 0.45, 0.4) } else { Color::WHITE };
        let line: String = line.chars().take(160).collect();
        let at = vec2(size - half.x, half.y - (row as f32 + 1.0) * step);
        screen.text(Text::new(line).font(&Font::mono()).align(Align::Left), at, size).fill(color);
    }
}

#[cfg(not(feature = "picture"))]
fn write(_: &Canvas, _: &str) {}
