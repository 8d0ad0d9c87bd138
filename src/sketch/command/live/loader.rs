//! Starting each new build where the last one has got to.

use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::thread::sleep;
use std::time::Duration;

use triveni_input::control::{ControlInfo, Preset};
use triveni_vruta::{EngineHandle, Instant, LogLevel, Runtime};

use super::build::Builder;
use super::{curtain, swap};
use crate::Settings;
use crate::module::Library;
use crate::module::lodger::{self, Lodger};
use crate::module::protocol::{Call, Order, Standing};

/// A beat or a bar that is further off is not waited for: the tempo may be what the save corrects.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

pub struct Loader {
    runtime: Arc<Runtime>,
    /// What the flags say.
    settings: Settings,
    playing: Option<(Library, Arc<Lodger>)>,
    /// Libraries that may still be running.
    retired: Vec<(Library, Weak<Lodger>)>,
    /// How long the last `compose` took.
    composing: Duration,
}

impl Loader {
    /// Call it in `compose`.
    pub fn new(settings: Settings) -> Self {
        swap::open();
        curtain::open();
        let runtime = Runtime::current("triveni live");
        Self { runtime, settings, playing: None, retired: Vec::new(), composing: Duration::ZERO }
    }

    /// Builds and swaps at each save, for ever.
    pub fn follow(&mut self, mut builder: Builder) {
        loop {
            // A shader that reloads itself is also built into the library, but needs no new one.
            let shaders = || self.playing.as_ref()?.1.ask::<Vec<PathBuf>>(&Call::ReloadShaders);
            builder.watch.wait(|| shaders().unwrap_or_default());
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
        if self.runtime.is_paused() {
            self.runtime.log(
                LogLevel::Info,
                format_args!("the piece was paused; a new version resumes it"),
            );
            EngineHandle::current().resume();
        }
        let mut is_retry = false;
        let (new, news, start, standing) = loop {
            let standing: Option<Standing> = old.as_ref().and_then(|old| old.ask(&Call::Standing));
            let order = self.order(old.as_deref(), standing.as_ref(), on_bar);
            let (began, start) = (std::time::Instant::now(), order.start.sample());
            let (new, news) = Lodger::new(library, &order, "", false)?;
            self.composing = began.elapsed();
            // Only `compose` can say when it wants to start, and how long it takes. If either is a
            // surprise, it runs again.
            let is_planned =
                new.composed.swaps_on_bar == on_bar && !lodger::is_missed(&self.runtime, start);
            if old.is_none() || is_planned || is_retry {
                break (new, news, start, standing);
            }
            (on_bar, is_retry) = (new.composed.swaps_on_bar, true);
        };
        let new = new.move_in(news);
        curtain::show_error(None);
        let from = swap::begin(new.clone(), start, old.as_ref().zip(standing));
        self.retired.extend(
            self.playing.replace((library, new)).map(|(it, old)| (it, Arc::downgrade(&old))),
        );
        while old.is_some() && self.runtime.heard().rendered() <= from && !self.runtime.is_paused()
        {
            sleep(Duration::from_millis(2));
        }
        Ok(())
    }

    fn order(&self, old: Option<&Lodger>, standing: Option<&Standing>, on_bar: bool) -> Order {
        let config = self.runtime.config();
        let samples = |time: Duration| (time.as_secs_f64() * f64::from(config.rate)) as u64;
        let earliest = match old {
            Some(_) => config
                .quantum_after(lodger::earliest(&self.runtime) + samples(self.composing) * 5 / 4),
            None => lodger::earliest(&self.runtime),
        };
        // A loop of beats that began between two would stay between them.
        let musical = standing.filter(|standing| on_bar || standing.has_musical_waits);
        let line = musical.map(|standing| standing.tempo.next_line(on_bar, earliest));
        let line = line.filter(|line| line.sample() < earliest + samples(LONGEST_WAIT));
        let start = line.unwrap_or(Instant::at(earliest));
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
