//! The values that a shader's declarations can be bound to.

use glam::{Mat4, Vec2, Vec3, Vec4};
use triveni_nodes::{NodeHandle, Param};

use super::GpuData;
use super::wgsl::{Kind, Numbers};
use crate::{Canvas, Color, Texture, Window};

/// Anything that [`Shader::bind`](super::Shader::bind) takes.
///
/// | In WGSL | From Rust |
/// |---|---|
/// | `f32`, `i32`, `u32` | a number, a `bool`, or a [`Param`] or [`NodeHandle`], read as heard each time that the shader runs |
/// | `vec2f`, `vec3f`, `vec4f`, `mat4x4f` | glam's type of that size |
/// | `vec3f`, `vec4f` | a [`Color`], as linear light multiplied by its opacity |
/// | `texture_2d<f32>` | a [`Texture`], [`Canvas`] or [`Window`] |
/// | `array<T>` | a [`GpuData`] |
#[derive(Clone, Debug)]
pub struct Uniform(pub(super) Value);

#[derive(Clone, Debug)]
pub(super) enum Value {
    Number(f64),
    Param(Param),
    Node(NodeHandle),
    Vector(Numbers, Vec4),
    Color(Color),
    Matrix(Mat4),
    Texture(Texture),
    Data(GpuData),
}

impl Value {
    pub fn fits(&self, kind: &Kind) -> bool {
        use Numbers::{F32, I32, U32};
        match (self, kind) {
            (Self::Number(_) | Self::Param(_) | Self::Node(_), Kind::Uniform(F32 | I32 | U32))
            | (Self::Color(_), Kind::Uniform(Numbers::Vec3 | Numbers::Vec4))
            | (Self::Matrix(_), Kind::Uniform(Numbers::Mat4))
            | (Self::Texture(_), Kind::Texture) => true,
            (Self::Vector(given, _), Kind::Uniform(wanted)) => given == wanted,
            (Self::Data(data), Kind::Array(element)) => data.fits(element),
            _ => false,
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Number(_) => "a number".into(),
            Self::Param(_) => "a parameter".into(),
            Self::Node(_) => "a node".into(),
            Self::Vector(numbers, _) => format!("a {}", numbers.name()),
            Self::Color(_) => "a colour".into(),
            Self::Matrix(_) => "a mat4x4f".into(),
            Self::Texture(_) => "a texture".into(),
            Self::Data(data) => format!("{data:?}"),
        }
    }

    /// Its bits as a uniform that it fits, of which that type's rows count. What is not finite is 0.
    pub fn rows(&self, numbers: Numbers) -> [[u32; 4]; 4] {
        let finite = |x: f32| if x.is_finite() { x.to_bits() } else { 0 };
        let scalar = |x: f64| match numbers {
            _ if !x.is_finite() => [0; 4],
            Numbers::I32 => [(x.round() as i32).cast_unsigned(); 4],
            Numbers::U32 => [x.round() as u32; 4],
            _ => [finite(x as f32); 4],
        };
        [match self {
            Self::Number(x) => scalar(*x),
            Self::Param(param) => scalar(param.get().into()),
            Self::Node(node) => scalar(node.value().into()),
            Self::Vector(_, vector) => vector.to_array().map(finite),
            Self::Color(color) => color.premultiplied().map(finite),
            Self::Matrix(matrix) => return matrix.to_cols_array_2d().map(|it| it.map(finite)),
            Self::Texture(_) | Self::Data(_) => [0; 4],
        }; 4]
    }
}

macro_rules! uniforms {
    ($($name:ident: $type:ty => $value:expr,)*) => {
        $(impl From<$type> for Uniform {
            fn from($name: $type) -> Self {
                Self($value)
            }
        })*
    };
}

uniforms! {
    x: f32 => Value::Number(x.into()),
    x: f64 => Value::Number(x),
    x: i32 => Value::Number(x.into()),
    x: u32 => Value::Number(x.into()),
    x: u64 => Value::Number(x as f64),
    x: usize => Value::Number(x as f64),
    x: bool => Value::Number(x.into()),
    param: Param => Value::Param(param),
    param: &Param => Value::Param(param.clone()),
    node: NodeHandle => Value::Node(node),
    node: &NodeHandle => Value::Node(node.clone()),
    vector: Vec2 => Value::Vector(Numbers::Vec2, vector.extend(0.0).extend(0.0)),
    vector: Vec3 => Value::Vector(Numbers::Vec3, vector.extend(0.0)),
    vector: Vec4 => Value::Vector(Numbers::Vec4, vector),
    color: Color => Value::Color(color),
    matrix: Mat4 => Value::Matrix(matrix),
    texture: Texture => Value::Texture(texture),
    texture: &Texture => Value::Texture(texture.clone()),
    canvas: &Canvas => Value::Texture(canvas.texture()),
    window: &Window => Value::Texture(window.texture()),
    data: GpuData => Value::Data(data),
    data: &GpuData => Value::Data(data.clone()),
}
