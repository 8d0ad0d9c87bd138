//! The probes for films.

use triveni::prelude::*;

/// Eight upright bars, each 16 pixels wide.
pub fn bars() {
    let window = Window::new("Bars", 128, 32);
    let (lit, slate) = (|bit| f32::from(u8::from(bit)), Color::rgb(0.2, 0.4, 0.6));
    for n in 0..8u8 {
        let pure = Color::rgb(lit(n & 1 > 0), lit(n & 2 > 0), lit(n & 4 > 0));
        let centre = vec2(16.0 * f32::from(n) - 56.0, 0.0);
        window.rect(centre, vec2(16.0, 32.0)).fill(if n == 6 { slate } else { pure });
    }
    spawn(AUDIO, std::future::pending::<()>());
}

/// A window that opens after half a second, and turns from blue to white as a tone starts at 2 s.
pub fn clapper() {
    spawn(AUDIO, async {
        secs(2.0).await;
        (sine(200.0) * 0.5).play();
    });
    spawn(GRAPHICS, async {
        secs(0.5).await;
        let window = Window::new("Clapper", 32, 32);
        window.background(Color::rgb(0.0, 0.0, 1.0));
        secs(1.5).await;
        window.background(Color::WHITE);
    });
}

/// A tone of 400 Hz on each channel, louder on each than on the one before.
pub fn channels() -> Result<()> {
    Window::new("Channels", 16, 16);
    let count: u16 = std::env::var("CHANNELS")?.parse()?;
    for channel in 0..count {
        let level = 0.1 + 0.7 * f32::from(channel) / f32::from(count);
        (sine(400.0) * level).to(&Bus::output().channel(channel.into())).play();
    }
    Ok(())
}

/// Every frame and every sample depends on all that came before.
pub fn trails() {
    (noise().lowpass(800.0, 4.0) * 0.2).play();
    spawn(GRAPHICS, async {
        let window = Window::new("Trails", 160, 120);
        let place = || vec2(random(-80.0..80.0), random(-60.0..60.0));
        loop {
            window.background(Color::BLACK.alpha(0.02));
            window.circle(place(), 9.0).fill(Color::hsl(random(0.0..1.0), 0.8, 0.6));
            if random(0..4) == 0 {
                window.polygon([place(), place(), place()]).fill(Color::WHITE.alpha(0.2));
            }
            FrameDelay(1).await;
        }
    });
}

/// Shows the file that `VIDEO` names, round and round if `LOOPED` is set. If `VANISH` is set,
/// the file is removed once it is open.
pub fn video() -> Result<()> {
    let path = std::env::var_os("VIDEO").ok_or("VIDEO is not set")?;
    let video = Video::open(&path)?;
    if std::env::var_os("VANISH").is_some() {
        std::fs::remove_file(path)?;
    }
    video.set_looped(std::env::var_os("LOOPED").is_some());
    video.play();
    let window = Window::new("Video", video.size().x as u32, video.size().y as u32);
    spawn(GRAPHICS, async move {
        loop {
            window.background(&video);
            FrameDelay(1).await;
        }
    });
    Ok(())
}
