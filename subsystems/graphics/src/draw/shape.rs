//! Shapes, and how each becomes a mark.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use glam::{Affine2, Vec2, vec2};
use serde::{Deserialize, Serialize};

use super::{Canvas, FARTHEST, Ink, Lettering, Path, is_near};
use crate::frame::{Figure, Form, Mark, Pen, Trace};
use crate::stage::Stage;

/// How a stroked line ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cap {
    /// Squarely, at its last point.
    Butt,
    /// In a half circle about its last point.
    #[default]
    Round,
    /// Squarely, half its width beyond its last point.
    Square,
}

/// How a stroked line turns a corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Join {
    /// In a point, unless that would be more than four widths long.
    #[default]
    Miter,
    /// In an arc.
    Round,
    /// With the point cut off.
    Bevel,
}

/// A shape on a canvas, ready to be painted. One with a NaN in it, or that reaches beyond ten million,
/// draws nothing.
#[derive(Clone, Debug)]
pub struct Shape<'a> {
    canvas: &'a Canvas,
    outline: Outline,
    cap: Cap,
    join: Join,
}

#[derive(Clone, Debug)]
enum Outline {
    Rect {
        centre: Vec2,
        half: Vec2,
        corner: f32,
    },
    Ellipse {
        centre: Vec2,
        radii: Vec2,
    },
    Line(Vec2, Vec2),
    Arc {
        centre: Vec2,
        path: Path,
    },
    Path(Path),
    #[cfg_attr(not(feature = "picture"), expect(dead_code))]
    Text(Arc<Lettering>, Affine2),
}

