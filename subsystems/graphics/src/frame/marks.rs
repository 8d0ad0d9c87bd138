//! What a pass draws. Places are in logical pixels from the sheet's centre, with y up.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Vec2};
use serde::{Deserialize, Serialize};

use super::{Geometry, Picture};
use crate::{Blend, Cap, Color, Join};

/// Shapes that are painted in the same way. Its numbers are finite.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mark {
    /// The shapes, each with a colour.
    pub form: Form,
    /// What their colours are multiplied by from place to place.
    pub pattern: Option<Box<Pattern>>,
    /// How they mix with what is there.
    pub blend: Blend,
}

/// The shapes of a [`Mark`], in order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Form {
    /// Shapes whose coverage of a pixel follows from an equation.
    Figures(Vec<Figure>),
    /// Shapes that are to be cut into triangles.
    Traces(Vec<Trace>),
    /// A mesh, points or lines, flat or in space.
    Geometry(Box<Geometry>),
    /// Small filled outlines that are used again and again.
    Glyphs(Vec<Glyph>),
}

/// A rectangle with round corners. That covers circles, ellipses and straight lines too.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
#[non_exhaustive]
pub struct Figure {
    /// Its centre.
    pub centre: Vec2,
    /// Where one unit along each of its own two axes leads.
    pub axes: [Vec2; 2],
    /// Half of its width and height, in its own units.
    pub half: Vec2,
    /// The radius of its corners.
    pub corner: f32,
    /// The width of a line centred on its outline. If that is negative, it is filled instead.
    pub stroke: f32,
    /// Its colour, with components from 0 to 1.
    pub color: Color,
}

/// A path, filled or stroked.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trace {
    /// The path. Each of its parts begins with a [`Verb::Move`].
    #[serde(with = "super::wire::shared")]
    pub verbs: Arc<Vec<Verb>>,
    /// From the path's units to the sheet's.
    pub transform: Affine2,
    /// How it is stroked. With none, it is filled by the non-zero rule.
    pub pen: Option<Pen>,
    /// Its colour.
    pub color: Color,
}

/// A letter.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Glyph {
    /// Its outline at a size of 1, which is the same `Arc` wherever it is used.
    #[serde(with = "super::wire::shared")]
    pub verbs: Arc<Vec<Verb>>,
    /// From the outline's units to the sheet's.
    pub transform: Affine2,
    /// Its colour, with components from 0 to 1.
    pub color: Color,
}

impl From<&Glyph> for Trace {
    fn from(glyph: &Glyph) -> Self {
        Self {
            verbs: glyph.verbs.clone(),
            transform: glyph.transform,
            pen: None,
            color: glyph.color,
        }
    }
}

/// One step along a path.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Verb {
    /// Begins a part.
    Move(Vec2),
    /// A straight line.
    Line(Vec2),
    /// A Bézier curve: two control points, then the end.
    Cubic([Vec2; 3]),
    /// A line back to where the part began.
    Close,
}

impl Verb {
    /// The points that it names.
    pub fn points(&self) -> &[Vec2] {
        match self {
            Self::Move(point) | Self::Line(point) => std::slice::from_ref(point),
            Self::Cubic(points) => points,
            Self::Close => &[],
        }
    }
}

/// How a path is stroked.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pen {
    /// The line's width, in the path's units.
    pub width: f32,
    /// Its ends.
    pub cap: Cap,
    /// Its corners.
    pub join: Join,
}

/// A colour for each place on a sheet.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pattern {
    /// From a place on the sheet to one in the source.
    pub map: Affine2,
    /// What is there.
    pub source: Source,
}

/// What a [`Pattern`] shows. Beyond its edges, the colours at the edges go on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Source {
    /// Colours by x, which mix in linear light. They are in order, and there are 1 to 16.
    Linear(Arc<[(f32, Color)]>),
    /// The same by the distance from the origin.
    Radial(Arc<[(f32, Color)]>),
    /// A picture, whose top left is at (0, 0) and bottom right at (1, 1).
    Picture {
        /// The picture.
        picture: Picture,
        /// Whether neighbouring pixels are mixed.
        is_smooth: bool,
    },
}

impl Mark {
    /// Takes in a later mark if it is painted in the same way, and otherwise gives it back.
    pub(super) fn join(&mut self, mut later: Self) -> Option<Self> {
        if self.blend != later.blend || self.pattern.is_some() || later.pattern.is_some() {
            return Some(later);
        }
        match (&mut self.form, &mut later.form) {
            (Form::Figures(all), Form::Figures(more)) => all.append(more),
            (Form::Traces(all), Form::Traces(more)) => all.append(more),
            (Form::Glyphs(all), Form::Glyphs(more)) => all.append(more),
            _ => return Some(later),
        }
        None
    }

    /// The pictures that it shows.
    pub(crate) fn pictures(&self) -> impl Iterator<Item = &Picture> {
        let own = self.pattern.iter().filter_map(|pattern| match &pattern.source {
            Source::Picture { picture, .. } => Some(picture),
            Source::Linear(_) | Source::Radial(_) => None,
        });
        let shader =
            if let Form::Geometry(geometry) = &self.form { geometry.shader() } else { None };
        own.chain(shader.into_iter().flat_map(super::Invocation::pictures))
    }
}

impl Form {
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Figures(figures) => figures.len(),
            Self::Glyphs(glyphs) => glyphs.len(),
            Self::Traces(traces) => traces.iter().map(|trace| trace.verbs.len()).sum(),
            Self::Geometry(geometry) => geometry.weight(),
        }
    }

    pub(super) fn is_multisampled(&self) -> bool {
        match self {
            Self::Figures(_) | Self::Glyphs(_) => false,
            Self::Traces(_) => true,
            Self::Geometry(geometry) => geometry.is_multisampled(),
        }
    }

    pub(crate) fn has_depth(&self) -> bool {
        matches!(self, Self::Geometry(geometry) if geometry.sight.has_depth)
    }
}
