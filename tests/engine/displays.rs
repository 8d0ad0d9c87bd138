//! The live frame clock against simulated sound devices and displays.

use std::time::{Duration, Instant};

use triveni::Subsystems;

use crate::bench::*;

/// One task clicks and flashes, on a device with 200 ms of delay. Gives how many milliseconds after
/// the click is heard the flash is handed over.
fn flash_after_click(settings: Settings) -> f64 {
    let engine = start(settings, || {
        let window = Window::new("flash", 9, 9);
        spawn(AUDIO, async move {
            ms(1005.0).await;
            click().play();
            hop(GRAPHICS).await;
            window.background(Color::WHITE);
        });
    });
    let Subsystems { mut audio, mut graphics, .. } = engine.split();
    let (began, mut heard, mut seen) = (Instant::now() + Duration::from_secs(9), None, None);
    for ms in 0..2000 {
        let (now, mut block) = (began + Duration::from_millis(ms), [0.0; 480]);
        if ms % 10 == 0 {
            audio.process(&mut block, now + Duration::from_millis(200));
        }
        heard = heard.or(nonzero(&block).first().map(|&at| (ms + 200) as f64 + at as f64 / 48.0));
        if graphics.next_frame(now).is_some_and(|frame| frame.passes().count() > 0) {
            seen = Some(ms as f64);
        }
    }
    seen.unwrap() - heard.unwrap()
}

#[test]
fn a_flash_is_within_a_frame_of_its_click_and_can_be_moved() {
    for delay in [0.0, 0.15, -0.1] {
        let error = flash_after_click(mono().picture_delay(delay)) - 1000.0 * delay;
        assert!((0.0..1000.0 / 60.0).contains(&error), "{error} ms at {delay}");
    }
    // A picture cannot come before its sound has been rendered.
    assert!((-210.0..-180.0).contains(&flash_after_click(mono().picture_delay(-1.0))));
    let error = Engine::new(mono().picture_delay(f64::NAN)).err().unwrap().to_string();
    assert_eq!(error, "the picture's delay in seconds must be from -1 to 5, not NaN");
}

#[test]
fn motion_does_not_depend_on_how_often_the_display_asks() {
    for (fps, refresh) in [(2, 144), (60, 144), (60, 50)] {
        let engine = start(mono().fps(fps.into()), || {
            spawn(GRAPHICS, async {
                let window = Window::new("motion", 9, 9);
                loop {
                    window.circle(vec2(60.0 * now().seconds() as f32, 0.0), 1.0).fill(Color::WHITE);
                    FrameDelay(1).await;
                }
            });
        });
        let (Subsystems { mut audio, mut graphics, .. }, began) = (engine.split(), Instant::now());
        audio.process(&mut [0.0; 96_000], began);
        let refreshes = (0..2 * refresh).map(|n| began + Duration::from_secs(n.into()) / refresh);
        let frames: Vec<_> = refreshes.filter_map(|now| graphics.next_frame(now)).collect();
        assert_eq!(frames.len() as u32, 2 * refresh.min(fps));
        for frame in frames {
            let x = frame.passes().flat_map(|pass| pass.figures()).last().unwrap().centre.x;
            assert!((x - (frame.number * 60 / u64::from(fps)) as f32).abs() < 1e-3);
        }
    }
}
