//! Meshes made from a function of two numbers.

use std::collections::HashMap;
use std::f32::consts::{PI, TAU};

use glam::{I64Vec3, Vec2, Vec3, vec2, vec3};

use super::Mesh;

/// How many cells the ready-made shapes have round their equators.
const ROUND: u32 = 64;

impl Mesh {
    /// A sheet of `columns` by `rows` cells, bent by a function. That is given each vertex's uv, from (0, 0)
    /// at the top left to (1, 1), in rows from the top. Edges that meet are lit as one smooth surface, and
    /// a NaN leaves a hole.
    ///
    /// ```
    /// # use {triveni_graphics::prelude::*, glam::*, std::f32::consts::*};
    /// let mobius = Mesh::surface(128, 4, |uv| {
    ///     let across = Vec2::from_angle(PI * uv.x) * (uv.y - 0.5);
    ///     Quat::from_rotation_y(TAU * uv.x) * vec3(2.0 + across.x, across.y, 0.0)
    /// });
    /// ```
    ///
    /// # Panics
    /// If either count is 0, or there would be more than [`MAX_VERTICES`](Self::MAX_VERTICES).
    #[track_caller]
    pub fn surface(columns: u32, rows: u32, mut place: impl FnMut(Vec2) -> Vec3) -> Self {
        let count = (u64::from(columns) + 1).saturating_mul(u64::from(rows) + 1);
        assert!(
            columns.min(rows) > 0 && count <= Self::MAX_VERTICES as u64,
            "a surface needs at least one cell and at most {} vertices, not {columns} × {rows} cells",
            Self::MAX_VERTICES
        );
        let across = columns + 1;
        let corners =
            (0..rows).flat_map(|row| (0..columns).map(move |column| row * across + column));
        let cell = |at: u32| [[at, at + across, at + 1], [at + 1, at + across, at + across + 1]];
        let mut mesh = Self::new((0..count).map(|_| Vec3::ZERO), corners.flat_map(cell))
            .expect("its size was checked, and its cells are within it");
        for (at, vertex) in (0u32..).zip(mesh.vertices_mut()) {
            vertex.uv =
                vec2((at % across) as f32 / columns as f32, (at / across) as f32 / rows as f32);
            vertex.position = place(vertex.uv);
        }
        mesh.compute_normals();
        mesh.smooth_seams();
        mesh
    }

    /// A level sheet about the origin, facing up. It spans `size` in x and z, with its top row furthest
    /// from a viewer on the z axis. Raise its [vertices](Self::vertices_mut) to make a landscape.
    #[track_caller]
    pub fn grid(size: Vec2, columns: u32, rows: u32) -> Self {
        Self::surface(columns, rows, |uv| vec3((uv.x - 0.5) * size.x, 0.0, (uv.y - 0.5) * size.y))
    }

    /// A ball about the origin. A texture lies on it as a map does on a globe, with its middle facing z.
    pub fn sphere(radius: f32) -> Self {
        Self::surface(ROUND, ROUND / 2, |uv| {
            let (up, out) = ((PI * uv.y).cos(), (PI * uv.y).sin());
            (outwards(uv.x) * out + Vec3::Y * up) * radius
        })
    }

    /// A ring that lies level about the origin: a tube of radius `tube`, bent round a circle of `radius`.
    pub fn torus(radius: f32, tube: f32) -> Self {
        Self::surface(ROUND, ROUND / 2, |uv| {
            let (up, out) = ((TAU * uv.y).cos(), (TAU * uv.y).sin());
            outwards(uv.x) * (radius + out * tube) + Vec3::Y * up * tube
        })
    }

    /// Gives the vertices on the sheet's edges that share a place the mean of their normals. A one-sided
    /// surface meets its own back, so each of a pair is turned to agree with the other.
    fn smooth_seams(&mut self) {
        let vertices = self.vertices_mut();
        let reach =
            vertices.iter().filter(|it| it.is_drawn()).map(|it| it.position.abs().max_element());
        let step = reach.fold(f32::MIN_POSITIVE, f32::max) * 1e-4;
        let mut seams: HashMap<I64Vec3, Vec<usize>> = HashMap::new();
        for (at, vertex) in vertices.iter().enumerate() {
            if vertex.is_drawn()
                && (vertex.uv.min_element() == 0.0 || vertex.uv.max_element() == 1.0)
            {
                seams.entry((vertex.position / step).round().as_i64vec3()).or_default().push(at);
            }
        }
        for seam in seams.values() {
            let like = |normal: Vec3, other: Vec3| {
                if seam.len() == 2 && normal.dot(other) < 0.0 { -normal } else { normal }
            };
            let sum = seam.iter().fold(Vec3::ZERO, |sum, &at| sum + like(vertices[at].normal, sum));
            for &at in seam {
                vertices[at].normal = like(sum.normalize_or_zero(), vertices[at].normal);
            }
        }
    }
}

/// The level direction that is this many turns round from -z, eastwards.
fn outwards(turns: f32) -> Vec3 {
    let (sine, cosine) = (TAU * turns).sin_cos();
    vec3(-sine, 0.0, -cosine)
}
