//! A performance on real threads, logged and then replayed on one.

#[path = "../sketches/replays.rs"]
mod pieces;

use std::io::Cursor;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use triveni::Subsystems;
use triveni::host::{AudioSubsystem, ControlEvent, Event, Frame, InputLog, LogError};

use crate::bench::*;

const BLOCK: usize = 200;

struct Performance {
    log: Vec<u8>,
    sound: Vec<f32>,
    frames: Vec<Frame>,
}

fn tangle() {
    pieces::tangle().unwrap();
}

fn level() -> Param {
    control("level", 0.1, 0.0..=1.0)
}

fn played(count: u32) -> Event {
    let window = |event| Event::Window { window: 0, event };
    match count % 16 {
        0 => window(WindowEvent::KeyDown(KeyCode::A, Modifiers::default())),
        5 => window(WindowEvent::KeyUp(KeyCode::A)),
        9 => Event::Control(ControlEvent::set("level", (count % 7) as f32 / 40.0)),
        _ => window(WindowEvent::PointerMoved(vec2((count % 70) as f32, (count % 50) as f32))),
    }
}

/// Plays `blocks` blocks, each domain on a thread of its own, with a ramp for live input.
fn perform(blocks: usize, with_sound: bool, compose: impl FnOnce()) -> Performance {
    let (mut engine, mut writer) = Engine::logging(mono().seed(5), with_sound).unwrap();
    engine.enter(|| (compose(), level()));
    let Subsystems { mut audio, mut graphics, mut input, monitor, .. } = engine.split();
    let (is_over, feeder, nap) = (AtomicBool::new(false), input.feeder(), Duration::from_millis(1));
    let (mut log, mut sound, mut frames) = (Vec::new(), vec![0.0; blocks * BLOCK], Vec::new());
    let until_over = |step: &mut dyn FnMut()| {
        while !is_over.load(Relaxed) {
            step();
            thread::sleep(nap);
        }
    };
    thread::scope(|threads| {
        threads.spawn(|| until_over(&mut || frames.extend(graphics.next_frame(Instant::now()))));
        threads.spawn(|| until_over(&mut || input.advance(Instant::now())));
        threads.spawn(|| {
            let mut counts = 0..;
            until_over(&mut || feeder.happened(played(counts.next().unwrap()), Instant::now()));
        });
        for (count, block) in sound.chunks_mut(BLOCK).enumerate() {
            let live: Vec<_> =
                (0..BLOCK).map(|n| ((count * BLOCK + n) % 999) as f32 / 1e3).collect();
            audio.process_duplex(&live, block, Instant::now() + 5 * nap);
            thread::sleep(Duration::from_secs_f64(BLOCK as f64 / RATE));
            if count % 10 == 0 {
                writer.write(&mut log).unwrap();
            }
        }
        is_over.store(true, Relaxed);
    });
    writer.finish(&mut log).unwrap();
    assert_eq!(monitor.stats().panics, 0);
    Performance { log, sound, frames }
}

fn open(log: &[u8]) -> Result<InputLog, LogError> {
    InputLog::open(Cursor::new(log.to_vec()))
}

/// The sound, the frames and the warnings.
fn replay(bytes: &[u8], most: usize, compose: impl FnOnce()) -> (Vec<f32>, Vec<Frame>, String) {
    let input_log = open(bytes).unwrap();
    let length = most.min(input_log.frames() as usize);
    let mut engine = Engine::replaying(input_log);
    engine.enter(|| (compose(), level()));
    let sound = step(&mut engine, length);
    engine.catch_up(|_| ());
    let frames = std::iter::from_fn(|| engine.next_frame()).collect();
    (sound, frames, log(&mut engine).replace("struck 30 times\n", ""))
}

#[track_caller]
fn assert_same(live: &[f32], again: &[f32]) {
    let differs = live.iter().zip(again).position(|(a, b)| a.to_bits() != b.to_bits());
    assert_eq!((differs, again.len()), (None, live.len()));
}

