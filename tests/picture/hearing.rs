//! Sound as numbers, textures and plots.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::studio::*;

/// What `read` gives on a frame of a piece that listens to `signal`.
fn read_on<T: Send + 'static>(
    frame: u64,
    signal: impl FnOnce() -> Signal + Send + 'static,
    read: impl FnOnce(&Analyser) -> T + Send + 'static,
) -> T {
    triveni::simulate(async move {
        let analyser = Analyser::new(signal());
        hop(GRAPHICS).await;
        FrameDelay(frame).await;
        read(&analyser)
    })
}

/// Each sample is its own number.
fn ramp() -> Signal {
    envelope([(secs(1.0), 48_000.0)])
}

fn loudest(values: &[f32]) -> (usize, f32) {
    values.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

#[test]
fn live_samples_end_on_the_one_that_is_heard_however_far_ahead_the_sound_is() {
    let (mut engine, (send, seen)) = (Engine::new(Settings::default()).unwrap(), mpsc::channel());
    engine.enter(|| {
        let node = ramp().run();
        spawn(AUDIO, async move {
            SampleDelay(799).await;
            let analyser = Analyser::new(&node);
            each_frame(move |_| send.send((analyser.samples(3), node.value())).unwrap());
        });
    });
    let (mut parts, began) = (engine.split(), Instant::now());
    parts.audio.process(&mut [0.0; 48_000], began + Duration::from_millis(200));
    for ms in [217, 290] {
        parts.graphics.next_frame(began + Duration::from_millis(ms));
    }
    let seen: Vec<_> = seen.try_iter().collect();
    assert_eq!(seen, [(vec![0.0, 799.0, 800.0], 800.0), (vec![3998.0, 3999.0, 4000.0], 4000.0)]);
}

#[test]
fn an_audio_task_sees_the_quanta_before_its_own_and_an_ended_signal_is_silence() {
    let seen = triveni::simulate(async {
        let analyser = Analyser::new(ramp() >> ms(10.0));
        SampleDelay(130).await;
        let early = analyser.samples(2);
        secs(1.0).await;
        (early, analyser.samples(2))
    });
    assert_eq!(seen, (vec![126.0, 127.0], vec![0.0, 0.0]));
}

#[test]
fn a_sine_has_its_own_level_bin_and_band() {
    let (level, spectrum, bands) =
        read_on(10, || sine(1500.0) * 0.1, |it| (it.level(), it.spectrum(512), it.bands(100)));
    assert!((level - 0.1 / 2f32.sqrt()).abs() < 1e-4);
    let (bin, amplitude) = loudest(&spectrum);
    assert!(spectrum.len() == 512 && bin == 32 && (amplitude - 0.1).abs() < 1e-4);
    assert!(spectrum[..31].iter().chain(&spectrum[34..]).all(|&other| other < 1e-5));
    // 1,500 Hz is 0.605 of the way from 40 Hz to 16 kHz, and -20 dB is 0.75 of the way up.
    let (band, height) = loudest(&bands);
    assert!(band == 60 && (height - 0.75).abs() < 1e-3 && bands[20] == 0.0, "{band}: {height}");
}

#[test]
fn the_output_can_be_listened_to_and_its_channels_are_averaged() {
    let signal = || {
        channels([0.2, 0.6]).play();
        dc(Bus::output())
    };
    assert!((read_on(2, signal, |it| it.samples(1))[0] - 0.4).abs() < 1e-6);
}

#[test]
fn a_scope_stands_still_and_shows_the_wave() {
    let mut studio = Studio::new(|window| {
        let heard = Analyser::new(sine(80.0) * 0.8);
        each_frame(move |_| {
            window.background(Color::BLACK);
            window.scope(&heard, Vec2::ZERO, window.size()).stroke(Color::WHITE, 3.0);
        });
    });
    studio.after(4);
    for _ in 0..4 {
        studio.after(1).has(&[
            (-38, 39, WHITE),
            (-13, -40, WHITE),
            (12, 39, WHITE),
            (12, 0, BLACK),
        ]);
    }
}

#[test]
fn a_spectrum_peaks_at_its_tone() {
    let mut studio = Studio::scaled(4.0, |window| {
        let heard = Analyser::new(sine(796.875) * 0.1);
        each_frame(move |_| {
            window.background(Color::BLACK);
            window.spectrum(&heard, Vec2::ZERO, window.size()).fill(Color::WHITE);
        });
    });
    studio.after(5).has(&[(0, -45, WHITE), (0, 15, WHITE), (0, 27, BLACK), (-10, -40, BLACK)]);
}

#[test]
fn a_spectrogram_scrolls_left_with_high_notes_at_the_top() {
    let mut studio = Studio::scaled(2.0, |window| {
        let pitch = param(147.0);
        let heard = Analyser::new(sine(&pitch));
        spawn(GRAPHICS, async move {
            for step in 0..=4 {
                pitch.set(if step < 2 { 147.0 } else { 4918.0 });
                window.spectrogram(&heard, Vec2::ZERO, window.size());
                FrameDelay(30).await;
            }
        });
    });
    let shot = studio.after(121);
    let is_lit = |(x, y)| shot.at(x, y)[0] > 150;
    let places = [(0, -29), (20, -29), (40, -29), (20, 30), (40, 30)];
    assert_eq!(places.map(is_lit), [false, true, false, false, true]);
}

#[test]
fn textures_hold_the_numbers_and_follow_the_sound() {
    let mut studio = Studio::new(|window| {
        let row = Analyser::new(ramp() / 4000.0).samples_texture(4000).pixelated();
        let bands = Analyser::new(sine(796.875) * 0.01).bands_texture(5).pixelated();
        each_frame(move |_| {
            window.background(&row);
            window.rect(vec2(0.0, 40.0), vec2(100.0, 20.0)).fill(&bands);
        });
    });
    studio.after(1).has(&[(49, 0, BLACK), (0, 40, BLACK)]);
    studio.after(5).has(&[(0, 0, HALF), (49, 0, WHITE), (0, 40, HALF), (40, 40, BLACK)]);
}

#[test]
fn a_texture_is_made_once_a_frame_however_many_shapes_it_fills() {
    let uploaded = |shapes: usize| {
        let mut studio = Studio::new(|window| {
            let heard = Analyser::new(saw(110.0));
            each_frame(move |_| {
                for _ in 0..shapes {
                    window.circle(Vec2::ZERO, 9.0).fill(heard.history_texture());
                    window.circle(Vec2::ZERO, 5.0).fill(heard.bands_texture(64));
                }
            });
        });
        studio.after(3);
        studio.renderer.uploaded_bytes()
    };
    assert_eq!([uploaded(1), uploaded(20)], [3 * 4 * (500 * 256 + 64); 2]);
}

#[test]
fn a_wrong_count_is_named_at_the_line_that_asked() {
    let mut studio = Studio::new(|_| {
        for ask in 0..3 {
            let heard = Analyser::new(sine(220.0));
            each_frame(move |_| match ask {
                0 => drop(heard.samples(0)),
                1 => drop(heard.spectrum(0)),
                _ => drop(heard.bands(0)),
            });
        }
    });
    studio.next_frame();
    let log = studio.log();
    assert_eq!(log.matches(concat!("values, not 0 (at ", file!())).count(), 3, "{log}");
}
