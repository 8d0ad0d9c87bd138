//! A field that is an `Arc`, or a few of them.

use std::any::Any;
use std::sync::Arc;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{with_decoder, with_encoder};

/// The id of what nothing but this frame holds, and so is not worth remembering.
const PASSING: u64 = 0;

/// On the wire: an id, and the contents unless they have been sent.
pub struct Out<'a, T>(pub &'a Arc<T>);
pub struct In<T>(pub Arc<T>);

pub trait Thing: Serialize + DeserializeOwned + Any + Send + Sync {}
impl<T: Serialize + DeserializeOwned + Any + Send + Sync> Thing for T {}

impl<T: Thing> Serialize for Out<'_, T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (thing, address) = (self.0, Arc::as_ptr(self.0).addr());
        let (id, is_new) = with_encoder(|encoder| match encoder.sent.get(&address) {
            Some(&(id, _)) => (id, false),
            None if Arc::strong_count(thing) == 1 && Arc::weak_count(thing) == 0 => (PASSING, true),
            None => {
                let id = encoder.new_id();
                encoder.sent.insert(address, (id, Arc::downgrade(thing) as _));
                (id, true)
            }
        });
        (id, is_new.then_some(&**thing)).serialize(to)
    }
}

impl<'a, T: Thing> Deserialize<'a> for In<T> {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        let (id, contents) = <(u64, Option<T>)>::deserialize(from)?;
        let thing = with_decoder(|decoder| {
            let Some(mut contents) = contents else {
                return decoder.received.get(&id)?.clone().downcast().ok();
            };
            decoder.adapt(&mut contents);
            let thing = Arc::new(contents);
            decoder.received.extend((id != PASSING).then(|| (id, thing.clone() as _)));
            Some(thing)
        });
        thing.map(Self).ok_or_else(|| D::Error::custom("a frame names what it has not sent"))
    }
}

pub trait Field: Sized {
    type Thing: Thing;

    fn things(&self) -> &[Arc<Self::Thing>];
    fn of(things: Vec<Arc<Self::Thing>>) -> Option<Self>;
}

macro_rules! fields {
    ($($field:ty: $things:expr, $of:expr;)*) => {$(
        impl<T: Thing> Field for $field {
            type Thing = T;

            fn things(&self) -> &[Arc<T>] {
                $things(self)
            }

            fn of(things: Vec<Arc<T>>) -> Option<Self> {
                $of(things)
            }
        }
    )*};
}

fields! {
    Arc<T>: std::slice::from_ref, |mut all: Vec<_>| all.pop();
    Option<Arc<T>>: Option::as_slice, |mut all: Vec<_>| Some(all.pop());
    Vec<Arc<T>>: Vec::as_slice, Some;
    [Arc<T>; 2]: <[_; 2]>::as_slice, |all: Vec<_>| all.try_into().ok();
}

pub fn serialize<S: Serializer>(field: &impl Field, to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(field.things().iter().map(Out))
}

pub fn deserialize<'a, D: Deserializer<'a>, F: Field>(from: D) -> Result<F, D::Error> {
    let things = Vec::<In<F::Thing>>::deserialize(from)?.into_iter().map(|thing| thing.0);
    F::of(things.collect()).ok_or_else(|| D::Error::custom("a field has too few things"))
}
