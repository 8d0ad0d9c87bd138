//! Lights, as the requests that a host is given. No socket is opened here.

use triveni::host::{DmxFrame, LightsRequest, Request};

use crate::bench::*;

fn lights() -> Universe {
    Universe::art_net("127.0.0.1", 0).unwrap()
}

/// Each frame that has gone out, with its sample.
fn frames(engine: &mut Engine) -> Vec<(u64, DmxFrame)> {
    let frame = |outgoing| match outgoing {
        Outgoing::Timed(Request::Lights(LightsRequest::Show(frame)), time) => {
            Some((time.samples(), frame))
        }
        Outgoing::Log(line) => panic!("{line}"),
        _ => None,
    };
    engine.outgoing().filter_map(frame).collect()
}

fn shown(samples: usize, compose: impl FnOnce()) -> Vec<(u64, DmxFrame)> {
    let mut engine = start(mono(), compose);
    step(&mut engine, samples);
    frames(&mut engine)
}

/// The sample of the nth cycle at 44 Hz.
fn cycle(n: u32) -> u64 {
    (f64::from(n) * RATE / 44.0).round() as u64
}

#[test]
fn levels_colours_and_sixteen_bits_become_bytes() {
    let frames = shown(4800, || {
        let lights = lights();
        [0.5, 2.0, -1.0, f32::NAN].iter().zip(1..).for_each(|(&it, at)| lights.set(at, it));
        lights.set_color(5, [1.0, 0.2, 0.0]);
        lights.set_fine(8, 0.25);
        lights.set_bytes(511, [7, 8]);
    });
    let [(0, frame)] = &frames[..] else { panic!("{frames:?}") };
    assert_eq!(frame.levels[..10], [128, 255, 0, 0, 255, 51, 0, 0x40, 0, 0]);
    assert_eq!(frame.levels[509..], [0, 7, 8]);
}

#[test]
fn a_change_from_any_domain_goes_out_whole_on_the_next_cycle_and_only_once() {
    for domain in EVERY_DOMAIN {
        let frames = shown(48_000, || {
            let lights = lights();
            spawn(domain(), async move {
                for _ in 0..2 {
                    SampleDelay(10_000).await;
                    lights.set(1, 1.0);
                    lights.set(512, 1.0);
                }
            });
        });
        let seen: Vec<_> =
            frames.iter().map(|(at, it)| (*at, it.levels[0], it.levels[511])).collect();
        assert_eq!(seen, [(0, 0, 0), (cycle(10), 255, 255)]);
    }
}

#[test]
fn a_channel_follows_a_signal_at_44_hz_until_it_is_set() {
    let frames = shown(96_000, || {
        let lights = lights();
        lights.follow_fine(1, envelope([(secs(2.0), 1.0)]));
        at(47_900, move || lights.blackout());
    });
    assert_eq!(frames.len(), 45);
    for (n, (sample, frame)) in (0..44).zip(&frames) {
        let level = f64::from(u16::from_be_bytes([frame.levels[0], frame.levels[1]])) / 65_535.0;
        assert!(*sample == cycle(n) && (level - f64::from(n) / 88.0).abs() < 1e-3, "{n}: {level}");
    }
    assert_eq!((frames[44].0, *frames[44].1.levels), (48_000, [0; 512]));
}

#[test]
fn a_channel_follows_a_sound_as_it_is_heard() {
    let frames = shown(48_000, || {
        let level = param(0.0);
        lights().follow(1, &level);
        at(cycle(5) + 1, move || level.set(1.0));
    });
    let seen: Vec<_> = frames.iter().map(|(sample, frame)| (*sample, frame.levels[0])).collect();
    assert_eq!(seen, [(0, 0), (cycle(6), 255)]);
}

