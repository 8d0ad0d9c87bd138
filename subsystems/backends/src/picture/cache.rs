//! What the graphics card keeps for a value in a frame, for as long as that value lives.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

/// Values by the `Arc` that they were made for. The `Weak` keeps its address from being used again.
pub struct Cache<K: ?Sized, V>(HashMap<usize, (Weak<K>, V)>);

impl<K: ?Sized, V> Cache<K, V> {
    pub fn get(&self, key: &Arc<K>) -> Option<&V> {
        self.0.get(&Arc::as_ptr(key).addr()).map(|(_, value)| value)
    }

    pub fn get_or_make(&mut self, key: &Arc<K>, make: impl FnOnce() -> V) -> &mut V {
        let entry = self.0.entry(Arc::as_ptr(key).addr());
        &mut entry.or_insert_with(|| (Arc::downgrade(key), make())).1
    }

    /// Frees what no frame can ask for again.
    pub fn sweep(&mut self) {
        self.0.retain(|_, (key, _)| key.strong_count() > 0);
    }
}

impl<K: ?Sized, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}
