//! Outlines made of lines and curves.

use std::f32::consts::{FRAC_PI_4, TAU};
use std::ops::Range;
use std::sync::Arc;

use glam::{Affine2, Vec2};

use crate::frame::Verb;

/// Lines, arcs and Bézier curves, in one part or several. A part that runs the other way round makes a
/// hole in a fill. Clones share their points.
///
/// ```
/// # use {triveni_graphics::prelude::*, glam::*};
/// # fn draw(window: Window) {
/// let leaf = Path::new()
///     .move_to(vec2(0.0, -100.0))
///     .quad_to(vec2(90.0, 0.0), vec2(0.0, 100.0))
///     .quad_to(vec2(-90.0, 0.0), vec2(0.0, -100.0))
///     .close();
/// window.path(&leaf).fill(Color::hsl(0.3, 0.6, 0.4)).stroke(Color::WHITE, 2.0);
/// # }
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Path {
    pub(crate) verbs: Arc<Vec<Verb>>,
    /// Where the present part began, and where it has reached.
    start: Vec2,
    end: Vec2,
}

impl Path {
    /// A path with nothing in it. It begins at the first point that it is given.
    pub fn new() -> Self {
        Self::default()
    }

    /// Straight lines through these points.
    pub fn through(points: impl IntoIterator<Item = Vec2>) -> Self {
        let mut verbs: Vec<_> = points.into_iter().map(Verb::Line).collect();
        let (Some(&Verb::Line(start)), Some(&Verb::Line(end))) = (verbs.first(), verbs.last())
        else {
            return Self::new();
        };
        verbs[0] = Verb::Move(start);
        Self { verbs: Arc::new(verbs), start, end }
    }

    /// Begins a new part.
    pub fn move_to(mut self, point: Vec2) -> Self {
        (self.start, self.end) = (point, point);
        self.push(Verb::Move(point))
    }

    /// A straight line to a point.
    pub fn line_to(self, end: Vec2) -> Self {
        if self.verbs.is_empty() {
            return self.move_to(end);
        }
        Self { end, ..self.begun(end) }.push(Verb::Line(end))
    }

    /// A quadratic Bézier curve, drawn towards one control point.
    pub fn quad_to(self, control: Vec2, end: Vec2) -> Self {
        let path = self.begun(control);
        let first = path.end.lerp(control, 2.0 / 3.0);
        path.cubic_to(first, end.lerp(control, 2.0 / 3.0), end)
    }

    /// A cubic Bézier curve, with two control points.
    pub fn cubic_to(self, first: Vec2, second: Vec2, end: Vec2) -> Self {
        Self { end, ..self.begun(first) }.push(Verb::Cubic([first, second, end]))
    }

    /// A line to the start of an arc, then the arc. Angles are in radians, anticlockwise from the
    /// right; it runs clockwise if the second is the smaller, and at most once round.
    pub fn arc(self, centre: Vec2, radius: f32, angles: Range<f32>) -> Self {
        self.elliptic_arc(centre, Vec2::splat(radius), angles)
    }

    /// A line back to where this part began.
    pub fn close(mut self) -> Self {
        if matches!(self.verbs.last(), None | Some(Verb::Close)) {
            return self;
        }
        self.end = self.start;
        self.push(Verb::Close)
    }

    /// The same with its points moved by a function. A curve's control points move like the rest.
    pub fn map(&self, mut place: impl FnMut(Vec2) -> Vec2) -> Self {
        self.verbs.iter().fold(Self::new(), |path, verb| match *verb {
            Verb::Move(to) => path.move_to(place(to)),
            Verb::Line(to) => path.line_to(place(to)),
            Verb::Cubic([a, b, to]) => path.cubic_to(place(a), place(b), place(to)),
            Verb::Close => path.close(),
        })
    }

    /// The same, followed by the parts of another under a transform.
    pub(crate) fn add(mut self, other: &Self, transform: Affine2) -> Self {
        let other = other.map(|point| transform.transform_point2(point));
        Arc::make_mut(&mut self.verbs).extend_from_slice(&other.verbs);
        Self { verbs: self.verbs, ..other }
    }

    pub(crate) fn elliptic_arc(self, centre: Vec2, radii: Vec2, angles: Range<f32>) -> Self {
        let sweep = (angles.end - angles.start).clamp(-TAU, TAU);
        let pieces = (sweep.abs() / FRAC_PI_4).ceil().max(1.0);
        let (turn, reach) = (sweep / pieces, 4.0 / 3.0 * (sweep / pieces / 4.0).tan());
        let place = |direction: Vec2| centre + radii * direction;
        let mut from = Vec2::from_angle(angles.start);
        let mut path = self.line_to(place(from));
        for piece in 1..=pieces as u32 {
            let to = Vec2::from_angle(angles.start).rotate(Vec2::from_angle(turn * piece as f32));
            let (first, second) = (from + from.perp() * reach, to - to.perp() * reach);
            (path, from) = (path.cubic_to(place(first), place(second), place(to)), to);
        }
        path
    }

    /// The corners of an upright rectangle that holds its points, unless it has none or one is not finite.
    pub(crate) fn bounds(&self) -> Option<[Vec2; 2]> {
        let mut points = self.verbs.iter().flat_map(Verb::points);
        let first = *points.clone().next()?;
        points.try_fold([first; 2], |[low, high], &point| {
            point.is_finite().then(|| [low.min(point), high.max(point)])
        })
    }

    /// Makes sure that a part is open: at `otherwise` in an empty path, and after a close at its start.
    fn begun(self, otherwise: Vec2) -> Self {
        let start = self.start;
        match self.verbs.last() {
            None => self.move_to(otherwise),
            Some(Verb::Close) => self.move_to(start),
            Some(_) => self,
        }
    }

    fn push(mut self, verb: Verb) -> Self {
        Arc::make_mut(&mut self.verbs).push(verb);
        self
    }
}
