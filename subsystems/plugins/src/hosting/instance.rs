//! One plugin's life, on the main thread.

use std::ffi::CStr;
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use clack_extensions::latency::PluginLatency;
use clack_extensions::params::PluginParams;
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::timer::PluginTimer;
use clack_host::entry::PluginEntryError;
use clack_host::plugin::PluginDescriptor;
use clack_host::prelude::*;
use triveni_vruta::{Journaling, LogLevel};

use super::callbacks::{AnyThread, MainThread};
use super::{Host, Link, Ports, survey, wish};
use crate::audio::Processor;
use crate::error::plain;
use crate::knobs::Turn;
use crate::state::Bounded;
use crate::{PluginDetails, PluginInfo, foreign};

const MOST_IN_A_FILE: usize = 4096;
const MOST_FEATURES: usize = 16;
/// How soon a wish is met that a plugin makes while another is being met.
const AGAIN: Duration = Duration::from_millis(5);
const LONGEST_BLOCK: Duration = Duration::from_millis(500);

fn open(file: &Path) -> Result<PluginEntry, String> {
    foreign::open(file).map_err(|error| match error {
        PluginEntryError::LibraryLoadingError(cause) => {
            let cause = cause.to_string().replace(&format!("{}: ", file.display()), "");
            format!(
                "it is not a CLAP plugin that this system can load ({})",
                plain(cause.as_bytes())
            )
        }
        PluginEntryError::EntryInitFailed => "it refused to start".into(),
        other => plain(other.to_string().as_bytes()),
    })
}

fn descriptors(entry: &PluginEntry) -> impl Iterator<Item = &PluginDescriptor> {
    let factory = entry.get_plugin_factory().into_iter();
    factory.flat_map(|factory| factory.plugin_descriptors()).take(MOST_IN_A_FILE)
}

fn text(text: Option<&CStr>) -> String {
    plain(text.unwrap_or_default().to_bytes())
}

/// The plugins in a file.
pub fn list(file: &Path) -> Result<Vec<PluginInfo>, String> {
    let describe = |plugin: &PluginDescriptor| PluginInfo {
        id: text(plugin.id()),
        name: text(plugin.name().or(plugin.id())),
        vendor: text(plugin.vendor()),
        version: text(plugin.version()),
        features: plugin.features().take(MOST_FEATURES).map(|it| text(Some(it))).collect(),
    };
    let plugins: Vec<_> = descriptors(&open(file)?).map(describe).collect();
    if plugins.is_empty() { Err("it holds no plugin".into()) } else { Ok(plugins) }
}

/// A plugin that has been created. Dropping it deactivates and destroys it.
pub struct Instance {
    plugin: PluginInstance<Host>,
    link: Arc<Link>,
    config: PluginAudioConfiguration,
}

impl Instance {
    /// Creates and activates it.
    pub fn new(
        (file, id): (&Path, &str),
        link: Arc<Link>,
        (rate, quantum): (u32, usize),
    ) -> Result<(Self, PluginDetails), String> {
        let entry = open(file)?;
        let id = descriptors(&entry).filter_map(|it| it.id()).find(|it| text(Some(it)) == id);
        let id = id.ok_or("its file no longer holds it")?;
        let host = HostInfo::new("Triveni", "Triveni", "", env!("CARGO_PKG_VERSION"));
        let plugin = PluginInstance::new(
            |()| AnyThread(link.caller.clone()),
            |shared: &AnyThread| MainThread::new(shared.0.clone()),
            &entry,
            id,
            &host.map_err(|cause| cause.to_string())?,
        );
        let config = PluginAudioConfiguration {
            sample_rate: rate.into(),
            min_frames_count: 1,
            max_frames_count: quantum as u32,
        };
        let plugin = plugin.map_err(|_| "it refused to be created")?;
        let mut instance = Self { plugin, link, config };
        instance.choose_mode();
        let Ports { inputs, outputs, dialects } = instance.activate()?;
        let params = survey::params(&instance.plugin.plugin_handle())?;
        let (takes_notes, latency) =
            (dialects.clap || dialects.midi, instance.link.latency.load(SeqCst));
        Ok((instance, PluginDetails { inputs, outputs, takes_notes, latency, params }))
    }

    pub fn is(&self, link: &Arc<Link>) -> bool {
        Arc::ptr_eq(&self.link, link)
    }

    pub fn is_closed(&self) -> bool {
        self.link.caller.wishes(wish::CLOSE)
    }

    /// Meets its wishes, and runs its timers.
    pub fn attend(&mut self) {
        let (caller, now) = (self.link.caller.clone(), Instant::now());
        self.choose_mode();
        if caller.grant(wish::CALLBACK) {
            self.plugin.call_on_main_thread_callback();
        }
        while let Some(id) = self.plugin.access_handler(|host| host.take_due(now)) {
            let plugin = self.plugin.plugin_handle();
            plugin.get_extension::<PluginTimer>().inspect(|timer| timer.on_timer(&plugin, id));
        }
        // While it runs, its voice does the flushing, and stops it for a restart.
        if !self.link.is_running.load(SeqCst) {
            if caller.wishes(wish::RESTART) {
                self.restart();
            }
            if caller.grant(wish::FLUSH) {
                self.link.with_processor(Processor::flush);
                caller.wish(wish::VALUES);
            }
        }
        if caller.grant(wish::LATENCY) && self.plugin.is_active() {
            self.read_latency();
        }
        if self.link.knobs.get().is_some()
            && caller.grant(wish::VALUES)
            && let Some(knobs) = self.link.knobs()
        {
            let told: Vec<_> = knobs.list.iter().map(|knob| knob.told()).collect();
            let pairs = told.into_iter().zip(self.values()).enumerate();
            let turns = pairs.filter_map(|(index, (from, to))| Some(Turn { index, from, to: to? }));
            knobs.follow(turns.filter(|turn| turn.from != turn.to).collect());
        }
    }