#[test]
fn a_performance_that_depends_on_its_threads_timing_replays_to_the_same_samples_and_frames() {
    let [first, second] = [(); 2].map(|()| {
        let live = perform(400, false, tangle);
        let (sound, frames, warnings) = replay(&live.log, live.sound.len(), tangle);
        assert_eq!(warnings, "");
        assert_same(&live.sound, &sound);
        assert!(!live.frames.is_empty() && frames.len() >= live.frames.len());
        for (shown, again) in live.frames.iter().zip(&frames) {
            assert_eq!(
                (shown.number, format!("{:?}", shown.steps)),
                (again.number, format!("{:?}", again.steps))
            );
        }
        live.sound
    });
    assert!(first != second, "the piece should never play the same way twice");
}

/// Lets a task have audio go on in the middle of its own cycle. In a replay it does nothing.
#[derive(Clone, Default)]
struct Meanwhile(Arc<Mutex<Option<Device>>>);

/// With its sound so far, and when that began.
type Device = (AudioSubsystem, Vec<f32>, Instant);

impl Meanwhile {
    fn play_2000_samples(&self) {
        let Some((audio, sound, began)) = &mut *self.0.lock().unwrap() else { return };
        let (mut block, heard) = ([0.0; 2000], Duration::from_secs_f64(sound.len() as f64 / RATE));
        thread::scope(|threads| drop(threads.spawn(|| audio.process(&mut block, *began + heard))));
        sound.extend(block);
    }
}

/// Audio is at sample 2,000 as the first two frames are made.
#[track_caller]
fn assert_replays_with_overlap(compose: fn(Meanwhile)) {
    let (mut engine, writer) = Engine::logging(mono(), false).unwrap();
    let (meanwhile, began, mut log) = (Meanwhile::default(), Instant::now(), Vec::new());
    engine.enter(|| (compose(meanwhile.clone()), level()));
    let Subsystems { audio, mut graphics, input: _input, .. } = engine.split();
    *meanwhile.0.lock().unwrap() = Some((audio, Vec::new(), began));
    for frame in 0..6 {
        if frame != 1 {
            meanwhile.play_2000_samples();
        }
        graphics.next_frame(began + Duration::from_millis(17 * frame + 1)).unwrap();
    }
    writer.finish(&mut log).unwrap();
    let (_audio, live, _) = meanwhile.0.lock().unwrap().take().unwrap();
    let (sound, _, warnings) = replay(&log, live.len(), || compose(Meanwhile::default()));
    assert_eq!((live.len(), warnings.as_str()), (12_000, ""));
    assert_same(&live, &sound);
}

#[test]
fn geometry_whose_last_handle_audio_drops_during_a_frame_is_replayed() {
    assert_replays_with_overlap(|meanwhile| {
        let points = Points::new() | GRAPHICS;
        points.process(|_, _| ());
        at(3000, move || drop(points));
        spawn(GRAPHICS, async move {
            FrameDelay(1).await;
            meanwhile.play_2000_samples();
        });
    });
}

#[test]
fn a_stop_that_audio_sees_during_a_frame_is_replayed() {
    assert_replays_with_overlap(|meanwhile| {
        let points = Points::new() | GRAPHICS;
        let watched = points.clone();
        at(3000, move || drop(dc(f32::from(watched.is_stopped())).play()));
        spawn(GRAPHICS, async move {
            FrameDelay(1).await;
            points.stop();
            meanwhile.play_2000_samples();
        });
    });
}

#[test]
fn a_take_that_is_dropped_during_a_frame_is_replayed() {
    assert_replays_with_overlap(|meanwhile| {
        let take = capture(sine(220.0)).record();
        spawn(GRAPHICS, async move {
            FrameDelay(1).await;
            drop(take);
            meanwhile.play_2000_samples();
        });
    });
}

#[test]
fn a_pause_is_replayed_with_its_length() {
    let compose = || {
        (saw(110.0) * 0.1).play();
        let (engine, mut events) = (EngineHandle::current(), Window::new("", 9, 9).events());
        spawn(INPUT, async move {
            while let Some(event) = events.next().await {
                match event {
                    WindowEvent::KeyDown(..) if engine.is_paused() => engine.resume(),
                    WindowEvent::KeyDown(..) => engine.pause(),
                    _ => {}
                }
            }
        });
    };
    let live = perform(150, false, compose);
    let (sound, _, warnings) = replay(&live.log, live.sound.len(), compose);
    assert_same(&live.sound, &sound);
    assert!(warnings.is_empty() && sound.chunks(64).any(|quantum| quantum == [0.0; 64]));
}