/// Each gives a [`Shape`], which [`fill`](Shape::fill) or [`stroke`](Shape::stroke) then draws.
impl Canvas {
    /// A circle.
    #[inline]
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn circle(&self, centre: Vec2, radius: f32) -> Shape<'_> {
        let corner = radius.abs();
        self.shape(Outline::Rect { centre, half: Vec2::splat(corner), corner })
    }

    /// An upright ellipse, by its radii along x and y.
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn ellipse(&self, centre: Vec2, radii: Vec2) -> Shape<'_> {
        self.shape(Outline::Ellipse { centre, radii: radii.abs() })
    }

    /// An upright rectangle.
    #[inline]
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn rect(&self, centre: Vec2, size: Vec2) -> Shape<'_> {
        self.shape(Outline::Rect { centre, half: size.abs() / 2.0, corner: 0.0 })
    }

    /// An upright rectangle whose corners have this radius.
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn rounded_rect(&self, centre: Vec2, size: Vec2, radius: f32) -> Shape<'_> {
        // `max` would turn a NaN into square corners.
        let half = if radius.is_nan() { Vec2::NAN } else { size.abs() / 2.0 };
        self.shape(Outline::Rect { centre, half, corner: radius.max(0.0).min(half.min_element()) })
    }

    /// A straight line.
    #[inline]
    #[must_use = "a line is drawn by `.stroke(..)`"]
    pub fn line(&self, from: Vec2, to: Vec2) -> Shape<'_> {
        self.shape(Outline::Line(from, to))
    }

    /// Straight lines through these points.
    #[must_use = "a line is drawn by `.stroke(..)`"]
    pub fn polyline(&self, points: impl IntoIterator<Item = Vec2>) -> Shape<'_> {
        self.shape(Outline::Path(Path::through(points)))
    }

    /// The same, and back to the first. It may be concave or cross itself.
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn polygon(&self, points: impl IntoIterator<Item = Vec2>) -> Shape<'_> {
        self.shape(Outline::Path(Path::through(points).close()))
    }

    /// A part of a circle, with angles as in [`Path::arc`]. Its fill is a slice of a pie.
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn arc(&self, centre: Vec2, radius: f32, angles: Range<f32>) -> Shape<'_> {
        self.shape(Outline::Arc { centre, path: Path::new().arc(centre, radius, angles) })
    }

    /// Any outline.
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn path(&self, path: &Path) -> Shape<'_> {
        self.shape(Outline::Path(path.clone()))
    }

    #[cfg(feature = "picture")]
    pub(crate) fn lettering(&self, lettering: Arc<Lettering>, placing: Affine2) -> Shape<'_> {
        self.shape(Outline::Text(lettering, placing))
    }

    /// Paints every pixel, as if the shape were the canvas.
    #[track_caller]
    pub(super) fn flood(&self, ink: Ink) {
        let everywhere = self.figure(Vec2::ZERO, Vec2::X, Vec2::splat(1e6), 0.0, -1.0, &ink);
        self.paint(Form::Figures(vec![everywhere]), ink, [self.size() / -2.0, self.size() / 2.0]);
    }

    /// Adds a mark whose pattern, if its ink has one, is laid over a rectangle with these corners.
    #[track_caller]
    pub(crate) fn paint(&self, form: Form, ink: Ink, bounds: [Vec2; 2]) {
        self.at_home(move |canvas, here| {
            let Some(pattern) = ink.pattern(here, bounds, canvas.transform) else { return };
            let mark = Mark { form, pattern, blend: canvas.blend };
            here.local(|stage: &mut Stage| stage.add(&canvas.board.sheet, mark));
        });
    }

    /// Whether all within `margin` of a rectangle with these corners can be drawn.
    pub(crate) fn reaches(&self, [low, high]: [Vec2; 2], margin: f32) -> bool {
        let (Affine2 { matrix2, .. }, half) = (self.transform, (high - low) / 2.0 + margin);
        let centre = self.transform.transform_point2(low.midpoint(high));
        is_near(low) && is_near(high) && is_near(centre.abs() + matrix2.abs() * half)
    }

    #[inline]
    fn shape(&self, outline: Outline) -> Shape<'_> {
        Shape { canvas: self, outline, cap: Cap::default(), join: Join::default() }
    }

    #[inline]
    fn figure(
        &self,
        at: Vec2,
        along: Vec2,
        half: Vec2,
        corner: f32,
        stroke: f32,
        ink: &Ink,
    ) -> Figure {
        let axes = [along, along.perp()].map(|axis| self.transform.transform_vector2(axis));
        let centre = self.transform.transform_point2(at);
        Figure { centre, axes, half, corner, stroke, color: ink.color }
    }
}

