//! Probes that say what happens to their windows.
use triveni::prelude::*;

/// Two windows of 200 × 100. A click leaves a red square, and Q closes the window.
pub fn pair() {
    for title in ["One", "Two"] {
        let window = Window::new(title, 200, 100);
        window.background(Color::rgb(0.2, 0.4, 0.6));
        let mut events = window.events();
        spawn(GRAPHICS, async move {
            while let Some(event) = events.next().await {
                say!("{title} {event:?}");
                match event {
                    WindowEvent::Resized(_) => say!("{title} sees {}", window.visible_size()),
                    WindowEvent::KeyDown(KeyCode::Q, _) => window.close(),
                    WindowEvent::ButtonDown(_, at) => {
                        window.rect(at, Vec2::splat(4.0)).fill(Color::rgb(1.0, 0.0, 0.0));
                    }
                    _ => {}
                }
            }
        });
    }
}

/// A task that cannot keep up with 60 frames a second.
pub fn sluggard() {
    let window = Window::new("Sluggard", 20, 20);
    spawn(GRAPHICS, async move {
        loop {
            std::thread::sleep(std::time::Duration::from_millis(100));
            say!("slow: {}", window.frame_rate() < 11.0);
            FrameDelay(1).await;
        }
    });
}
