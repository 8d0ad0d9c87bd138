//! What a host sees of an engine from any thread.

use std::sync::Arc;

use triveni_audio::AudioMonitor;
use triveni_input::control::{ControlError, ControlInfo};
use triveni_input::{Departures, Request, Switchboard};
use triveni_vruta::{EngineHandle, LogLine, Runtime, Time};

use crate::module::lodger::Lodgers;
use crate::module::protocol::Call;

/// Something that the engine hands to its host.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outgoing {
    /// A line to show: the piece's own output, a warning, or a fault.
    Log(LogLine),
    /// Something to do at once, such as opening a port.
    Request(Request),
    /// Something to do when this instant is heard, such as sending a note: see [`Monitor::departures`].
    Timed(Request, Time),
}

/// An engine's counters.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Tasks alive, in all domains.
    pub tasks: usize,
    /// Nodes being computed, in all domains.
    pub nodes: usize,
    /// Tasks and edits that have panicked.
    pub panics: u64,
    /// Nodes that were ended for giving NaN or infinity.
    pub nans: u64,
    /// Waits outside audio that ended more than 50 ms after their instant was heard. Each still ran,
    /// with its own instant as `now()`.
    pub late_wakes: u64,
    /// Times that the sound fell more than 50 ms behind wall time. The piece's time stood meanwhile.
    pub stalls: u64,
    /// Packets, or runs of bytes from a device, that were malformed and skipped.
    pub bad_packets: u64,
    /// Events that were merged or dropped in a flood, before they reached the input domain.
    pub dropped_events: u64,
    /// Times that the audio thread found its pool full and called the system allocator.
    pub audio_heap_calls: u64,
    /// The most that one block has taken to render, as a fraction of the time that it lasts.
    pub peak_load: f32,
    /// The share of the last quarter of a second or so that was spent rendering.
    pub load: f32,
}

/// Watches an engine, and takes what it hands out, while other threads drive it.
#[derive(Clone)]
pub struct Monitor(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub runtime: Arc<Runtime>,
    pub audio: Arc<AudioMonitor>,
    pub switchboard: Arc<Switchboard>,
}

impl Monitor {
    /// Takes the requests and log lines that are waiting. Lines that nobody takes are printed when
    /// the engine and its monitors are dropped.
    pub fn outgoing(&self) -> impl Iterator<Item = Outgoing> {
        std::iter::from_fn(|| {
            let request = self.0.switchboard.next_request().map(|(request, time)| match time {
                Some(time) => Outgoing::Timed(request, time),
                None => Outgoing::Request(request),
            });
            request.or_else(|| self.0.runtime.next_log_line().map(Outgoing::Log))
        })
    }

    /// An empty queue that holds [timed requests](Outgoing::Timed) until they are heard.
    pub fn departures(&self) -> Departures {
        Departures::new(self.0.runtime.clone())
    }

    /// The counters, as of each domain's last cycle.
    pub fn stats(&self) -> Stats {
        let counts = self.0.runtime.counts();
        Stats {
            tasks: counts.tasks,
            nodes: counts.nodes,
            panics: counts.panics,
            nans: counts.nans,
            late_wakes: counts.late_wakes,
            stalls: self.0.runtime.heard().stalls(),
            bad_packets: self.0.switchboard.malformed(),
            dropped_events: self.0.switchboard.dropped(),
            audio_heap_calls: self.0.audio.heap_calls(),
            peak_load: self.0.audio.peak_load(),
            load: self.0.audio.load(),
        }
    }

    /// How many channels of live input the piece has asked for so far. It can grow at any time, and
    /// while it is 0 there is no need to open a microphone.
    pub fn inputs_wanted(&self) -> u16 {
        self.0.runtime.inputs_wanted()
    }

    /// The handle through which other threads start nodes and tasks.
    pub fn handle(&self) -> EngineHandle {
        self.0.runtime.clone().into()
    }

    /// Reads the piece's shader files, and loads again each that has changed and is the same as at the
    /// call before. A live run calls this ten times a second, and an offline render never does. It
    /// blocks, so call it from a thread that drives no domain, or between steps.
    #[cfg(feature = "picture")]
    pub fn reload_shaders(&self) {
        let runtime = &self.0.runtime;
        runtime.service::<triveni_graphics::ShaderFiles>().inspect(|files| files.look(runtime));
        let lodgers = runtime.service::<Lodgers>().map(|it| it.all()).unwrap_or_default();
        lodgers.iter().for_each(|lodger| lodger.tell(&Call::ReloadShaders));
    }

    /// Checks the values given to [`Settings::set`](crate::Settings::set) against the controls that
    /// the piece has made so far, and logs a warning for what does not fit in the preset.
    pub fn check_controls(&self) -> Result<(), ControlError> {
        self.ask_leader(&Call::CheckControls).unwrap_or_else(|| self.0.switchboard.check_controls())
    }

    /// Every control that the piece has made, oldest first, with its kind, range and value.
    pub fn controls(&self) -> Vec<ControlInfo> {
        let own = || self.0.switchboard.controls(self.0.audio.rendered());
        self.ask_leader(&Call::Controls).unwrap_or_else(own)
    }

    /// In `triveni live`, the piece is the version that is playing.
    fn ask_leader<R: serde::de::DeserializeOwned>(&self, call: &Call) -> Option<R> {
        self.0.runtime.service::<Lodgers>()?.leading()?.ask(call)
    }

    /// Each output channel's peak since the last call. Nothing is measured until the first, or once
    /// there has been none for a second.
    pub fn peaks(&self) -> Vec<f32> {
        self.0.audio.take_peaks().take(self.0.runtime.config().channels.into()).collect()
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        std::iter::from_fn(|| self.runtime.next_log_line()).for_each(|line| line.print());
    }
}