#[test]
fn live_input_is_replayed_if_it_was_asked_for_and_otherwise_the_difference_is_told() {
    let compose = || pieces::compose("microphone").unwrap().unwrap();
    let live = perform(100, true, compose);
    let (sound, _, warnings) = replay(&live.log, live.sound.len(), compose);
    assert_same(&live.sound, &sound);
    assert!(warnings.is_empty() && sound.iter().any(|&sample| sample > 0.4));

    let (sound, _, warnings) = replay(&perform(100, false, compose).log, 20_000, compose);
    assert_eq!(sound, [0.0; 20_000]);
    assert!(warnings.contains("by 0.3 s the sound differs"), "{warnings}");
}

#[test]
fn a_piece_that_has_changed_is_told_so_and_still_gets_the_input_on_its_samples() {
    let compose = || drop(dc(level()).play());
    let live = perform(100, false, compose);
    let (sound, frames, warnings) = replay(&live.log, live.sound.len(), || {
        compose();
        spawn(GRAPHICS, metro(ms(10.0), |_| ()));
    });
    assert!(warnings.contains("the replay is not exact"), "{warnings}");
    assert!(frames.iter().map(|frame| frame.number).is_sorted() && frames.len() >= 20);
    // The same glides, if not always from the same sample: one that came late live may be on time.
    assert!(live.sound.iter().any(|&sample| sample != 0.1));
    let mean = |sound: &[f32]| sound.iter().sum::<f32>() / sound.len() as f32;
    assert!((mean(&sound) - mean(&live.sound)).abs() < 0.005 && sound.iter().any(|&it| it != 0.1));
}

#[test]
fn a_log_that_is_cut_or_damaged_replays_up_to_that_place() {
    let live = perform(200, false, tangle);
    assert!(open(&live.log).unwrap().is_whole());
    let mut lengths = Vec::new();
    for place in (1..5).map(|fifths| live.log.len() * fifths / 5) {
        let mut damaged = live.log.clone();
        damaged[place] ^= 0x10;
        for log in [&live.log[..place], &damaged] {
            assert!(!open(log).unwrap().is_whole());
            let (sound, _, warnings) = replay(log, usize::MAX, tangle);
            assert_same(&live.sound[..sound.len()], &sound);
            assert_eq!(warnings, "");
            lengths.push(sound.len());
        }
    }
    assert!(lengths.is_sorted() && lengths[0] < lengths[7], "{lengths:?}");
}

#[test]
fn other_files_are_refused_with_the_cause() {
    let mut log = perform(1, false, || ()).log;
    let cause = |log: &[u8]| open(log).err().unwrap().to_string();
    assert!(
        cause(b"").contains("not an input log")
            && cause(b"RIFF....WAVEfmt ").contains("not an input")
    );
    assert!(cause(&log[..14]).contains("cut short") && cause(&log[..30]).contains("cut short"));
    log[12] = 2;
    assert!(cause(&log).contains("version 2, and this piece reads up to 1"));
}

/// Changes a byte of one record, and mends its checksum.
fn forge(log: &[u8], changes: &[(prop::sample::Index, u8)]) -> Vec<u8> {
    let mut log = log.to_vec();
    let length =
        |log: &[u8], at: usize| u32::from_le_bytes(log[at..][..4].try_into().unwrap()) as usize;
    let mut at = 24 + length(&log, 16);
    while at < log.len() {
        let end = at + 8 + length(&log, at);
        let body = &mut log[at + 8..end];
        changes.iter().for_each(|(place, byte)| body[place.index(body.len())] = *byte);
        let sum = crc32fast::hash(body);
        log[at + 4..][..4].copy_from_slice(&sum.to_le_bytes());
        at = end;
    }
    log
}

#[test]
fn no_log_makes_a_replay_fail() {
    let compose = || {
        let (window, level) = (Window::new("", 9, 9), level());
        dc(&level).play();
        spawn(GRAPHICS, metro(ms(10.0), move |_| level.set(level.get() + window.pointer().x)));
    };
    let live = perform(25, false, compose);
    proptest!(seeded(200), |(changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..3))| {
        let (sound, ..) = replay(&forge(&live.log, &changes), 5000, compose);
        prop_assert!(sound.iter().all(|sample| sample.is_finite()));
    });
    proptest!(seeded(200), |(bytes: Vec<u8>)| {
        prop_assert!(open(&[&live.log[..16], &bytes].concat()).is_err());
    });
}
