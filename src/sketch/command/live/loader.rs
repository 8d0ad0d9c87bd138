//! Starting each new build where the last one has got to.

use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::thread::sleep;
use std::time::Duration;

use triveni_input::control::{ControlInfo, Preset};
use triveni_vruta::{Instant, LogLevel, Runtime};

use super::build::Builder;
use super::{curtain, swap};
use crate::Settings;
use crate::module::Library;
use crate::module::lodger::{self, Lodger};
use crate::module::protocol::{Call, Order, Standing};

pub struct Loader {
    runtime: Arc<Runtime>,
    /// What the flags say.
    settings: Settings,
    playing: Option<(Library, Arc<Lodger>)>,
    /// Libraries that may still be running.
    retired: Vec<(Library, Weak<Lodger>)>,
    /// How many samples the last `compose` took.
    composing: u64,
}

impl Loader {
    /// Call it in `compose`.
    pub fn new(settings: Settings) -> Self {
        swap::open();
        curtain::open();
        let runtime = Runtime::current("triveni live");
        Self { runtime, settings, playing: None, retired: Vec::new(), composing: 0 }
    }

    /// Builds and swaps at each save, for ever.
    pub fn follow(&mut self, mut builder: Builder) {
        loop {
            // A shader that reloads itself is also built into the library, but needs no new one.
            let shaders: Option<Vec<PathBuf>> =
                self.playing.as_ref().and_then(|(_, it)| it.ask(&Call::ReloadShaders));
            builder.watch.wait(&shaders.unwrap_or_default());
            let began = std::time::Instant::now();
            match builder.build(false).map(|library| (library, self.start(library))) {
                Ok((_, Ok(()))) => {
                    let text = format_args!("reloaded in {:.2} s", began.elapsed().as_secs_f64());
                    self.runtime.log(LogLevel::Info, text);
                }
                Ok((library, Err(cause))) => {
                    self.retired.push((library, Weak::new()));
                    self.complain(&format!("{cause}\nthe new version is discarded"));
                }
                Err(errors) => curtain::show_error(Some(errors)),
            }
            self.tidy();
        }
    }

    pub fn complain(&self, text: &str) {
        self.runtime.log(LogLevel::Error, format_args!("{text}"));
        curtain::show_error(Some(format!("error: {text}")));
    }

    /// Composes a version, and waits until it has taken over.
    pub fn start(&mut self, library: Library) -> Result<(), String> {
        let old = self.playing.as_ref().map(|(_, old)| old.clone());
        let mut on_bar = old.as_ref().is_some_and(|old| old.composed.swaps_on_bar);
        let (new, news, start, standing) = loop {
            let standing: Option<Standing> = old.as_ref().and_then(|old| old.ask(&Call::Standing));
            let order = self.order(old.as_deref(), standing.as_ref(), on_bar);
            let before = self.runtime.heard().rendered();
            let (new, news) = Lodger::new(library, &order, "", false)?;
            self.composing = self.runtime.heard().rendered() - before;
            // Only `compose` can say when it wants to have been run, so if that is new it runs again.
            let is_planned = new.composed.swaps_on_bar == on_bar || on_bar != self.swapped_on_bar();
            if old.is_none() || is_planned {
                break (new, news, order.start.sample(), standing);
            }
            on_bar = !on_bar;
        };
        let new = new.move_in(news);
        curtain::show_error(None);
        let from = swap::begin(new.clone(), start, old.as_ref().zip(standing));
        self.retired.extend(
            self.playing.replace((library, new)).map(|(it, old)| (it, Arc::downgrade(&old))),
        );
        while old.is_some() && self.runtime.heard().rendered() <= from {
            sleep(Duration::from_millis(2));
        }
        Ok(())
    }

    fn swapped_on_bar(&self) -> bool {
        self.playing.as_ref().is_some_and(|(_, old)| old.composed.swaps_on_bar)
    }

    fn order(&self, old: Option<&Lodger>, standing: Option<&Standing>, on_bar: bool) -> Order {
        let earliest = lodger::earliest(&self.runtime) + self.composing;
        // A loop of beats that began between two would stay between them.
        let musical = standing.filter(|standing| on_bar || standing.has_musical_waits);
        let start =
            musical.map_or(Instant::at(earliest), |it| it.tempo.next_line(on_bar, earliest));
        let mut order = Order::new(&self.runtime, start, |mut settings| {
            (settings.size, settings.controls) =
                (self.settings.size, self.settings.controls.clone());
            if let Some(standing) = standing {
                // A control that was never moved takes the default that the new source gives it.
                let is_moved = |it: &&ControlInfo| it.value != it.default || it.binding.is_some();
                settings.controls.preset =
                    Preset::of(standing.controls.iter().filter(is_moved).cloned());
                settings.controls.values.clear();
            }
            settings
        });
        if let Some((old, standing)) = old.zip(standing) {
            (order.tempo, order.readings) = (standing.tempo.clone(), standing.readings.clone());
            order.kept =
                old.ask(&Call::TakeKept { changed_by: None, marks: true }).unwrap_or_default();
        }
        order
    }

    fn tidy(&mut self) {
        // The one that has just retired is still fading, and the one before has had time to be dropped.
        let last = self.retired.pop();
        self.retired
            .extract_if(.., |(_, old)| old.strong_count() == 0)
            .for_each(|(it, _)| it.let_go());
        self.retired.extend(last);
    }
}
