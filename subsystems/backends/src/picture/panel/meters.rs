//! The output's levels, and the audio thread's load.

use egui::{Align2, Color32, FontId, Rect, Sense, Ui, vec2};

use super::Vitals;
use super::style::{ACCENT, ALARM, FAINT, INK, WARM, WELL};

/// The quiet end of a meter, how fast it falls, and how long its highest level is marked.
const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_SECOND: f32 = 30.0;
const HOLD_SECONDS: f64 = 1.5;
/// With more channels than this, the bars are thin and have no figures.
const MOST_LABELLED: usize = 8;

#[derive(Default)]
pub struct Meters {
    needles: Vec<Needle>,
    last_shown: f64,
}

#[derive(Clone)]
struct Needle {
    db: f32,
    held_db: f32,
    held_at: f64,
}

impl Meters {
    pub fn show(&mut self, ui: &mut Ui, vitals: &Vitals) {
        let now = ui.input(|input| input.time);
        // Time starts again with each showing.
        let passed =
            Some(now - std::mem::replace(&mut self.last_shown, now)).filter(|it| *it >= 0.0);
        let fall = passed.map_or(f32::INFINITY, |it| it as f32 * FALL_DB_PER_SECOND);
        self.needles
            .resize(vitals.peaks.len(), Needle { db: FLOOR_DB, held_db: FLOOR_DB, held_at: 0.0 });
        let is_labelled = self.needles.len() <= MOST_LABELLED;
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for (channel, (needle, peak)) in self.needles.iter_mut().zip(&vitals.peaks).enumerate()
            {
                needle.db = (20.0 * peak.log10()).max(needle.db - fall).max(FLOOR_DB);
                if needle.db >= needle.held_db
                    || !(0.0..HOLD_SECONDS).contains(&(now - needle.held_at))
                {
                    (needle.held_db, needle.held_at) = (needle.db, now);
                }
                let figure = match needle.held_db {
                    ..=FLOOR_DB => "silent".into(),
                    -0.05..0.05 => "0.0 dB".into(),
                    db => format!("{db:.1} dB"),
                };
                let labels = is_labelled.then(|| [(channel + 1).to_string(), figure]);
                let [level, held] = [needle.db, needle.held_db].map(|db| 1.0 - db / FLOOR_DB);
                bar(ui, labels, level, held, heat(needle.held_db, -6.0, -0.1));
            }
            ui.add_space(4.0);
            let labels = ["load".into(), format!("{:.0} %", 100.0 * vitals.load)];
            bar(ui, Some(labels), vitals.load, vitals.peak_load, heat(vitals.load, 0.6, 0.85));
        });
    }
}

fn heat(level: f32, warm: f32, hot: f32) -> Color32 {
    match level {
        _ if level >= hot => ALARM,
        _ if level >= warm => WARM,
        _ => ACCENT,
    }
}

/// A bar that is filled to `level` and marked at `mark`, each from 0 to 1.
fn bar(ui: &mut Ui, labels: Option<[String; 2]>, level: f32, mark: f32, color: Color32) {
    let (height, thickness) = if labels.is_some() { (15.0, 7.0) } else { (3.0, 3.0) };
    let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let (painter, font) = (ui.painter(), FontId::proportional(11.0));
    if let Some([name, figure]) = labels {
        painter.text(row.left_center(), Align2::LEFT_CENTER, name, font.clone(), FAINT);
        painter.text(row.right_center(), Align2::RIGHT_CENTER, figure, font, FAINT);
    }
    let track = Rect::from_x_y_ranges(row.left() + 34.0..=row.right() - 58.0, row.y_range())
        .shrink2(vec2(0.0, (height - thickness) / 2.0));
    let x = |fraction: f32| track.left() + fraction.clamp(0.0, 1.0) * track.width();
    painter.rect_filled(track, 2, WELL);
    painter.rect_filled(track.with_max_x(x(level)), 2, color);
    if mark > 0.0 {
        painter.vline(x(mark), track.y_range(), (1.5, INK));
    }
}
