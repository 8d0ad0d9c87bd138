//! Every kind of ring against `VecDeque`, and the lock-free ones under real threads.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use triveni_kakshya::ring::*;

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn queues_agree_with_a_deque(capacity in 1..6usize, steps: Vec<Option<u8>>) {
        let mut plain = RingBuffer::<u8>::with_capacity(capacity);
        let shared = RingBuffer::<u8, Dynamic, LockFree>::with_capacity(capacity);
        let mut model = VecDeque::new();
        for step in steps {
            if let Some(value) = step {
                let expected = if model.len() < capacity { Ok(()) } else { Err(value) };
                model.extend(expected.is_ok().then_some(value));
                prop_assert_eq!((plain.push(value), shared.push(value)), (expected, expected));
            } else {
                let expected = model.pop_front();
                prop_assert_eq!((plain.pop(), shared.pop()), (expected, expected));
            }
            prop_assert_eq!((plain.len(), shared.len()), (model.len(), model.len()));
        }
    }

    #[test]
    fn histories_put_the_newest_at_index_zero(values: Vec<u32>) {
        let mut plain = RingBuffer::<u32, Fixed<5>, SingleThreaded, History>::new();
        let shared = RingBuffer::<u32, Fixed<5>, LockFree, History>::new();
        for &value in &values {
            plain.push(value);
            shared.push(value);
        }
        let newest: Vec<u32> = values.iter().rev().take(5).copied().collect();
        for age in 0..5 {
            prop_assert_eq!(plain[age], newest.get(age).copied().unwrap_or(0));
            prop_assert_eq!(shared.get(age), newest.get(age).copied());
        }
        prop_assert_eq!((plain.get(5), shared.get(5)), (None, None));
        prop_assert!(plain.iter().take(newest.len()).eq(&newest));
        prop_assert!(shared.iter().eq(newest));
    }
}

#[test]
fn a_shared_queue_hands_each_value_to_exactly_one_reader() {
    const EACH: usize = 20_000;
    let queue = RingBuffer::<usize, Fixed<7>, LockFree>::new();
    let seen: Vec<_> = (0..2 * EACH).map(|_| AtomicUsize::new(0)).collect();
    thread::scope(|scope| {
        for values in [0..EACH, EACH..2 * EACH] {
            scope.spawn(|| {
                for value in values {
                    while queue.push(value).is_err() {
                        thread::yield_now();
                    }
                }
            });
            scope.spawn(|| {
                let mut left = EACH;
                while left > 0 {
                    match queue.pop() {
                        Some(value) => left -= 1 + seen[value].fetch_add(1, Relaxed),
                        None => thread::yield_now(),
                    }
                }
            });
        }
    });
    assert!(seen.iter().all(|count| count.load(Relaxed) == 1));
}

#[test]
fn a_shared_history_never_returns_an_overwritten_value() {
    let history = RingBuffer::<u64, Dynamic, LockFree, History>::with_capacity(3);
    thread::scope(|scope| {
        let writer = scope.spawn(|| (0..300_000).for_each(|n| history.push(n)));
        while !writer.is_finished() {
            let oldest = history.positions().start;
            assert_eq!(history.at(oldest).unwrap_or(oldest), oldest);
        }
    });
    assert_eq!(history.get(0), Some(299_999));
}

#[test]
fn dropping_a_queue_drops_what_it_holds() {
    let value = Arc::new(());
    let queue = RingBuffer::<_, Fixed<2>, LockFree>::new();
    queue.push(value.clone()).unwrap();
    drop(queue);
    assert_eq!(Arc::strong_count(&value), 1);
}
