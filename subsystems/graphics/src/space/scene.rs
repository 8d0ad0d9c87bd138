//! A canvas as seen through a camera, a transform in space, and lights.

use glam::{Mat3, Mat4, Quat, Vec3, Vec4};
use triveni_vruta::DomainContext;

use super::{Camera, Light};
use crate::frame::{Body, Form, Geometry, Lighting, Mark, Pattern, Sight};
use crate::stage::Stage;
use crate::{Blend, Canvas};

/// A [`Canvas`] seen through a [`Camera`]. As with a canvas, each transform gives another handle and
/// leaves this one as it is.
///
/// What is nearer hides what is farther, until the next frame or `background`. Only what is opaque
/// hides anything, so draw what is not after it. Flat shapes cover all that was drawn before them.
///
/// ```
/// # use {triveni_graphics::prelude::*, glam::*};
/// # fn draw(window: Window) {
/// let brick = Mesh::cuboid(vec3(2.0, 0.2, 0.5)).with_material(Color::hsl(0.05, 0.7, 0.5));
/// let mut step = window.through(&Camera::perspective(vec3(0.0, 4.0, 7.0), Vec3::Y));
/// for _ in 0..12 {
///     step.draw(&brick);
///     step = step.translate(vec3(0.0, 0.2, 0.0)).rotate(Quat::from_rotation_y(0.3));
/// }
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) canvas: Canvas,
    /// With none, x and y are the canvas's own and z is ignored.
    camera: Option<Camera>,
    model: Mat4,
    lighting: Option<Lighting>,
}

/// What [`Canvas::draw`] and [`Scene::draw`] take. A type of your own can be one, by drawing its parts.
pub trait Drawable {
    /// Draws it.
    #[track_caller]
    fn draw_in(&self, scene: &Scene);
}

impl Canvas {
    /// The space that a camera sees, laid on this canvas. The canvas's transform moves the picture.
    #[must_use = "this gives a scene to draw in"]
    pub fn through(&self, camera: &Camera) -> Scene {
        Scene { camera: Some(*camera), ..self.flat() }
    }

    /// Draws geometry flat: its x and y are the canvas's, and what is later covers what is earlier.
    #[track_caller]
    pub fn draw(&self, thing: &impl Drawable) {
        thing.draw_in(&self.flat());
    }

    pub(crate) fn flat(&self) -> Scene {
        Scene { canvas: self.clone(), camera: None, model: Mat4::IDENTITY, lighting: None }
    }
}

impl Scene {
    /// Draws geometry.
    #[track_caller]
    pub fn draw(&self, thing: &impl Drawable) {
        thing.draw_in(self);
    }

    /// The same scene, with its origin moved.
    #[must_use = "this gives a moved handle to draw with"]
    pub fn translate(&self, offset: Vec3) -> Self {
        self.transform(Mat4::from_translation(offset))
    }

    /// The same scene, turned about its origin.
    #[must_use = "this gives a turned handle to draw with"]
    pub fn rotate(&self, rotation: Quat) -> Self {
        self.transform(Mat4::from_quat(rotation.normalize()))
    }

    /// The same scene, in which everything is this many times as large.
    #[must_use = "this gives a scaled handle to draw with"]
    pub fn scale(&self, factor: f32) -> Self {
        self.transform(Mat4::from_diagonal(Vec3::splat(factor).extend(1.0)))
    }

    /// The same scene through any affine transform, such as a stretch or a mirror.
    #[must_use = "this gives a transformed handle to draw with"]
    pub fn transform(&self, transform: Mat4) -> Self {
        Self { model: self.model * transform, ..self.clone() }
    }

    /// The same scene, in which what is drawn mixes in another way. Only [`Blend::Alpha`] hides things.
    #[must_use = "this gives a handle to draw with"]
    pub fn blend(&self, blend: Blend) -> Self {
        Self { canvas: self.canvas.blend(blend), ..self.clone() }
    }

    /// The same scene with only these lights, which are placed as the camera is, whatever the transform.
    /// Until this is called, white lights follow the camera.
    ///
    /// # Panics
    /// If there are more than 8 suns and lamps.
    #[must_use = "this gives a lit handle to draw with"]
    #[track_caller]
    pub fn lights(&self, lights: impl IntoIterator<Item = Light>) -> Self {
        Self { lighting: Some(Lighting::of(lights)), ..self.clone() }
    }

    /// Runs `work` in the graphics domain, as [`Canvas::at_home`] does.
    #[track_caller]
    pub(crate) fn at_home(&self, work: impl FnOnce(&Self, &DomainContext) + Send + 'static) {
        let scene = self.clone();
        self.canvas.at_home(move |_, here| work(&scene, here));
    }

    pub(crate) fn lighting(&self) -> Lighting {
        let axes = || self.camera.map_or(Mat3::IDENTITY, |camera| camera.axes());
        self.lighting.clone().unwrap_or_else(|| Lighting::studio(axes()))
    }

    pub(crate) fn add(&self, here: &DomainContext, body: Body, pattern: Option<Box<Pattern>>) {
        let (Some(sight), model) = (self.sight(), self.model) else { return };
        let is_near = |column: Vec4| super::is_near(column.truncate());
        if [model.x_axis, model.y_axis, model.z_axis, model.w_axis].into_iter().all(is_near) {
            let form = Form::Geometry(Box::new(Geometry { body, model, sight }));
            let mark = Mark { form, pattern, blend: self.canvas.blend };
            here.local(|stage: &mut Stage| stage.add(&self.canvas.board.sheet, mark));
        }
    }

    fn sight(&self) -> Option<Sight> {
        let sight = match self.camera {
            Some(camera) => camera.sight(self.canvas.size().y)?,
            None => Sight {
                projection: Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::ZERO, Vec4::W + Vec4::Z / 2.0),
                zoom: 1.0,
                eye: Vec4::Z,
                has_depth: false,
            },
        };
        let flat = self.canvas.transform;
        let [x, y, origin] =
            [flat.x_axis, flat.y_axis, flat.translation].map(|it| it.extend(0.0).extend(0.0));
        let projection = Mat4::from_cols(x, y, Vec4::Z, origin + Vec4::W) * sight.projection;
        let zoom = sight.zoom * flat.matrix2.determinant().abs().sqrt();
        (projection.is_finite() && zoom.is_normal()).then_some(Sight { projection, zoom, ..sight })
    }
}
