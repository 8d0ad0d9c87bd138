//! What the nodes that one signal becomes have in common as they start.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use triveni_vruta::Stream;
use triveni_vruta::graph::Source;

use crate::custom::Custom;

pub struct Birth {
    stream: Stream,
    /// By the address of a unit, so that one on both sides of a user's node gives the same noise.
    streams: FxHashMap<usize, Stream>,
    pub started: Vec<(Arc<Custom>, Source)>,
    /// Users' nodes that the last flattening met, and that have not been started.
    pub unstarted: Vec<Arc<Custom>>,
}

impl Birth {
    pub fn new(stream: Stream) -> Self {
        Self { stream, streams: FxHashMap::default(), started: Vec::new(), unstarted: Vec::new() }
    }

    pub fn stream_of(&mut self, unit: usize) -> Stream {
        *self.streams.entry(unit).or_insert_with(|| Stream::new(self.stream.bits()))
    }

    pub fn node_of(&self, custom: &Arc<Custom>) -> Option<&Source> {
        self.started.iter().find(|(known, _)| Arc::ptr_eq(known, custom)).map(|(_, node)| node)
    }
}
