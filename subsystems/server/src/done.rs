//! What follows when a synth is done.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::ServerError;
use crate::tree::{ROOT, Tree};

const FREE_SELF: i64 = 0x01;
const FREE_PREVIOUS: i64 = 0x02;
const FREE_NEXT: i64 = 0x04;
const FREE_SIBLINGS: i64 = 0x08;
const FREE_PARENT: i64 = 0x10;
const NOTIFY: i64 = 0x20;

#[derive(Default)]
pub struct Consequences {
    pub notified: Vec<usize>,
    /// One may be inside another.
    pub freed: Vec<usize>,
}

pub fn check_flags(flags: i64) -> Result<i64, ServerError> {
    let wrong = || ServerError::argument(format!("done flags go from 0 to 63, not {flags}"));
    Some(flags).filter(|flags| (0..2 * NOTIFY).contains(flags)).ok_or_else(wrong)
}

/// A node that another dooms follows its own flags, with `FREE_SELF` added, but only once.
pub fn consequences(tree: &Tree, done: usize) -> Consequences {
    let (mut result, mut turns) = (Consequences::default(), vec![(done, 0)]);
    let (mut doomed, mut sweeps) = (FxHashSet::default(), FxHashMap::<usize, u8>::default());
    while let Some((id, added)) = turns.pop() {
        let (node, mut doom) = (&tree[id], |id| {
            turns.extend(doomed.insert(id).then_some((id, FREE_SELF)));
        });
        let (links, flags) =
            (node.links, node.synth.as_ref().map_or(0, |it| it.done_flags) | added);
        let has = |flag| flags & flag != 0;
        if has(FREE_PARENT) {
            Some(links.parent).filter(|&parent| parent != ROOT).into_iter().for_each(doom);
        } else if has(FREE_SIBLINGS) {
            // The second in a group dooms the first, and a third would find nobody left.
            let count = sweeps.entry(links.parent).or_default();
            if *count < 2 {
                *count += 1;
                tree.children(links.parent).filter(|&other| other != id).for_each(doom);
            }
        } else {
            links.next.filter(|_| has(FREE_NEXT)).into_iter().for_each(&mut doom);
            links.previous.filter(|_| has(FREE_PREVIOUS)).into_iter().for_each(doom);
            result.freed.extend(has(FREE_SELF).then_some(id));
        }
        let is_repeat = id == done && added != 0;
        result.notified.extend((has(NOTIFY) && !is_repeat).then_some(id));
    }
    result
}
