//! What a mixer has, by name. Any thread reads it, and changes it by swapping in a copy.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use triveni_nodes::{Bus, Param, param};

use crate::strip::Parts;

pub const MOST_STRIPS: usize = 256;
pub const MOST_PARAMS: usize = 16_384;
pub const MOST_SCENES: usize = 1024;
/// For each strip.
const MOST_INSERTS: usize = 64;
pub const MOST_LATE_INPUTS: usize = 64;
const NAME_CHARS: usize = 64;

/// Parameters' values, by name.
pub type Values = BTreeMap<String, f32>;

#[derive(Clone, Default)]
pub struct Directory {
    pub strips: Vec<Arc<Parts>>,
    pub params: Vec<(Arc<str>, Param)>,
    pub scenes: BTreeMap<Arc<str>, Arc<Values>>,
    /// The scenes that have been warned of, for values that have no parameter.
    pub stale: BTreeSet<Arc<str>>,
    /// Restored values of parameters that have not been made.
    pub waiting: Arc<Values>,
    pub sends: Vec<Send>,
    pub inserts: Vec<Insert>,
    /// The strip, the latency, and the bus.
    pub late_inputs: Vec<(Arc<str>, u64, Bus)>,
    pub last_insert: u64,
}

#[derive(Clone)]
pub struct Send {
    pub from: Arc<str>,
    pub to: Arc<str>,
}

#[derive(Clone)]
pub struct Insert {
    pub id: u64,
    pub strip: Arc<str>,
    pub key: Option<Arc<str>>,
    pub is_duck: bool,
}

impl Directory {
    pub fn strip(&self, name: &str) -> Option<&Arc<Parts>> {
        self.strips.iter().find(|strip| &*strip.name == name)
    }

    pub fn param(&self, name: &str) -> Option<&Param> {
        self.params.iter().find(|(known, _)| &**known == name).map(|(_, param)| param)
    }

    /// The parameter of this name, which is made if it is new.
    pub fn add_param(&mut self, name: &str, first: f32) -> Result<Param, String> {
        if let Some(known) = self.param(name) {
            return Ok(known.clone());
        } else if !first.is_finite() {
            return Err(format!("the mixer's {name:?} cannot start at {first}"));
        } else if self.params.len() == MOST_PARAMS {
            return Err(format!("a mixer can have {MOST_PARAMS} parameters, so not {name:?}"));
        }
        let new = param(self.waiting.get(name).copied().unwrap_or(first));
        self.params.push((name.into(), new.clone()));
        Ok(new)
    }

    /// Refuses an insert that cannot be added, or gives the one that it would replace, if any.
    pub fn check_insert(
        &self,
        strip: &Parts,
        key: Option<&Parts>,
        is_duck: bool,
    ) -> Result<Option<u64>, String> {
        key.iter().try_for_each(|key| self.check_link(key, strip))?;
        let (name, key) = (&strip.name, key.map(|key| &key.name));
        let own = self.inserts.iter().filter(|it| it.strip == *name);
        let former = own.clone().find(|it| is_duck && it.is_duck && it.key.as_ref() == key);
        if former.is_none() && own.count() == MOST_INSERTS {
            return Err(format!("{name:?} can have {MOST_INSERTS} inserts; `.remove()` some"));
        }
        Ok(former.map(|it| it.id))
    }

    /// Refuses a send or a key that would have a strip wait for itself.
    pub fn check_link(&self, from: &Parts, to: &Parts) -> Result<(), String> {
        let sends = self.sends.iter().map(|send| (&send.from, &send.to));
        let keys = self.inserts.iter().filter_map(|it| Some((it.key.as_ref()?, &it.strip)));
        let links = sends.chain(keys);
        // Every strip feeds the master, which is the first.
        let (mut reached, mut done) = (vec![&to.name, &self.strips[0].name], 0);
        while let Some(&strip) = reached.get(done) {
            if *strip == from.name {
                return Err(format!(
                    "{:?} cannot feed or key {:?}, since that would make a loop; for feedback, use \
                     a `Bus`",
                    from.name, to.name
                ));
            }
            for (_, next) in links.clone().filter(|(source, _)| *source == strip) {
                if !reached.contains(&next) {
                    reached.push(next);
                }
            }
            done += 1;
        }
        Ok(())
    }
}

pub fn check_name(what: &str, name: &str) -> Result<(), String> {
    let is_short = name.chars().nth(NAME_CHARS).is_none();
    if is_short && !name.is_empty() && !name.contains(|c: char| c == '/' || c.is_control()) {
        return Ok(());
    }
    let shown: String = name.chars().take(NAME_CHARS + 1).collect();
    Err(format!(
        "{shown:?} cannot name {what}; use 1 to {NAME_CHARS} characters, with no slash or control \
         character"
    ))
}