#[test]
fn a_signal_that_ends_leaves_its_channel_dark_and_lets_the_piece_finish() {
    let flash = || envelope([(ms(50.0), 1.0), (ms(50.0), 0.0)]);
    let mut engine = start(mono(), || lights().follow(1, flash()));
    step(&mut engine, 24_000);
    let levels: Vec<_> = frames(&mut engine).iter().map(|(_, frame)| frame.levels[0]).collect();
    assert!(levels.iter().max() > Some(&200) && levels.last() == Some(&0), "{levels:?}");
    assert!(engine.is_finished());
}

#[test]
fn a_signal_that_is_replaced_or_overruled_stops() {
    for domain in EVERY_DOMAIN {
        let mut engine = start(mono(), || {
            let lights = lights();
            spawn(domain(), async move {
                for level in [0.2, 0.4] {
                    lights.follow(1, level);
                    ms(200.0).await;
                }
                lights.set(1, 1.0);
            });
        });
        step(&mut engine, 48_000);
        let levels = frames(&mut engine).into_iter().map(|(_, frame)| frame.levels[0]);
        assert_eq!(levels.skip_while(|&level| level == 0).collect::<Vec<_>>(), [51, 102, 255]);
        assert!(engine.is_finished());
    }
}

#[test]
fn every_domain_can_read_what_went_out() {
    for domain in EVERY_DOMAIN.into_iter().chain([(|| Domain::with_rate("late", 30.0)) as _]) {
        let trace = Trace::new();
        render(48_000, || {
            let (lights, trace) = (lights(), trace.clone());
            lights.set_color(1, [1.0, 0.2, 0.0]);
            spawn(domain(), async move {
                lights.level(1);
                ms(200.0).await;
                trace.note(lights.color(1));
                lights.set(1, 0.0);
                ms(200.0).await;
                trace.note(lights.color(1));
            });
        });
        assert_eq!(trace.take(), [(9600, [1.0, 0.2, 0.0]), (19_200, [0.0, 0.2, 0.0])]);
    }
}

#[test]
fn each_route_has_its_address_and_is_opened_once() {
    let mut engine = start(mono(), || {
        for _ in 0..2 {
            Universe::art_net("127.0.0.1", 32_767).unwrap();
            Universe::sacn("localhost", 1).unwrap();
            Universe::art_net_broadcast("2.255.255.255", 0).unwrap();
            Universe::sacn_multicast("0.0.0.0", 63_999).unwrap();
        }
    });
    let opened = engine.outgoing().filter_map(|outgoing| match outgoing {
        Outgoing::Request(Request::Lights(LightsRequest::Open(line))) => Some(line.to_string()),
        _ => None,
    });
    assert_eq!(
        opened.collect::<Vec<_>>(),
        [
            "Art-Net universe 32767 to 127.0.0.1:6454",
            "sACN universe 1 to localhost:5568",
            "Art-Net universe 0 to 2.255.255.255:6454 (broadcast)",
            "sACN universe 63999 to 239.255.249.255:5568 (multicast from 0.0.0.0)",
        ]
    );
}

#[test]
fn mistakes_are_named() {
    start(mono(), || {
        let cases = [
            (Universe::art_net("127.0.0.1", 32_768), "choose one from 0 to 32767"),
            (Universe::sacn("127.0.0.1", 0), "choose one from 1 to 63999"),
            (Universe::sacn("127.0.0.1", 64_000), "choose one from 1 to 63999"),
            (Universe::art_net("255.255.255.255", 0), "`art_net_broadcast`"),
            (Universe::sacn("239.255.0.1", 1), "`sacn_multicast`"),
            (Universe::sacn("127.0.1", 1), "an IP address or a host's name"),
        ];
        for (opened, remedy) in cases {
            assert!(opened.unwrap_err().to_string().contains(remedy), "{remedy}");
        }
        assert_eq!(refusal(|| lights().set(0, 1.0)), "DMX channels run from 1 to 512, not 0");
        let past = refusal(|| lights().set_color(511, [0.0; 3]));
        assert_eq!(past, "3 DMX channels from 511 on would go past 512");
        assert!(refusal(|| lights().set_priority(201)).contains("from 0 to 200"));
    });
}
