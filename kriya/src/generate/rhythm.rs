//! Euclidean rhythms.

/// One bar of `steps`, with `hits` of them spread as evenly as can be. The first is a hit, if any is.
/// Use `.cycle()` to repeat it, and `.cycle().skip(n)` to rotate it.
///
/// ```
/// # use triveni_kriya::euclid;
/// let draw = |hits, steps| euclid(hits, steps).map(|hit| if hit { 'x' } else { '.' }).collect::<String>();
/// assert_eq!(draw(3, 8), "x..x..x.");
/// assert_eq!(draw(5, 8), "x.xx.xx.");
/// ```
///
/// # Panics
/// If there are more hits than steps, or more than 65,536 steps.
#[track_caller]
pub fn euclid(hits: usize, steps: usize) -> impl Iterator<Item = bool> + Clone {
    assert!(
        hits <= steps && steps <= 65_536,
        "cannot spread {hits} hits over {steps} steps (65536 at most)"
    );
    // Bjorklund's method, which gives the rotations that the traditional rhythms have: deal the
    // leftover groups out, one to each leading group, until at most one is left over.
    let (mut leading, mut leftover) = ((vec![true], hits), (vec![false], steps - hits));
    while leading.1 > 0 && leftover.1 > 0 {
        let joined = ([&leading.0[..], &leftover.0].concat(), leading.1.min(leftover.1));
        let rest = if leading.1 > leftover.1 { leading } else { leftover };
        leftover = (rest.0, rest.1 - joined.1);
        leading = joined;
        if leftover.1 <= 1 {
            break;
        }
    }
    [leading.0.repeat(leading.1), leftover.0.repeat(leftover.1)].concat().into_iter()
}
