//! Choosing among given items.

use triveni_vruta::random;

/// Picks among the items for ever, each in proportion to its weight.
///
/// # Panics
/// Unless every weight is finite and not negative, and one is above zero.
#[track_caller]
pub fn weighted<T: Clone>(
    choices: impl IntoIterator<Item = (T, f32)>,
) -> impl Iterator<Item = T> + Clone {
    let choices: Vec<_> = choices.into_iter().collect();
    choices.iter().for_each(|(_, weight)| check_weight(*weight));
    assert!(
        choices.iter().any(|(_, weight)| *weight > 0.0),
        "a weighted choice needs a weight above zero"
    );
    std::iter::from_fn(move || pick(choices.iter().map(|(item, weight)| (item, *weight))).cloned())
}

#[track_caller]
pub(super) fn check_weight(weight: f32) {
    assert!(
        (0.0..f32::INFINITY).contains(&weight),
        "a weight must be finite and not negative, not {weight}"
    );
}

/// One of the items, unless none has any weight.
pub(super) fn pick<T>(choices: impl Iterator<Item = (T, f32)> + Clone) -> Option<T> {
    let total: f64 = choices.clone().map(|(_, weight)| f64::from(weight)).sum();
    let (mark, mut sum) = (super::unit() * total, 0.0);
    let mut running = choices.map(|(item, weight)| {
        sum += f64::from(weight);
        (item, sum)
    });
    running.find(|&(_, sum)| sum > mark).map(|(item, _)| item)
}

/// The items once each, in a random order. With `.cycle()`, each round has a new order.
pub fn shuffle<T>(items: impl IntoIterator<Item = T>) -> Shuffle<T> {
    Shuffle(items.into_iter().collect())
}

/// The items that [`shuffle`] has yet to give.
#[derive(Clone, Debug)]
pub struct Shuffle<T>(Vec<T>);

impl<T> Iterator for Shuffle<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        (!self.0.is_empty()).then(|| self.0.swap_remove(random(0..self.0.len())))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}
