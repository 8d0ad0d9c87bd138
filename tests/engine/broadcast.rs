//! Values sent within and between domains.

use crate::bench::*;

#[test]
fn a_broadcast_is_drawn_on_the_first_frame_at_or_after_its_instant() {
    // At 44.1 kHz and 24 frames a second, frames are 1837.5 samples apart.
    for (rate, fps, expected) in [
        (48_000, 60.0, [(0, 0), (1, 1), (799, 1), (800, 1), (801, 2), (1601, 3)]),
        (44_100, 24.0, [(0, 0), (1837, 1), (1838, 2), (3674, 2), (3675, 2), (3676, 3)]),
    ] {
        let mut engine = start(mono().rate(rate).fps(fps), || {
            let strikes = Broadcast::new();
            let mut seen = strikes.subscribe();
            for (sample, _) in expected {
                let strikes = strikes.clone();
                at(sample, move || strikes.send(now()));
            }
            spawn(GRAPHICS, async move {
                let window = Window::new("strikes", 100, 100);
                loop {
                    for strike in seen.drain() {
                        assert!(strike.seconds() <= now().seconds());
                        window.circle(Vec2::ZERO, strike.samples() as f32).fill(Color::WHITE);
                    }
                    FrameDelay(1).await;
                }
            });
        });
        step(&mut engine, 8000);
        let mut drawn = Vec::new();
        while let Some(frame) = engine.next_frame() {
            for circle in frame.passes().flat_map(|pass| pass.figures()) {
                drawn.push((circle.corner as u64, frame.number));
            }
        }
        assert_eq!(drawn, expected);
    }
}

/// When a value sent at sample 810 arrives, and then the end of the channel.
fn arrivals(from: Domain, to: Domain, receiver_first: bool) -> Vec<(u64, Option<u8>)> {
    let trace = Trace::new();
    render(3000, || {
        let (values, trace) = (Broadcast::new(), trace.clone());
        let mut receiver = values.subscribe();
        let send = async move {
            SampleDelay(810).await;
            values.send(7);
        };
        let receive = async move {
            SampleDelay(810).await;
            trace.note(receiver.next().await);
            trace.note(receiver.next().await);
        };
        if receiver_first {
            drop((spawn(to, receive), spawn(from, send)))
        } else {
            drop((spawn(from, send), spawn(to, receive)))
        }
    });
    trace.take()
}

#[test]
fn a_value_arrives_once_and_by_the_rule_for_its_domains() {
    for (from, to, sample) in [
        (AUDIO, AUDIO, 810),
        (AUDIO, INPUT, 810),
        (AUDIO, GRAPHICS, 1600),
        (GRAPHICS, AUDIO, 832),
        (GRAPHICS, GRAPHICS, 810),
        (INPUT, AUDIO, 832),
        (INPUT, GRAPHICS, 1600),
    ] {
        for receiver_first in [false, true] {
            assert_eq!(
                arrivals(from, to, receiver_first),
                [(sample, Some(7)), (sample, None)],
                "{from:?} to {to:?}"
            );
        }
    }
}

#[test]
fn a_slow_receiver_keeps_the_newest_and_counts_the_rest() {
    let values = Broadcast::with_capacity(4);
    let (mut slow, mut quick) = (values.subscribe(), values.subscribe());
    for n in 0..10 {
        values.send(n);
        assert_eq!(quick.drain().collect::<Vec<_>>(), [n]);
    }
    assert_eq!(slow.drain().take(1).collect::<Vec<_>>(), [6]);
    assert_eq!(
        (slow.drain().collect::<Vec<_>>(), slow.missed(), quick.missed()),
        (vec![7, 8, 9], 6, 0)
    );
}

#[test]
fn a_new_receiver_gets_only_what_is_sent_after_it() {
    let values = Broadcast::new();
    let old = values.subscribe();
    values.send(1);
    drop(old);
    assert!(!values.has_receivers());
    let mut new = values.subscribe();
    values.send(2);
    assert_eq!(new.drain().collect::<Vec<_>>(), [2]);
}
