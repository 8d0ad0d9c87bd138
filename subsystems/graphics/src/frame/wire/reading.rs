//! A read-back. The backend is given a stand-in, whose answer goes back with the replies.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::shared::{In, Out};
use super::{Reading, with_decoder, with_encoder};

pub fn serialize<S: Serializer>(reading: &Arc<Reading>, to: S) -> Result<S::Ok, S::Error> {
    let id = with_encoder(|encoder| {
        let id = encoder.new_id();
        encoder.readings.insert(id, reading.clone());
        id
    });
    (id, Out(&reading.array)).serialize(to)
}

pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Arc<Reading>, D::Error> {
    let (id, In(array)) = Deserialize::deserialize(from)?;
    let reading = Reading { array, answer: Arc::default() };
    with_decoder(|decoder| decoder.answers.push((id, reading.answer.clone())));
    Ok(Arc::new(reading))
}
