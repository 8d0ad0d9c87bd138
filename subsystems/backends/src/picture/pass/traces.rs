//! Paths, which lyon cuts into triangles as finely as the sheet's pixels need.

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Vec2};
use lyon_tessellation::geometry_builder::MaxIndex;
use lyon_tessellation::math::{Point, point};
use lyon_tessellation::path::Path;
use lyon_tessellation::{
    BuffersBuilder, FillOptions, FillTessellator, FillVertex, LineCap, LineJoin, StrokeOptions,
    StrokeTessellator, StrokeVertex, TessellationError, VertexBuffers, VertexId,
};
use triveni_graphics::frame::{Trace, Verb};
use triveni_graphics::{Cap, Join};

use super::{Call, Draft, Recipe, warn_of_excess};

/// How far the triangles may stray from a curve, in real pixels.
const TOLERANCE: f32 = 0.1;

/// A place in real pixels from the centre, then a colour as it is blended.
type Vertex = [f32; 6];

/// A vertex's number. lyon gives up on a path when these run out, long before memory does.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub struct Index(u32);

impl MaxIndex for Index {
    const MAX: usize = (1 << 22) - 1;
}

impl From<VertexId> for Index {
    fn from(id: VertexId) -> Self {
        Self(id.0)
    }
}

impl std::ops::Add for Index {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

pub const BUFFERS: &[Option<wgpu::VertexBufferLayout<'static>>] =
    &[Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x4],
    })];

static RECIPE: Recipe = Recipe {
    source: include_str!("traces.wgsl"),
    buffers: BUFFERS,
    topology: wgpu::PrimitiveTopology::TriangleList,
    pictures: 1,
};

impl Draft<'_> {
    pub(super) fn traces(&mut self, traces: &[Trace]) {
        let mut cutter = Cutter::default();
        for trace in traces {
            cutter.add(trace, self.scale);
        }
        let VertexBuffers { vertices, indices } = cutter.triangles;
        let (count, vertices) = (indices.len() as u32, vec![self.put(&vertices)]);
        let call =
            Call { vertices, indices: Some(self.put(&indices)), count, ..self.call(&RECIPE) };
        self.calls.push(call);
    }
}

/// One path's triangles, or none if they would not fit a buffer.
pub fn cut(trace: &Trace, scale: f32) -> VertexBuffers<Vertex, Index> {
    let mut cutter = Cutter::default();
    cutter.add(trace, scale);
    cutter.triangles
}

#[derive(Default)]
struct Cutter {
    fills: FillTessellator,
    strokes: StrokeTessellator,
    triangles: VertexBuffers<Vertex, Index>,
    /// Whether a path has not fitted. Later ones are then left out too.
    is_full: bool,
}

impl Cutter {
    fn add(&mut self, trace: &Trace, scale: f32) {
        let to_pixels = Affine2::from_scale(Vec2::splat(scale)) * trace.transform;
        // lyon's own thresholds suit units of about a pixel, so the path is first brought to those.
        let zoom = to_pixels.x_axis.length().max(to_pixels.y_axis.length());
        if self.is_full || !zoom.is_normal() {
            return;
        }
        let rest = to_pixels * Affine2::from_scale(Vec2::splat(zoom.recip()));
        let (path, extent) = outline(&trace.verbs, zoom);
        let width = trace.pen.map_or(1.0, |pen| pen.width * zoom);
        let tolerance = TOLERANCE.max((extent + width) * 1e-5);
        // A line thinner than a pixel would slip between the samples, so it is fainter instead.
        let [r, g, b, a] = trace.color.premultiplied().map(|level| level * width.min(1.0));
        let vertex = |place: Point| {
            let Vec2 { x, y } = rest.transform_point2(Vec2::new(place.x, place.y));
            [x, y, r, g, b, a]
        };
        // On an error lyon takes back what it has added, and the path is not drawn.
        let outcome = match trace.pen {
            None => self.fills.tessellate_path(
                &path,
                &FillOptions::non_zero().with_tolerance(tolerance),
                &mut BuffersBuilder::new(&mut self.triangles, |at: FillVertex| {
                    vertex(at.position())
                }),
            ),
            Some(pen) => self.strokes.tessellate_path(
                &path,
                &StrokeOptions::tolerance(tolerance)
                    .with_line_width(width.max(1.0))
                    .with_line_cap(match pen.cap {
                        Cap::Butt => LineCap::Butt,
                        Cap::Round => LineCap::Round,
                        Cap::Square => LineCap::Square,
                    })
                    .with_line_join(match pen.join {
                        Join::Miter => LineJoin::Miter,
                        Join::Round => LineJoin::Round,
                        Join::Bevel => LineJoin::Bevel,
                    }),
                &mut BuffersBuilder::new(&mut self.triangles, |at: StrokeVertex| {
                    vertex(at.position())
                }),
            ),
        };
        if let Err(TessellationError::GeometryBuilder(_)) = outcome {
            self.is_full = true;
            warn_of_excess();
        }
    }
}

/// The verbs as lyon's path, enlarged, and how far that reaches from the origin.
fn outline(verbs: &[Verb], zoom: f32) -> (Path, f32) {
    let (mut builder, mut is_open, mut extent) = (Path::builder(), false, 0.0f32);
    let mut place = |at: Vec2| {
        let at = at * zoom;
        extent = extent.max(at.abs().max_element());
        point(at.x, at.y)
    };
    for verb in verbs {
        match *verb {
            Verb::Move(to) => {
                if std::mem::replace(&mut is_open, true) {
                    builder.end(false);
                }
                builder.begin(place(to));
            }
            Verb::Line(to) => _ = builder.line_to(place(to)),
            Verb::Cubic([first, second, to]) => {
                builder.cubic_bezier_to(place(first), place(second), place(to));
            }
            Verb::Close => {
                is_open = false;
                builder.end(true);
            }
        }
    }
    if is_open {
        builder.end(false);
    }
    (builder.build(), extent)
}
