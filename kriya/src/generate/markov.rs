//! Markov chains.

use super::choice::{check_weight, pick};

/// A walk in which the chance of each item depends on those just before it. It ends if it comes to
/// a place that nothing follows.
#[derive(Clone, Debug)]
pub struct Markov<T> {
    /// What can follow a run of items, with its weight.
    rules: Vec<(Vec<T>, T, f32)>,
    /// The next items to be given. They choose the one after them.
    coming: Vec<T>,
    order: usize,
}

impl<T: Clone + PartialEq> Markov<T> {
    /// A chain that gives `first`, and then follows steps of `(from, to, weight)`.
    ///
    /// # Panics
    /// If a weight is negative or not finite.
    #[track_caller]
    pub fn new(first: T, steps: impl IntoIterator<Item = (T, T, f32)>) -> Self {
        let rules: Vec<_> =
            steps.into_iter().map(|(from, to, weight)| (vec![from], to, weight)).collect();
        for (_, _, weight) in &rules {
            check_weight(*weight);
        }
        Self { rules, coming: vec![first], order: 1 }
    }

    /// A chain in the manner of `example`, in which each item depends on the `order` before it. It
    /// begins as the example does, and takes the example as a loop, so it never ends.
    ///
    /// # Panics
    /// Unless `order` is from 1 to 64 and no more than the example's length.
    #[track_caller]
    pub fn learn(example: impl IntoIterator<Item = T>, order: usize) -> Self {
        let mut items: Vec<T> = example.into_iter().collect();
        let length = items.len();
        assert!(
            (1..=length.min(64)).contains(&order),
            "cannot learn an order of {order} from {length} items (64 at most)"
        );
        items.extend_from_within(..order);
        let rules = items
            .windows(order + 1)
            .map(|run| (run[..order].to_vec(), run[order].clone(), 1.0))
            .collect();
        items.truncate(order);
        Self { rules, coming: items, order }
    }
}

impl<T: Clone + PartialEq> Iterator for Markov<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        if self.coming.len() == self.order {
            let fitting = self.rules.iter().filter(|(before, ..)| *before == self.coming);
            let after = pick(fitting.map(|(_, to, weight)| (to, *weight))).cloned();
            self.coming.extend(after);
        }
        (!self.coming.is_empty()).then(|| self.coming.remove(0))
    }
}
