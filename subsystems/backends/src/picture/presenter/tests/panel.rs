//! The panel over a window, through the loss of the device.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::uvec2;
use triveni_graphics::{KeyCode, WindowEvent};
use triveni_input::control::{ControlEvent, ControlInfo};

use super::bench::Bench;
use crate::picture::{Console, Panel, Vitals};

/// A piece with no controls, which counts how often it is looked at.
struct Idle(Arc<AtomicU32>);

impl Console for Idle {
    fn controls(&self) -> Vec<ControlInfo> {
        Vec::new()
    }

    fn vitals(&self) -> Vitals {
        self.0.fetch_add(1, Relaxed);
        Vitals::default()
    }

    fn send(&self, _: ControlEvent) {}

    fn preset(&self) -> PathBuf {
        PathBuf::new()
    }

    fn load(&self, _: PathBuf) {}

    fn save(&self, _: PathBuf) {}

    fn outcome(&self) -> Option<Result<String, String>> {
        None
    }
}

/// Whether the panel's ground is there, with the green letters of its first heading.
fn is_shown(bench: &Bench) -> bool {
    let row = bench.row_shown(0, 17);
    row.get(262) == Some(&[22, 24, 29, 255])
        && row[262..340].iter().any(|it| it[1] > 120 && it[0] < 70)
}

#[test]
fn the_panel_does_nothing_while_hidden_and_comes_back_with_a_new_device() {
    let looks = Arc::<AtomicU32>::default();
    let panel = Panel::new(Idle(looks.clone()), false);
    let toggle = || {
        for event in
            [WindowEvent::KeyDown(KeyCode::F1, Default::default()), WindowEvent::KeyUp(KeyCode::F1)]
        {
            panel.admit((0, uvec2(640, 200), 1.0), event, |at| at, drop);
        }
    };
    let mut bench = Bench::with_panel(1, panel.clone());
    bench.advance(1).window(0).size = uvec2(640, 200);
    bench.until(|bench| bench.window(0).shown.as_ref().is_some_and(|it| it.width() == 640));
    assert_eq!((is_shown(&bench), looks.load(Relaxed)), (false, 0));

    toggle();
    bench.until(is_shown);
    bench.world().device.take().unwrap().destroy();
    bench.advance(1).until(|bench| bench.world().devices_asked_for == 2).until(is_shown);

    toggle();
    let before = looks.load(Relaxed);
    bench.until(|bench| !is_shown(bench)).advance(5);
    assert_eq!(looks.load(Relaxed), before);
}
