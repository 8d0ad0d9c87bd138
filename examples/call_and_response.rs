//! One task that takes turns: it plays a phrase on the audio thread, then hops to the graphics
//! thread and answers by drawing it.
use triveni::prelude::*;

triveni::sketch!(compose);

const STEPS: usize = 8;

fn compose() {
    spawn(AUDIO, converse(Window::new("Call and response", 1280, 720)));
}

async fn converse(window: Window) {
    let key = Scale::DORIAN.on(note("D4"));
    let mut degrees = random_walk(0.0, 3.0, -4.0..=9.0).map(f32::round);
    for hue in random_walk(0.55, 0.25, 0.0..=1.0) {
        let hits = euclid(random(4..=7), STEPS);
        let phrase: Vec<_> = hits.map(|hit| degrees.next().filter(|_| hit)).collect();

        // A hop into audio lands on the next quantum. The grid puts the task back on the beat.
        hop(AUDIO).await;
        next_bar().await;
        pattern(beats(0.25), phrase.iter().copied(), |degree| {
            let Some(degree) = degree else { return };
            let brightness = envelope([(ms(3.0), 3000.0), (ms(250.0), 300.0)]);
            let loudness = envelope([(ms(3.0), 0.2), (ms(900.0), 0.0)]);
            (saw(key.degree(degree as i32)).lowpass(brightness, 2.0) * loudness).play();
        })
        .await;

        hop(GRAPHICS).await;
        window.background(Color::BLACK.alpha(0.8));
        for (step, degree) in phrase.into_iter().enumerate() {
            let Some(degree) = degree else { continue };
            let centre = vec2(140.0 * step as f32 - 490.0, 40.0 * degree - 100.0);
            line(0.0..=1.0, beats(0.2), FrameDelay(1), |grown| {
                let color = Color::hsl(hue + 0.1 * grown, 0.8, 0.6);
                window.circle(centre, 10.0 + 70.0 * Ease::QUAD.out().at(grown)).stroke(color, 2.0);
            })
            .await;
        }
    }
}
