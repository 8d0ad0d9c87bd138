//! One slot's life.
//!
//! ```text
//! Free ─create→ Constructing ─built→ Live ─free, and no holder→ Destroying ─dropped→ Free
//!                    └─failed→ Free
//! ```

use std::any::Any;
use std::sync::Arc;

pub type Value = Arc<dyn Any + Send + Sync>;

/// Where a slot of [`Resources`](super::Resources) is in its life.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ResourceState {
    /// It holds nothing.
    #[default]
    Free,
    /// A worker is building its value.
    Constructing,
    /// It can be acquired, even if a free is pending.
    Live,
    /// A worker is dropping its value.
    Destroying,
}

#[derive(Default)]
pub struct Slot {
    pub state: ResourceState,
    pub value: Option<Value>,
    pub type_name: &'static str,
    pub holders: usize,
    pub is_free_pending: bool,
}

impl Slot {
    /// Gives up the value if the time has come to destroy it.
    pub fn condemn(&mut self) -> Option<Value> {
        let value = self.value.take_if(|_| self.is_free_pending && self.holders == 0)?;
        self.state = ResourceState::Destroying;
        Some(value)
    }
}
