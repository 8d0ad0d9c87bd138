//! A piece's own values, on their way to another build of it or to a file.
//!
//! They are CBOR, which says what it holds, so a value of another shape is refused rather than misread.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use triveni_vruta::{LogLevel, log};

/// The most bytes in one value for a port.
const MOST_PORT_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Packed {
    pub name: String,
    pub kind: String,
    #[serde(with = "bytes")]
    pub bytes: Vec<u8>,
}

/// A type's name with no paths, which differ from build to build: `Vec<Note>`.
pub fn kind_of<T>() -> String {
    let mut kind = String::new();
    for part in std::any::type_name::<T>().split("::") {
        let in_path = |it: char| it.is_alphanumeric() || "_{}".contains(it);
        kind.truncate(kind.trim_end_matches(in_path).len());
        kind.push_str(part);
    }
    kind
}

impl Packed {
    pub fn of<T: Serialize>(name: &str, value: &T) -> Result<Self, String> {
        let mut bytes = Vec::new();
        ciborium::into_writer(value, &mut bytes).map_err(|cause| match cause {
            ciborium::ser::Error::Io(cause) => cause.to_string(),
            ciborium::ser::Error::Value(cause) => cause,
        })?;
        Ok(Self { name: name.into(), kind: kind_of::<T>(), bytes })
    }

    pub fn unpack<T: DeserializeOwned>(&self) -> Result<T, String> {
        let wanted = kind_of::<T>();
        if self.kind != wanted {
            return Err(format!("its type was `{}`, and is now `{wanted}`", self.kind));
        }
        ciborium::from_reader(&self.bytes[..]).map_err(|cause| match cause {
            ciborium::de::Error::Semantic(_, cause) => format!("`{wanted}` has changed ({cause})"),
            _ => format!("its bytes are no `{wanted}`"),
        })
    }
}

mod bytes {
    use serde::de::{Error, Visitor};

    pub fn serialize<S: serde::Serializer>(bytes: &[u8], to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(bytes)
    }

    pub fn deserialize<'a, D: serde::Deserializer<'a>>(from: D) -> Result<Vec<u8>, D::Error> {
        struct Bytes;
        impl Visitor<'_> for Bytes {
            type Value = Vec<u8>;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("bytes")
            }

            fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
                Ok(bytes.into())
            }
        }
        from.deserialize_byte_buf(Bytes)
    }
}

/// The sending end of a module's [`inlet`](super::inlet) or [`outlet`](super::outlet).
pub struct Port<T> {
    name: Arc<str>,
    deliver: Arc<dyn Fn(Packed) + Send + Sync>,
    carries: PhantomData<fn(T)>,
}

impl<T: Serialize> Port<T> {
    pub(super) fn new(name: &str, deliver: impl Fn(Packed) + Send + Sync + 'static) -> Self {
        Self { name: name.into(), deliver: Arc::new(deliver), carries: PhantomData }
    }

    /// Sends a value, from any domain, without waiting. One of over 1 MiB is refused, and logged.
    pub fn send(&self, value: T) {
        let fits = |packed: Packed| match packed.bytes.len() {
            ..=MOST_PORT_BYTES => Ok(packed),
            length => Err(format!("it has {length} bytes, and the limit is {MOST_PORT_BYTES}")),
        };
        match Packed::of(&self.name, &value).and_then(fits) {
            Ok(packed) => (self.deliver)(packed),
            Err(cause) => {
                log(
                    LogLevel::Error,
                    format_args!("a value for the port {:?} was not sent: {cause}", self.name),
                );
            }
        }
    }
}

impl<T> Clone for Port<T> {
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), deliver: self.deliver.clone(), carries: PhantomData }
    }
}

impl<T> fmt::Debug for Port<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the port {:?}", self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_types_name_has_no_paths() {
        struct Local;
        assert_eq!(
            kind_of::<Vec<(Option<Local>, [f32; 2], String)>>(),
            "Vec<(Option<Local>, [f32; 2], String)>"
        );
    }
}