impl Shape<'_> {
    /// Chooses how the lines of later strokes end. They are round unless this says otherwise.
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn cap(self, cap: Cap) -> Self {
        Self { cap, ..self }
    }

    /// Chooses how later strokes turn corners. They are mitred unless this says otherwise.
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn join(self, join: Join) -> Self {
        Self { join, ..self }
    }

    /// Paints its inside.
    #[inline]
    #[track_caller]
    pub fn fill(self, ink: impl Into<Ink>) -> Self {
        self.paint(ink.into(), None);
        self
    }

    /// Paints a line of this width, centred on its outline.
    #[inline]
    #[track_caller]
    pub fn stroke(self, ink: impl Into<Ink>, width: f32) -> Self {
        if (0.0..FARTHEST).contains(&width) {
            self.paint(ink.into(), Some(width));
        }
        self
    }

    #[inline]
    #[track_caller]
    fn paint(&self, ink: Ink, width: Option<f32>) {
        let Some(figure) = self.as_figure(&ink, width) else { return self.trace(ink, width) };
        let Figure { centre, axes: [x, y], half, stroke, .. } = figure;
        let reach = half + stroke.max(0.0);
        if !is_near(centre.abs() + x.abs() * reach.x + y.abs() * reach.y) {
            return;
        }
        if ink.plain().is_some() {
            self.canvas.at_home(move |canvas, here| {
                here.local(|stage: &mut Stage| {
                    stage.add_figure(&canvas.board.sheet, canvas.blend, figure)
                });
            });
        } else if let Some(bounds) = self.outline.bounds() {
            self.canvas.paint(Form::Figures(vec![figure]), ink, bounds);
        }
    }

    /// The figure that it is, if it is one. Those need no triangles, and have the smoothest edges.
    #[inline]
    fn as_figure(&self, ink: &Ink, width: Option<f32>) -> Option<Figure> {
        let canvas = self.canvas;
        match (&self.outline, width) {
            (&Outline::Rect { centre, half, corner }, _)
                if width.is_none() || corner > 0.0 || self.join == Join::Miter =>
            {
                Some(canvas.figure(centre, Vec2::X, half, corner, width.unwrap_or(-1.0), ink))
            }
            (&Outline::Ellipse { centre, radii }, None) => {
                let circle = canvas.figure(centre, Vec2::X, Vec2::ONE, 1.0, -1.0, ink);
                let [x, y] = circle.axes;
                Some(Figure { axes: [x * radii.x, y * radii.y], ..circle })
            }
            (&Outline::Line(from, to), Some(width)) => {
                let ((along, length), reach) = ((to - from).normalize_and_length(), width / 2.0);
                let (beyond, corner) = match self.cap {
                    Cap::Butt => (0.0, 0.0),
                    Cap::Round => (reach, reach),
                    Cap::Square => (reach, 0.0),
                };
                let half = vec2(length / 2.0 + beyond, reach);
                Some(canvas.figure(from.midpoint(to), along, half, corner, -1.0, ink))
            }
            _ => None,
        }
    }

    #[track_caller]
    fn trace(&self, ink: Ink, width: Option<f32>) {
        let is_near = |&bounds: &[Vec2; 2]| self.canvas.reaches(bounds, width.unwrap_or(0.0));
        if let (Outline::Text(lettering, placing), None) = (&self.outline, width)
            && is_small(self.canvas.transform * *placing)
        {
            let Some(bounds) = lettering.bounds(*placing).filter(is_near) else { return };
            let glyphs = lettering.glyphs(self.canvas.transform * *placing, ink.color);
            return self.canvas.paint(Form::Glyphs(glyphs), ink, bounds);
        }
        let path = self.outline.path(width.is_none());
        let Some(bounds) = path.bounds().filter(is_near) else { return };
        let trace = Trace {
            verbs: path.verbs,
            transform: self.canvas.transform,
            pen: width.map(|width| Pen { width, cap: self.cap, join: self.join }),
            color: ink.color,
        };
        self.canvas.paint(Form::Traces(vec![trace]), ink, bounds);
    }
}

/// Whether text under this transform is worth keeping as pixels. Larger letters cost less as triangles.
fn is_small(transform: Affine2) -> bool {
    transform.x_axis.length().max(transform.y_axis.length()) <= 128.0
}

impl Outline {
    fn bounds(&self) -> Option<[Vec2; 2]> {
        match *self {
            Self::Rect { centre, half, .. } | Self::Ellipse { centre, radii: half } => {
                Some([centre - half, centre + half])
            }
            _ => self.path(true).bounds(),
        }
    }

    fn path(&self, is_filled: bool) -> Path {
        match *self {
            // One with round corners is always a figure.
            Self::Rect { centre, half, .. } => {
                let corners = [vec2(-1.0, -1.0), vec2(1.0, -1.0), Vec2::ONE, vec2(-1.0, 1.0)];
                Path::through(corners.map(|corner| centre + corner * half)).close()
            }
            Self::Ellipse { centre, radii } => {
                Path::new().elliptic_arc(centre, radii, 0.0..TAU).close()
            }
            Self::Line(from, to) => Path::through([from, to]),
            Self::Text(ref lettering, placing) => lettering.path(placing),
            Self::Arc { centre, ref path } if is_filled => path.clone().line_to(centre),
            Self::Arc { ref path, .. } | Self::Path(ref path) => path.clone(),
        }
    }
}
