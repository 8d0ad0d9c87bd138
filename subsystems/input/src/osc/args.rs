//! Rust values as a message's arguments.

use super::OscArg;

/// What a message can carry: `()`, one value, a tuple of up to eight, or an array, slice or `Vec`.
///
/// Whole numbers go as `i`, except an `i64` and any that is too large, which go as `h`. Both `f32`
/// and `f64` go as `f`, which every receiver reads. For any other type, name the [`OscArg`].
///
/// ```
/// # use triveni_input::*;
/// let args = (60, 0.5, "loud").into_args();
/// assert_eq!(args, [OscArg::Int(60), OscArg::Float(0.5), OscArg::Text("loud".into())]);
/// ```
pub trait OscArgs {
    /// The arguments, in order.
    fn into_args(self) -> Vec<OscArg>;
}

impl<T: Into<OscArg>> OscArgs for T {
    fn into_args(self) -> Vec<OscArg> {
        vec![self.into()]
    }
}

impl<T: Into<OscArg>, const N: usize> OscArgs for [T; N] {
    fn into_args(self) -> Vec<OscArg> {
        self.map(T::into).into()
    }
}

impl<T: Into<OscArg>> OscArgs for Vec<T> {
    fn into_args(self) -> Vec<OscArg> {
        self.into_iter().map(T::into).collect()
    }
}

impl<T: Into<OscArg> + Clone> OscArgs for &[T] {
    fn into_args(self) -> Vec<OscArg> {
        self.iter().cloned().map(T::into).collect()
    }
}

macro_rules! tuples {
    ($(($($name:ident $index:tt)*))*) => {$(
        impl<$($name: Into<OscArg>),*> OscArgs for ($($name,)*) {
            fn into_args(self) -> Vec<OscArg> {
                vec![$(self.$index.into()),*]
            }
        }
    )*};
}
tuples! {
    () (A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6) (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
}

macro_rules! conversions {
    ($($($from:ty),* => $convert:expr;)*) => {$($(
        impl From<$from> for OscArg {
            fn from(value: $from) -> Self {
                let convert: fn($from) -> Self = $convert;
                convert(value)
            }
        }
    )*)*};
}
conversions! {
    i8, u8, i16, u16 => |number| Self::Int(number.into());
    i32 => Self::Int;
    i64 => Self::Long;
    u32, u64, usize => |number| whole(number as u128);
    f32 => Self::Float;
    f64 => |number| Self::Float(number as f32);
    bool => Self::Bool;
    char => Self::Char;
    String => Self::Text;
    &str, &String => |text| Self::Text(text.into());
}

fn whole(number: u128) -> OscArg {
    let long = || OscArg::Long(number.try_into().unwrap_or(i64::MAX));
    number.try_into().map_or_else(|_| long(), OscArg::Int)
}
