//! What a shader declares for the piece to set, and the functions that it offers.

use std::fmt;

use naga::{AddressSpace, ArraySize, Handle, Module, Scalar, StorageAccess, Type, TypeInner};

use super::Signature;
use super::scan::Item;
use crate::frame::Program;
use crate::shader::error::Flaw;

/// Every card has room for this many of each, beside Triveni's own.
const MAX_TEXTURES: usize = 8;
const MAX_ARRAYS: usize = 8;

/// A variable that the piece sets.
pub struct Declared {
    pub name: String,
    pub kind: Kind,
    /// Which item declares it.
    pub item: usize,
}

pub enum Kind {
    Uniform(Numbers),
    Texture,
    Array(Element),
}

/// The types that a uniform, or an element of a `GpuData`, can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    F32,
    I32,
    U32,
    Vec2,
    Vec3,
    Vec4,
    Mat4,
}

/// The type of an array's elements.
pub struct Element {
    /// With none, it is a structure.
    pub numbers: Option<Numbers>,
    pub name: String,
    /// Words from one to the next.
    pub stride: usize,
    pub is_writable: bool,
    /// The way to each of its floats and vectors of floats, and how many components that has.
    pub floats: Vec<(String, u8)>,
}

impl Numbers {
    fn of(inner: &TypeInner) -> Option<Self> {
        use naga::VectorSize::{Bi, Quad, Tri};
        Some(match *inner {
            TypeInner::Scalar(Scalar::F32) => Self::F32,
            TypeInner::Scalar(Scalar::I32) => Self::I32,
            TypeInner::Scalar(Scalar::U32) => Self::U32,
            TypeInner::Vector { size: Bi, scalar: Scalar::F32 } => Self::Vec2,
            TypeInner::Vector { size: Tri, scalar: Scalar::F32 } => Self::Vec3,
            TypeInner::Vector { size: Quad, scalar: Scalar::F32 } => Self::Vec4,
            TypeInner::Matrix { columns: Quad, rows: Quad, scalar: Scalar::F32 } => Self::Mat4,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        ["f32", "i32", "u32", "vec2f", "vec3f", "vec4f", "mat4x4f"][self as usize]
    }

    /// How many rows of the uniform block it takes.
    pub fn rows(self) -> usize {
        if self == Self::Mat4 { 4 } else { 1 }
    }
}

pub fn all(module: &Module, items: &[Item<'_>]) -> Result<Vec<Declared>, Flaw> {
    let (mut all, mut rows, mut textures, mut arrays) = (Vec::new(), 0, 0, 0);
    for (at, item) in items.iter().enumerate().filter(|(_, item)| item.tokens[0].text == "var") {
        let Some(name) = item.name else { continue };
        let mut globals = module.global_variables.iter().map(|(_, global)| global);
        let Some(global) = globals.find(|it| it.name.as_deref() == Some(name.text)) else {
            continue;
        };
        let refuse = |message: &str| Flaw::at(name.range(), message);
        let inner = &module.types[global.ty].inner;
        let kind = match global.space {
            AddressSpace::Uniform => Kind::Uniform(Numbers::of(inner).ok_or_else(|| {
                refuse(
                    "a uniform can be an f32, i32, u32, vec2f, vec3f, vec4f or mat4x4f; declare each \
                     by itself, and a list as `var<storage> name: array<f32>`",
                )
            })?),
            AddressSpace::Handle if is_picture(inner) => Kind::Texture,
            AddressSpace::Handle => {
                return Err(refuse(
                    "a texture must be a `texture_2d<f32>`; the samplers `clamped` and `repeating` are given",
                ));
            }
            AddressSpace::Storage { access } => Kind::Array(element(module, inner, access).ok_or_else(|| {
                refuse(
                    "storage must be an array with no length, such as `array<f32>`, of f32, u32, \
                     atomic<u32>, vec2f, vec3f, vec4f, mat4x4f or a struct",
                )
            })?),
            _ => continue,
        };
        let (count, more, most, what) = match kind {
            Kind::Uniform(it) => {
                (&mut rows, it.rows(), Program::MAX_ROWS, "uniforms (a matrix is four)")
            }
            Kind::Texture => (&mut textures, 1, MAX_TEXTURES, "textures"),
            Kind::Array(_) => (&mut arrays, 1, MAX_ARRAYS, "arrays"),
        };
        *count += more;
        if *count > most {
            return Err(refuse(&format!("a shader can have {most} {what}")));
        }
        all.push(Declared { name: name.text.into(), kind, item: at });
    }
    Ok(all)
}

fn is_picture(inner: &TypeInner) -> bool {
    let class = naga::ImageClass::Sampled { kind: naga::ScalarKind::Float, multi: false };
    *inner == TypeInner::Image { dim: naga::ImageDimension::D2, arrayed: false, class }
}

fn element(module: &Module, array: &TypeInner, access: StorageAccess) -> Option<Element> {
    let TypeInner::Array { base, size: ArraySize::Dynamic, stride } = *array else { return None };
    let numbers = match &module.types[base].inner {
        TypeInner::Atomic(Scalar::U32) => Some(Numbers::U32),
        TypeInner::Struct { .. } => None,
        other => Some(Numbers::of(other).filter(|&it| it != Numbers::I32)?),
    };
    let mut floats = Vec::new();
    find_floats(module, base, String::new(), &mut floats, &mut 256);
    Some(Element {
        name: numbers.map_or_else(|| type_name(module, base), |it| it.name().into()),
        numbers,
        stride: stride as usize / 4,
        is_writable: access.contains(StorageAccess::STORE),
        floats,
    })
}

/// `budget` bounds the search, since a few lines can declare a vast type.
fn find_floats(
    module: &Module,
    of: Handle<Type>,
    way: String,
    all: &mut Vec<(String, u8)>,
    budget: &mut u32,
) {
    let Some(rest) = budget.checked_sub(1) else { return };
    *budget = rest;
    match module.types[of].inner {
        TypeInner::Scalar(Scalar::F32) => all.push((way, 1)),
        TypeInner::Vector { size, scalar: Scalar::F32 } => all.push((way, size as u8)),
        TypeInner::Matrix { columns, rows, scalar: Scalar::F32 } => {
            all.extend((0..columns as u8).map(|column| (format!("{way}[{column}]"), rows as u8)));
        }
        TypeInner::Array { base, size: ArraySize::Constant(length), .. } => {
            for at in 0..length.get().min(rest) {
                find_floats(module, base, format!("{way}[{at}]"), all, budget);
            }
        }
        TypeInner::Struct { ref members, .. } => {
            for member in members {
                let name = member.name.as_deref().unwrap_or_default();
                find_floats(module, member.ty, format!("{way}.{name}"), all, budget);
            }
        }
        _ => {}
    }
}

fn type_name(module: &Module, of: Handle<Type>) -> String {
    let Type { name, inner } = &module.types[of];
    Numbers::of(inner).map(Numbers::name).or(name.as_deref()).unwrap_or("?").into()
}

/// What the shader's function of this name gives, if it has one.
pub fn function(
    module: &Module,
    items: &[Item<'_>],
    signature: &Signature,
) -> Result<Option<&'static str>, Flaw> {
    let mut functions = module.functions.iter().map(|(_, function)| function);
    let function = functions.find(|it| it.name.as_deref() == Some(signature.name));
    let name = items.iter().find(|item| item.is(signature.name)).and_then(|item| item.name);
    let Some((function, name)) = function.zip(name) else { return Ok(None) };
    let takes: Vec<_> = function.arguments.iter().map(|it| type_name(module, it.ty)).collect();
    let gives = function.result.as_ref().map(|it| type_name(module, it.ty)).unwrap_or_default();
    // A shader that paints may well have a helper called `surface`.
    let is_called =
        |item: &Item<'_>| !item.is(name.text) && item.mentions().any(|it| it == name.text);
    let fits = takes == [signature.takes] && signature.gives.contains(&&*gives);
    if !fits && items.iter().any(is_called) {
        return Ok(None);
    }
    if let Some(own) = items.iter().find(|it| it.is(signature.takes) || it.is(signature.gives[0])) {
        let place = own.name.unwrap_or(name).range();
        return Err(Flaw::at(
            place,
            format!("this type is given, for `{signature}`; leave it out"),
        ));
    }
    match signature.gives.iter().find(|&&it| it == gives) {
        Some(gives) if fits => Ok(Some(gives)),
        _ => Err(Flaw::at(name.range(), format!("this must be `{signature}`"))),
    }
}

impl fmt::Display for Declared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Uniform(numbers) => write!(f, "`{}: {}`", self.name, numbers.name()),
            Kind::Texture => write!(f, "`{}: texture_2d<f32>`", self.name),
            Kind::Array(element) => write!(f, "`{}: array<{}>`", self.name, element.name),
        }
    }
}