    /// When it is next to be attended to, if nothing else happens.
    pub fn next_due(&self) -> Option<Instant> {
        let again = self.link.caller.wishes(!wish::CLOSE).then(|| Instant::now() + AGAIN);
        self.plugin.access_handler(|host| host.next_due()).into_iter().chain(again).min()
    }

    /// Its own state, if it keeps any.
    pub fn save(&mut self) -> Result<Option<Vec<u8>>, String> {
        let (plugin, mut bytes) = (self.plugin.plugin_handle(), Bounded::default());
        let Some(state) = plugin.get_extension::<PluginState>() else { return Ok(None) };
        let outcome = state.save(&plugin, &mut bytes);
        let bytes = bytes.finish()?;
        outcome.map(|()| Some(bytes)).map_err(|_| "it failed to give its state".into())
    }

    /// Gives it a state, and gives the values that its parameters then have.
    pub fn load(&mut self, bytes: &[u8]) -> (Result<(), String>, Vec<Option<f32>>) {
        let plugin = self.plugin.plugin_handle();
        let state = plugin.get_extension::<PluginState>();
        let is_taken = state.is_some_and(|it| it.load(&plugin, &mut Cursor::new(bytes)).is_ok());
        self.link.caller.grant(wish::VALUES);
        self.attend();
        (if is_taken { Ok(()) } else { Err("it refused its own part of it".into()) }, self.values())
    }

    fn values(&mut self) -> Vec<Option<f32>> {
        let plugin = self.plugin.plugin_handle();
        let params = plugin.get_extension::<PluginParams>();
        let value = |id| Some(params?.get_value(&plugin, ClapId::new(id))? as f32);
        let knobs = self.link.knobs();
        let knobs = knobs.iter().flat_map(|knobs| &knobs.list);
        knobs.map(|knob| value(knob.info.id).filter(|value| value.is_finite())).collect()
    }

    /// An engine is offline until it is split. A replay is to sound as the live run did.
    fn choose_mode(&mut self) {
        let Some(runtime) = self.link.caller.runtime.upgrade() else { return };
        let is_offline = !runtime.is_live() && runtime.journal().state() == Journaling::Off;
        let plugin = self.plugin.plugin_handle();
        let Some(render) = plugin.get_extension::<PluginRender>() else { return };
        if is_offline != self.link.is_offline.load(SeqCst) {
            let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
            // One that refuses plays as it would in any host without modes.
            let _ = render.set(&plugin, mode);
            self.link.is_offline.store(is_offline, SeqCst);
        }
    }

    fn activate(&mut self) -> Result<Ports, String> {
        let ports = survey::ports(&self.plugin.plugin_handle())?;
        let stopped = self
            .plugin
            .activate(|_, _| (), self.config)
            .map_err(|_| format!("it refused to be activated at {} Hz", self.config.sample_rate))?;
        self.read_latency();
        // One that asks for a restart as it is activated has just had it.
        self.link.caller.grant(wish::RESTART | wish::LATENCY);
        let quantum = self.config.max_frames_count as usize;
        self.link.processor.store(Some(Box::new(Processor::new(stopped, ports.clone(), quantum))));
        Ok(ports)
    }

    fn read_latency(&mut self) {
        let plugin = self.plugin.plugin_handle();
        let latency = plugin.get_extension::<PluginLatency>().map_or(0, |it| it.get(&plugin));
        let before = self.link.latency.swap(latency, SeqCst);
        if before != latency && self.link.voices.load(SeqCst) > 0 {
            let text = format_args!("is now {latency} samples late, and was {before}");
            self.link.caller.tell(LogLevel::Warning, text);
        }
    }

    fn restart(&mut self) {
        match self.link.processor.take() {
            Some(processor) if processor.is_started() => self.link.processor.store(Some(processor)),
            Some(processor) => {
                self.plugin.deactivate(processor.into_stopped());
                if let Err(cause) = self.activate() {
                    self.link.is_lost.store(true, SeqCst);
                    let text = format_args!("is left out, since it could not restart: {cause}");
                    self.link.caller.tell(LogLevel::Error, text);
                }
            }
            None if self.link.is_lost.load(SeqCst) => drop(self.link.caller.grant(wish::RESTART)),
            None => {}
        }
    }
}

impl Drop for Instance {
    /// At exit a voice may be in the middle of a block. If that does not end, clack leaks the plugin.
    fn drop(&mut self) {
        let deadline = Instant::now() + LONGEST_BLOCK;
        while self.plugin.is_active() && Instant::now() < deadline {
            match self.link.processor.take() {
                Some(processor) => self.plugin.deactivate(processor.into_stopped()),
                None => std::thread::yield_now(),
            }
        }
    }
}
