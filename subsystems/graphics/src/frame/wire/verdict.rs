//! A program's verdict. The backend is given a stand-in, whose state goes back with the replies.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use triveni_vruta::Runtime;

use super::{Verdict, with_decoder, with_encoder};

pub fn serialize<S: Serializer>(verdict: &Arc<Verdict>, to: S) -> Result<S::Ok, S::Error> {
    let id = with_encoder(|encoder| {
        let id = encoder.new_id();
        encoder.verdicts.insert(id, Arc::downgrade(verdict));
        id
    });
    (id, &verdict.name).serialize(to)
}

pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Arc<Verdict>, D::Error> {
    let (id, name) = Deserialize::deserialize(from)?;
    let runtime = Runtime::try_current().as_ref().map(Arc::downgrade).unwrap_or_default();
    let (has_run, is_refused, has_complained, has_missed) = Default::default();
    let verdict =
        Arc::new(Verdict { name, runtime, has_run, is_refused, has_complained, has_missed });
    with_decoder(|decoder| decoder.verdicts.push((id, Arc::downgrade(&verdict))));
    Ok(verdict)
}
