//! The panel's parts, from top to bottom.

use egui::{Align, Button, Label, Layout, Margin, Rect, RichText, ScrollArea, TextEdit, Ui};

use super::meters::Meters;
use super::rows::Rows;
use super::style::{ACCENT, ALARM, FAINT, GAP, ROW, WARM};
use super::{Console, Panel, Vitals};

/// How many named tasks are listed.
const MOST_TASKS: usize = 64;

pub struct Face {
    meters: Meters,
    rows: Rows,
    path: String,
}

impl Face {
    pub fn new(console: &dyn Console) -> Self {
        let path = console.preset().display().to_string();
        Self { meters: Meters::default(), rows: Rows::default(), path }
    }

    pub fn drop_drafts(&mut self) {
        self.rows = Rows::default();
    }

    /// The places where a click begins typing, as of the last pass.
    pub fn take_fields(&mut self) -> Vec<Rect> {
        std::mem::take(&mut self.rows.fields)
    }

    pub fn show(&mut self, ui: &mut Ui, console: &dyn Console, window: u32) {
        let vitals = console.vitals();
        ScrollArea::vertical().auto_shrink(false).content_margin(Margin::symmetric(14, 6)).show(
            ui,
            |ui| {
                heading(ui, "OUTPUT", if Panel::owns(window) { "" } else { "F1 hides" });
                self.meters.show(ui, &vitals);

                let controls = console.controls();
                ui.add_space(GAP);
                heading(ui, "CONTROLS", "");
                controls.iter().for_each(|control| self.rows.show(ui, control, console));
                if controls.is_empty() {
                    ui.weak("This piece has none. control(\"level\", 0.5, 0.0..=1.0) makes one.");
                } else {
                    ui.add_space(GAP);
                    heading(ui, "PRESET", "");
                    self.preset(ui, console);
                }
                ui.add_space(GAP);
                tasks(ui, &vitals);
            },
        );
    }

    fn preset(&mut self, ui: &mut Ui, console: &dyn Console) {
        ends(ui, |ui| {
            let button = |text| Button::new(text).min_size([52.0, ROW].into());
            let has_path = !self.path.trim().is_empty();
            let [saves, loads] =
                ["Save", "Load"].map(|it| ui.add_enabled(has_path, button(it)).clicked());
            let field = TextEdit::singleline(&mut self.path)
                .hint_text("file.toml")
                .align(egui::Align2::LEFT_CENTER);
            self.rows.fields.push(ui.add_sized([ui.available_width(), ROW], field).interact_rect);
            if saves {
                console.save(self.path.trim().into());
            } else if loads {
                console.load(self.path.trim().into());
            }
        });
        if let Some(outcome) = console.outcome() {
            let (text, color) = outcome.map_or_else(|it| (it, ALARM), |it| (it, FAINT));
            ui.label(RichText::new(text).small().color(color));
        }
    }
}

/// A row that is filled from the right.
fn ends(ui: &mut Ui, fill: impl FnOnce(&mut Ui)) {
    let size = [ui.available_width(), ROW].into();
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), fill);
}

/// A row with text at each end. The left gives way.
fn pair(ui: &mut Ui, left: RichText, right: RichText) {
    ends(ui, |ui| {
        ui.label(right);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(left).truncate())
        });
    });
}

fn heading(ui: &mut Ui, title: &str, aside: &str) {
    let title = RichText::new(title).small().color(ACCENT).extra_letter_spacing(1.5);
    pair(ui, title, RichText::new(aside).small().weak());
}

fn tasks(ui: &mut Ui, vitals: &Vitals) {
    let count =
        |count: u64, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let (tasks, nodes) = (count(vitals.tasks as u64, "task"), count(vitals.nodes as u64, "node"));
    heading(ui, "RUNNING", &format!("{tasks}, {nodes}"));
    if vitals.faults > 0 {
        ui.colored_label(ALARM, count(vitals.faults, "fault") + ": see the log");
    }
    if vitals.named.is_empty() {
        ui.weak("Tasks of spawn_named are listed here.");
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    for task in vitals.named.iter().take(MOST_TASKS) {
        let state = match task.is_paused {
            true => RichText::new(format!("paused on {}", task.domain)).color(WARM),
            false => RichText::new(&task.domain).weak(),
        };
        pair(ui, RichText::new(&task.name), state.small());
    }
    if vitals.named.len() > MOST_TASKS {
        ui.weak(format!("and {} more", vitals.named.len() - MOST_TASKS));
    }
}
