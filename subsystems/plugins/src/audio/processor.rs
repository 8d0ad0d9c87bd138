//! An active plugin, with the buffers of its ports.

use clack_extensions::params::PluginParams;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::TransportEvent;
use clack_host::prelude::*;

use crate::hosting::{Dialects, Host, Ports, Role};

/// The ports of one direction.
struct Side {
    /// For each port, a quantum of each channel.
    samples: Vec<Vec<f32>>,
    pointers: AudioPorts,
}

impl Side {
    fn new(ports: &[usize], quantum: usize) -> Self {
        Self {
            samples: ports.iter().map(|channels| vec![0.0; channels * quantum]).collect(),
            pointers: AudioPorts::with_capacity(ports.iter().sum(), ports.len()),
        }
    }
}

pub struct Processor {
    plugin: PluginAudioProcessor<Host>,
    pub dialects: Dialects,
    quantum: usize,
    inputs: Side,
    outputs: Side,
    has_run: bool,
}

impl Processor {
    pub fn new(plugin: StoppedPluginAudioProcessor<Host>, ports: Ports, quantum: usize) -> Self {
        Self {
            plugin: plugin.into(),
            dialects: ports.dialects,
            quantum,
            inputs: Side::new(&ports.inputs, quantum),
            outputs: Side::new(&ports.outputs, quantum),
            has_run: false,
        }
    }

    pub fn is_started(&self) -> bool {
        self.plugin.is_started()
    }

    /// Starts it unless it is running, with nothing left of an earlier voice.
    pub fn start(&mut self) -> Result<(), &'static str> {
        if self.is_started() {
            return Ok(());
        }
        Role::Audio.play(|| {
            if std::mem::replace(&mut self.has_run, true) {
                self.plugin.reset();
            }
            self.plugin.start_processing().map(drop).map_err(|_| "refused to start")
        })
    }

    pub fn stop(&mut self) {
        Role::Audio.play(|| {
            self.plugin.ensure_processing_stopped();
        });
    }

    pub fn into_stopped(self) -> StoppedPluginAudioProcessor<Host> {
        Role::Audio.play(|| self.plugin.into_stopped())
    }

    /// Lets it deal with its parameters while nothing plays it.
    pub fn flush(&mut self) {
        Role::Audio.play(|| {
            let mut plugin = self.plugin.plugin_handle();
            if let Some(params) = plugin.get_extension::<PluginParams>() {
                params.flush_active(&mut plugin, &InputEvents::empty(), &mut OutputEvents::void());
            }
        });
    }

    pub fn tail(&mut self) -> TailLength {
        Role::Audio.play(|| {
            let plugin = self.plugin.plugin_handle();
            plugin.get_extension::<PluginTail>().map(|it| it.get(&plugin)).unwrap_or_default()
        })
    }

    /// Writes each channel of each input, given the numbers of its port and of itself. What `source`
    /// does not have is silence.
    pub fn fill<'a>(&mut self, source: impl Fn(usize, usize) -> Option<&'a [f32]>) {
        for (port, samples) in self.inputs.samples.iter_mut().enumerate() {
            for (channel, samples) in samples.chunks_exact_mut(self.quantum).enumerate() {
                match source(port, channel) {
                    Some(given) => samples[..given.len()].copy_from_slice(given),
                    None => samples.fill(0.0),
                }
            }
        }
    }

    pub fn process(
        &mut self,
        (sample, frames): (u64, usize),
        transport: &TransportEvent,
        events: &EventBuffer,
        replies: &mut OutputEvents<'_>,
    ) -> Result<(), &'static str> {
        let Self { plugin, inputs, outputs, quantum, .. } = self;
        let quantum = *quantum;
        let inputs = inputs.pointers.with_input_buffers(inputs.samples.iter_mut().map(|port| {
            let channels = port.chunks_exact_mut(quantum);
            let channels = channels.map(move |it| InputChannel::variable(&mut it[..frames]));
            AudioPortBuffer { channels: AudioPortBufferType::f32_input_only(channels), latency: 0 }
        }));
        let ports = outputs.samples.iter_mut().map(|port| {
            // One that has nothing to say may leave its buffers as they are.
            port.fill(0.0);
            let channels = port.chunks_exact_mut(quantum).map(move |it| &mut it[..frames]);
            AudioPortBuffer { channels: AudioPortBufferType::f32_output_only(channels), latency: 0 }
        });
        let (mut outputs, events) =
            (outputs.pointers.with_output_buffers(ports), events.as_input());
        let outcome = Role::Audio.play(|| {
            let plugin = plugin.as_started_mut()?;
            plugin.process(&inputs, &mut outputs, &events, replies, Some(sample), Some(transport))
        });
        outcome.map(drop).map_err(|_| "reported an error")
    }

    /// A channel of the main output, or its last if a restart has left it with fewer.
    pub fn output(&self, channel: usize) -> &[f32] {
        let main = &self.outputs.samples[0];
        &main[(channel * self.quantum).min(main.len() - self.quantum)..][..self.quantum]
    }
}
