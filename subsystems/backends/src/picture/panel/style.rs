//! How the panel looks: dark, so that it does not light up a stage.

use egui::{Color32, Context, CornerRadius, FontId, Stroke, TextStyle, Theme, vec2};

pub const GROUND: Color32 = Color32::from_rgb(22, 24, 29);
pub const WELL: Color32 = Color32::from_rgb(42, 46, 55);
pub const INK: Color32 = Color32::from_rgb(222, 226, 232);
pub const FAINT: Color32 = Color32::from_rgb(138, 146, 160);
pub const ACCENT: Color32 = Color32::from_rgb(64, 190, 176);
const SELECTED: Color32 = Color32::from_rgb(38, 140, 130);
pub const WARM: Color32 = Color32::from_rgb(240, 184, 76);
pub const ALARM: Color32 = Color32::from_rgb(240, 98, 92);

/// The height of a row, and the space after it.
pub const ROW: f32 = 22.0;
pub const GAP: f32 = 6.0;

pub fn context() -> Context {
    let context = Context::default();
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        for (text, size) in
            [(TextStyle::Body, 13.0), (TextStyle::Button, 13.0), (TextStyle::Small, 11.0)]
        {
            style.text_styles.insert(text, FontId::proportional(size));
        }
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(GAP, GAP);
        style.spacing.interact_size.y = ROW;
        style.spacing.slider_rail_height = 5.0;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) = (GROUND, GROUND);
        (visuals.text_edit_bg_color, visuals.weak_text_color) = (Some(WELL), Some(FAINT));
        visuals.selection.bg_fill = SELECTED;
        visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = INK;
        widgets.noninteractive.bg_stroke.color = WELL;
        let lit = Color32::from_rgb(60, 66, 78);
        let states =
            [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active, &mut widgets.open];
        for (state, fill) in states.into_iter().zip([WELL, lit, lit, lit]) {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, INK);
            (state.corner_radius, state.expansion) = (CornerRadius::same(4), 0.0);
        }
    });
    context
}
