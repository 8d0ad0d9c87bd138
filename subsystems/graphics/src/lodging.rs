//! Making another engine's picture a part of this one's.

use std::sync::Arc;

use glam::UVec2;
use triveni_vruta::DomainContext;

use crate::Canvas;
use crate::frame::wire::Borrowed;
use crate::frame::{Pane, Sheet, SheetKind};
use crate::stage::Stage;

/// Adds its steps to the frame that is being drawn, and gives its windows.
pub fn splice(graphics: &DomainContext, frame: Borrowed) -> Vec<Pane> {
    graphics.local(|stage: &mut Stage| {
        stage.lodger_computes_from_sheets |= frame.computes_from_sheets;
        frame.steps.into_iter().for_each(|step| _ = stage.push(step));
    });
    frame.windows
}

/// Has these be the windows from now on, in an engine that opens none of its own.
pub fn show(graphics: &DomainContext, windows: Vec<Pane>) {
    graphics.local(|stage: &mut Stage| stage.lodgers_windows = windows);
}

/// The canvas of a sheet that came from another engine.
pub fn canvas(sheet: Arc<Sheet>) -> Canvas {
    Canvas::over("a module's canvas".into(), sheet)
}

/// The sheet of a canvas.
pub fn sheet(canvas: &Canvas) -> Arc<Sheet> {
    canvas.board.sheet.clone()
}

/// What a window shows.
pub fn front(window: &Pane) -> Canvas {
    canvas(window.processed.as_ref().unwrap_or(&window.sheet).clone())
}

/// A blank canvas that a window can show.
pub fn screen(size: UVec2) -> Canvas {
    canvas(Arc::new(Sheet { size, kind: SheetKind::Window }))
}

/// The same window, showing another canvas.
pub fn showing(window: &Pane, canvas: &Canvas) -> Pane {
    Pane { sheet: sheet(canvas), processed: None, ..window.clone() }
}
