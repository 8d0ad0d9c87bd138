//! A swatch that opens bars of hue, saturation, brightness and opacity.

use egui::color_picker::show_color_at;
use egui::ecolor::{hsv_from_rgb, rgb_from_hsv};
use egui::{Color32, Popup, PopupCloseBehavior, Rect, Sense, StrokeKind, Ui, vec2};

use super::style::{GROUND, INK, ROW, WELL};

const BAR_WIDTH: f32 = 200.0;
/// How many bands of colour make a bar.
const BANDS: u8 = 100;

/// Hue, saturation, brightness and opacity, of sRGB.
pub type Hsba = [f32; 4];

fn bytes([hue, saturation, brightness, opacity]: Hsba) -> [u8; 4] {
    let [r, g, b] = rgb_from_hsv((hue, saturation, brightness));
    [r, g, b, opacity].map(|part| (part * 255.0).round() as u8)
}

fn paint([r, g, b, a]: [u8; 4]) -> Color32 {
    Color32::from_rgba_unmultiplied(r, g, b, a)
}

/// Gives the colour that was just picked, if any. `last` keeps the hue while the colour is a grey.
pub fn show(ui: &mut Ui, width: f32, color: [u8; 4], last: &mut Option<Hsba>) -> Option<[u8; 4]> {
    let (rect, swatch) = ui.allocate_exact_size(vec2(width, ROW), Sense::click());
    show_color_at(ui.painter(), paint(color), rect.shrink(2.0));
    ui.painter().rect_stroke(rect, 4, (2.0, WELL), StrokeKind::Inside);

    let [r, g, b, opacity] = color.map(|byte| f32::from(byte) / 255.0);
    let (hue, saturation, brightness) = hsv_from_rgb([r, g, b]);
    let before =
        last.filter(|&it| bytes(it) == color).unwrap_or([hue, saturation, brightness, opacity]);
    let mut after = before;
    let popup = Popup::from_toggle_button_response(&swatch).gap(2.0);
    popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        (0..4).for_each(|part| bar(ui, &mut after, part));
    });
    (after != before).then(|| bytes(*last.insert(after)))
}

fn bar(ui: &mut Ui, color: &mut Hsba, part: usize) {
    let (rect, response) = ui.allocate_exact_size(vec2(BAR_WIDTH, 18.0), Sense::drag());
    if let Some(pointer) = response.interact_pointer_pos() {
        color[part] = ((pointer.x - rect.left()) / rect.width()).clamp(0.0, 1.0);
    }
    let x = |fraction: f32| rect.left() + fraction * rect.width();
    let mut bands = egui::Mesh::default();
    for band in 0..BANDS {
        let [from, to] = [band, band + 1].map(|edge| f32::from(edge) / f32::from(BANDS));
        let mut shade = if part == 0 { [1.0; 4] } else { [color[0], color[1], color[2], 1.0] };
        shade[part] = from;
        bands.add_colored_rect(
            Rect::from_x_y_ranges(x(from)..=x(to), rect.y_range()),
            paint(bytes(shade)),
        );
    }
    ui.painter().add(bands);
    let handle = Rect::from_center_size([x(color[part]), rect.center().y].into(), vec2(5.0, 22.0));
    ui.painter().rect(handle, 2, INK, (1.0, GROUND), StrokeKind::Inside);
}
