//! A performance in which other threads read the meters and work the mixer.

use std::io::Cursor;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::{Duration, Instant};

use triveni::Subsystems;
use triveni::host::InputLog;

use crate::*;

fn compose() {
    let mixer = Mixer::new().mastered(Mastering::new());
    mixer.channel("lead").play(noise() * 0.3);
    // A replay is exact only if one domain at a time changes what the mixer is made of.
    let (fader, meter) = (mixer.channel("lead").gain().clone(), mixer.meter());
    spawn(INPUT, async move {
        loop {
            ms(70.0).await;
            fader.ramp(0.95 + meter.read().momentary.sin() * 0.05, ms(10.0));
        }
    });
    for name in ["seen", "shown"] {
        let (mixer, meter) = (mixer.clone(), mixer.meter());
        spawn(GRAPHICS, async move {
            loop {
                ms(70.0).await;
                let (lead, back) = (mixer.channel("lead"), mixer.return_bus(name));
                lead.send(&back, db(-30.0 - meter.read().momentary).min(1.0));
                let insert = back.insert(|x| x.limit(-20.0));
                mixer.store(name);
                ms(30.0).await;
                insert.remove();
                mixer.recall(&mixer.scenes()[0], ms(10.0)).unwrap();
            }
        });
    }
}

#[test]
fn it_replays_to_the_same_samples() {
    let (mut engine, mut writer) = Engine::logging(stereo().seed(5), false).unwrap();
    engine.enter(compose);
    let Subsystems { mut audio, mut graphics, mut input, monitor, .. } = engine.split();
    let (is_over, nap) = (AtomicBool::new(false), Duration::from_millis(1));
    let (mut journal, mut live) = (Vec::new(), vec![0.0; 96_000]);
    let until_over = |step: &mut dyn FnMut()| {
        while !is_over.load(Relaxed) {
            step();
            thread::sleep(nap);
        }
    };
    thread::scope(|threads| {
        threads.spawn(|| until_over(&mut || drop(graphics.next_frame(Instant::now()))));
        threads.spawn(|| until_over(&mut || input.advance(Instant::now())));
        for block in live.chunks_mut(480) {
            audio.process(block, Instant::now() + 5 * nap);
            thread::sleep(5 * nap);
            writer.write(&mut journal).unwrap();
        }
        is_over.store(true, Relaxed);
    });
    writer.finish(&mut journal).unwrap();
    assert_eq!(monitor.stats().panics, 0);

    let mut engine = Engine::replaying(InputLog::open(Cursor::new(journal)).unwrap());
    engine.enter(compose);
    let again = step(&mut engine, live.len());
    let first_difference = again.iter().zip(&live).position(|(a, b)| a != b);
    assert_eq!((first_difference, &*log(&mut engine)), (None, ""));
    assert!(peak(&live) > 0.31, "the returns were not heard: {}", peak(&live));
}
