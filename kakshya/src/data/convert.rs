//! Converting between types of number, without losing anything silently.

use num_complex::{Complex, Complex32, Complex64};

use super::{Component, DataError, Element};

/// A real or complex number that data can hold.
pub trait Number: Element {
    #[doc(hidden)]
    fn widen(self) -> Complex64;
    /// The nearest value of this type, unless it is out of range.
    #[doc(hidden)]
    fn narrow(value: Complex64) -> Option<Self>;
}

macro_rules! numbers {
    ($($type:ty: |$x:ident| $narrow:expr;)*) => {$(
        impl Number for $type {
            fn widen(self) -> Complex64 {
                f64::from(self).into()
            }

            fn narrow(Complex { re: $x, .. }: Complex64) -> Option<Self> {
                $narrow
            }
        }
    )*};
}

fn whole(x: f64, most: impl Into<f64>) -> Option<f64> {
    Some(x.round()).filter(|x| (0.0..=most.into()).contains(x))
}

numbers! {
    f64: |x| Some(x);
    f32: |x| Some(x as f32).filter(|narrow| narrow.is_finite() == x.is_finite());
    u8: |x| whole(x, u8::MAX).map(|x| x as u8);
    u16: |x| whole(x, u16::MAX).map(|x| x as u16);
    u32: |x| whole(x, u32::MAX).map(|x| x as u32);
}

impl Number for Complex64 {
    fn widen(self) -> Complex64 {
        self
    }

    fn narrow(value: Complex64) -> Option<Self> {
        Some(value)
    }
}

impl Number for Complex32 {
    fn widen(self) -> Complex64 {
        Complex::new(self.re.into(), self.im.into())
    }

    fn narrow(value: Complex64) -> Option<Self> {
        Some(Complex::new(f32::narrow(value.re.into())?, f32::narrow(value.im.into())?))
    }
}

/// The result of [`try_convert`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Converted<T> {
    /// The nearest value of the new type.
    pub value: T,
    /// Whether that differs from the value given: it was rounded, or lost an imaginary part.
    pub lost_precision: bool,
}

/// A value that the type asked for cannot come near.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{value:?} is out of the range of {to}")]
pub struct OutOfRange {
    value: f64,
    to: &'static str,
}

/// Converts a number to the nearest of another type, and says whether this value lost anything.
///
/// ```
/// # use triveni_kakshya::data::*;
/// assert_eq!(try_convert::<f32>(0.5f64), Ok(Converted { value: 0.5, lost_precision: false }));
/// assert_eq!(try_convert::<u8>(2.7f32), Ok(Converted { value: 3, lost_precision: true }));
/// assert!(try_convert::<u8>(256u16).is_err());
/// ```
///
/// A conversion that has no meaning does not compile:
///
/// ```compile_fail
/// # use triveni_kakshya::data::*;
/// try_convert::<u8>(glam::Mat4::IDENTITY);
/// ```
pub fn try_convert<To: Number>(from: impl Number) -> Result<Converted<To>, OutOfRange> {
    let wide = from.widen();
    let larger = if wide.im.abs() > wide.re.abs() { wide.im } else { wide.re };
    let value = To::narrow(wide).ok_or(OutOfRange { value: larger, to: To::NAME })?;
    let same = |a: f64, b: f64| a == b || a.is_nan() && b.is_nan();
    Ok(Converted {
        value,
        lost_precision: !(same(value.widen().re, wide.re) && same(value.widen().im, wide.im)),
    })
}

macro_rules! with_number {
    ($element:ty, $number:ident => $body:expr) => {
        match (<$element>::FORMAT.component, <$element>::IS_COMPLEX) {
            (Component::F32, true) => with_number!(@is $number = Complex32, $body),
            (_, true) => with_number!(@is $number = Complex64, $body),
            (Component::F64, _) => with_number!(@is $number = f64, $body),
            (Component::F32, _) => with_number!(@is $number = f32, $body),
            (Component::U8, _) => with_number!(@is $number = u8, $body),
            (Component::U16, _) => with_number!(@is $number = u16, $body),
            (Component::U32, _) => with_number!(@is $number = u32, $body),
        }
    };
    (@is $number:ident = $type:ty, $body:expr) => {{
        type $number = $type;
        $body
    }};
}

/// The numbers in some elements: one for each, or a vector's components.
pub(super) fn number_at<T: Element>(values: &[T], index: usize) -> Complex64 {
    with_number!(T, N => bytemuck::cast_slice::<T, N>(values)[index].widen())
}

/// Converts number by number. Vectors spread into plain numbers, and plain numbers gather into vectors.
pub(super) fn convert_all<From: Element, To: Element>(
    values: &[From],
) -> Result<Vec<To>, DataError> {
    let width = |components, is_complex| if is_complex { 1 } else { components };
    let (from, to) = (
        width(From::FORMAT.components, From::IS_COMPLEX),
        width(To::FORMAT.components, To::IS_COMPLEX),
    );
    let are_unlike = from != to && (from > 1 && to > 1 || From::IS_COMPLEX || To::IS_COMPLEX);
    if are_unlike || !(values.len() * from).is_multiple_of(to) {
        return Err(DataError::Unlike { count: values.len(), from: From::NAME, to: To::NAME });
    }
    let mut converted = vec![To::zeroed(); values.len() * from / to];
    with_number!(To, N => {
        for (index, number) in bytemuck::cast_slice_mut::<To, N>(&mut converted).iter_mut().enumerate() {
            let refused = |cause| DataError::OutOfRange { index: index / from, cause };
            *number = try_convert(number_at(values, index)).map_err(refused)?.value;
        }
    });
    Ok(converted)
}
