//! Drawing on every frame with no task.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use triveni_vruta::{DomainContext, GRAPHICS, Hook, after_cycle, before_cycle};

use crate::{Canvas, Color, Drawable, Scene};

impl Canvas {
    /// Draws something flat on every frame, as [`Scene::show`] does.
    #[track_caller]
    pub fn show(&self, thing: &(impl Drawable + Clone + Send + 'static)) -> Hook {
        self.flat().show(thing)
    }
}

impl Scene {
    /// Draws something on every frame, after what tasks draw and after what was shown earlier. Any
    /// domain can call this. A colour is a background, and is drawn before tasks run.
    ///
    /// It goes on until the hook is removed, the scope ends, the window closes or the node is stopped.
    #[track_caller]
    pub fn show(&self, thing: &(impl Drawable + Clone + Send + 'static)) -> Hook {
        let (scene, thing, own) = (self.clone(), thing.clone(), Arc::<OnceLock<Hook>>::default());
        let itself = own.clone();
        let is_background = thing.is_background();
        // In a graphics task, this frame's hooks have already run.
        let is_at_home = |here: &DomainContext| here.address() == &self.canvas.board.address;
        if is_background && DomainContext::try_current(is_at_home) == Some(true) {
            self.draw(&thing);
        }
        let draw = move || {
            if thing.is_over() || scene.canvas.board.is_closed.load(Relaxed) {
                itself.get().map(Hook::remove);
            } else {
                scene.draw(&thing);
            }
        };
        let hook =
            if is_background { before_cycle(GRAPHICS, draw) } else { after_cycle(GRAPHICS, draw) };
        own.get_or_init(|| hook).clone()
    }
}

/// It covers the canvas, as [`Canvas::background`] does.
impl Drawable for Color {
    fn draw_in(&self, scene: &Scene) {
        scene.canvas.background(*self);
    }

    fn is_background(&self) -> bool {
        true
    }
}
