//! CLAP plugins whose sound shows exactly what their host did, and which log each step of their lives
//! if their file is `Traced.clap`.
//!
//! `Probe` is a stereo effect: its input times `Gain`, `Latency` samples late, plus its sidechain, plus
//! `Pad 199`, plus the number of the last program, which is state but no parameter. `Probe Keys` takes only
//! CLAP's notes, `Probe MIDI` only MIDI, and `Probe Both` prefers CLAP's. On the left they give the sum of
//! each held key times its velocity, and on the right the last bend, controller or length of SysEx.

mod process;
mod setup;

use std::ffi::CStr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::latency::PluginLatency;
use clack_extensions::log::{HostLog, LogSeverity};
use clack_extensions::note_ports::PluginNotePorts;
use clack_extensions::params::PluginParams;
use clack_extensions::render::PluginRender;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_extensions::thread_check::HostThreadCheck;
use clack_extensions::timer::PluginTimer;
use clack_plugin::entry::prelude::*;
use clack_plugin::prelude::*;

const GAIN: usize = 0;
const LATENCY: usize = 1;
/// 1 reports an error, 2 gives NaN, 3 asks for a callback that halves the gain, 4 for one that starts a
/// timer, 5 gives the transport instead of sound, and 6 has its values read before it takes a block's events.
const TRICK: usize = 2;
const METER: usize = 3;
/// Its tail, in tens of seconds.
const TAIL: usize = 7;
const PARAMS: usize = 200;

static IS_TRACED: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Effect,
    Keys,
    Midi,
    Both,
}

struct Shared<'a> {
    host: HostSharedHandle<'a>,
    kind: Kind,
    values: [AtomicU64; PARAMS],
    program: AtomicU32,
    /// The latency that it was activated with.
    latency: AtomicU32,
    is_gain_read: AtomicBool,
    main_thread: usize,
}

#[allow(unsafe_code)]
fn this_thread() -> usize {
    // Rust's own way allocates, which the host would be blamed for.
    unsafe extern "C" {
        safe fn pthread_self() -> usize;
    }
    pthread_self()
}

impl<'a> Shared<'a> {
    fn new(host: HostSharedHandle<'a>, kind: Kind) -> Self {
        let values = std::array::from_fn(|param| f64::from(param == GAIN).to_bits().into());
        let (program, latency, is_gain_read) = Default::default();
        let shared =
            Self { host, kind, values, program, latency, is_gain_read, main_thread: this_thread() };
        shared.on_main(c"init");
        shared
    }

    fn get(&self, param: usize) -> f64 {
        f64::from_bits(self.values[param].load(Relaxed))
    }

    fn set(&self, param: usize, value: f64) {
        self.values[param].store(value.to_bits(), Relaxed);
    }

    fn say(&self, text: &CStr) {
        let log = self.host.get_extension::<HostLog>().unwrap();
        log.log(&self.host, LogSeverity::Info, text);
    }

    /// Compares what the host says of this thread, and which it really is, with what it should be.
    fn check_thread(&self, is_main: bool) {
        let check = self.host.get_extension::<HostThreadCheck>().unwrap();
        if check.is_main_thread(&self.host) != Some(is_main)
            || check.is_audio_thread(&self.host) == Some(is_main)
            || (this_thread() == self.main_thread) != is_main
        {
            self.say(c"wrong thread");
        }
    }

    fn trace(&self, step: &CStr) {
        if IS_TRACED.load(Relaxed) {
            self.say(step);
        }
    }

    fn on_main(&self, step: &CStr) {
        self.check_thread(true);
        self.trace(step);
    }

    fn on_audio(&self, step: &CStr) {
        self.check_thread(false);
        self.trace(step);
    }
}

impl<'a> PluginShared<'a> for Shared<'a> {}

struct Probe;

impl Plugin for Probe {
    type AudioProcessor<'a> = process::Sound<'a>;
    type Shared<'a> = Shared<'a>;
    type MainThread<'a> = setup::Main<'a>;

    fn declare_extensions(extensions: &mut PluginExtensions<Self>, _: Option<&Shared<'_>>) {
        extensions
            .register::<PluginAudioPorts>()
            .register::<PluginLatency>()
            .register::<PluginNotePorts>()
            .register::<PluginParams>()
            .register::<PluginRender>()
            .register::<PluginState>()
            .register::<PluginTail>()
            .register::<PluginTimer>();
    }
}

struct Probes(PluginFactoryWrapper<Factory>);

struct Factory([(Kind, PluginDescriptor); 4]);

impl Entry for Probes {
    fn new(file: Option<&CStr>) -> Result<Self, EntryLoadError> {
        IS_TRACED.store(file.unwrap_or_default().to_bytes().ends_with(b"Traced.clap"), Relaxed);
        let plugin = |id, name, feature| PluginDescriptor::new(id, name).with_features([feature]);
        Ok(Self(PluginFactoryWrapper::new(Factory([
            (Kind::Effect, plugin("org.triveni.probe", "Probe", c"audio-effect")),
            (Kind::Keys, plugin("org.triveni.keys", "Probe Keys", c"instrument")),
            (Kind::Midi, plugin("org.triveni.midi", "Probe MIDI", c"instrument")),
            (Kind::Both, plugin("org.triveni.both", "Probe Both", c"instrument")),
        ]))))
    }

    fn declare_factories<'a>(&'a self, factories: &mut EntryFactories<'a>) {
        factories.register_factory(&self.0);
    }
}

impl PluginFactoryImpl for Factory {
    fn plugin_count(&self) -> u32 {
        self.0.len() as u32
    }

    fn plugin_descriptor(&self, index: u32) -> Option<&PluginDescriptor> {
        self.0.get(index as usize).map(|(_, descriptor)| descriptor)
    }

    fn create_plugin<'a>(&'a self, host: HostInfo<'a>, id: &CStr) -> Option<PluginInstance<'a>> {
        let (kind, descriptor) = self.0.iter().find(|(_, it)| it.id() == Some(id))?;
        Some(PluginInstance::new::<Probe>(
            host,
            descriptor,
            |host| Ok(Shared::new(host, *kind)),
            |host, shared| Ok(setup::Main { host, shared }),
        ))
    }
}

clack_export_entry!(Probes);
