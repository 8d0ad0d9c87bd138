//! The probes on the audio thread.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use clack_extensions::params::PluginAudioProcessorParams;
use clack_extensions::tail::{PluginTailImpl, TailLength};
use clack_plugin::events::event_types::ParamValueEvent;
use clack_plugin::events::spaces::CoreEventSpace;
use clack_plugin::prelude::*;

use crate::setup::{Main, id_of, param_of};
use crate::{GAIN, Kind, LATENCY, METER, PARAMS, Shared, TAIL, TRICK};

pub struct Sound<'a> {
    shared: &'a Shared<'a>,
    line: VecDeque<[f32; 2]>,
    /// The velocity of each key that is down, from 1 to 127.
    keys: [f32; 128],
    wheel: f32,
}

impl Sound<'_> {
    fn hear(&mut self, event: &UnknownEvent) {
        let shared = self.shared;
        match (event.as_core_event().unwrap(), shared.kind) {
            (CoreEventSpace::ParamValue(event), _) => {
                let param = param_of(event.param_id().unwrap());
                shared.set(param, event.value());
                match (param, event.value()) {
                    (LATENCY, _) => shared.host.request_restart(),
                    (TRICK, 3.0 | 4.0) => shared.host.request_callback(),
                    _ => {}
                }
            }
            (CoreEventSpace::NoteOn(note), Kind::Keys | Kind::Both) => {
                self.keys[note.pckn().raw_key() as usize] = (note.velocity() * 127.0) as f32;
            }
            (CoreEventSpace::NoteOff(note), Kind::Keys | Kind::Both) => {
                match note.key().into_specific() {
                    Some(key) => self.keys[usize::from(key)] = 0.0,
                    None => self.keys.fill(0.0),
                }
            }
            (CoreEventSpace::NoteExpression(event), Kind::Keys) => {
                self.wheel = event.value() as f32
            }
            (CoreEventSpace::Midi(event), Kind::Effect | Kind::Midi | Kind::Both) => {
                match event.data() {
                    [0x80 | 0x90, ..] if shared.kind == Kind::Both => shared.say(c"wrong dialect"),
                    [0x90, key, velocity] => self.keys[usize::from(key)] = velocity.into(),
                    [0x80, key, _] => self.keys[usize::from(key)] = 0.0,
                    [0xC0, program, _] => shared.program.store(program.into(), Relaxed),
                    [_, _, value] => self.wheel = value.into(),
                }
            }
            (CoreEventSpace::MidiSysEx(event), Kind::Effect | Kind::Midi | Kind::Both) => {
                self.wheel = event.buffer_size() as f32
            }
            _ => shared.say(c"wrong dialect"),
        }
    }

    fn frame(&mut self, input: [f32; 2], key: f32) -> [f32; 2] {
        let shared = self.shared;
        if shared.kind != Kind::Effect {
            let held = self.keys.iter().zip(0u8..).map(|(level, key)| level * f32::from(key));
            return [held.sum(), self.wheel];
        }
        self.line.push_back(input.map(|x| x * shared.get(GAIN) as f32));
        let extra = key + shared.get(PARAMS - 1) as f32 + shared.program.load(Relaxed) as f32;
        self.line.pop_front().unwrap().map(|x| x + extra)
    }
}

impl<'a> PluginAudioProcessor<'a, Shared<'a>, Main<'a>> for Sound<'a> {
    fn activate(
        _: HostAudioProcessorHandle<'a>,
        _: &Main<'a>,
        shared: &'a Shared<'a>,
        _: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        shared.on_main(c"activate");
        let (latency, mut line) = (shared.get(LATENCY) as usize, VecDeque::with_capacity(1001));
        shared.latency.store(latency as u32, Relaxed);
        line.resize(latency, [0.0; 2]);
        match latency {
            1000 => Err(PluginError::Message("too late")),
            _ => Ok(Self { shared, line, keys: [0.0; 128], wheel: 0.0 }),
        }
    }

    fn process(
        &mut self,
        process: Process,
        mut audio: Audio,
        events: Events,
    ) -> Result<ProcessStatus, PluginError> {
        self.shared.check_thread(false);
        if self.shared.get(TRICK) == 6.0 && !events.input.is_empty() {
            self.shared.is_gain_read.store(false, Relaxed);
            self.shared.host.request_callback();
            while !self.shared.is_gain_read.load(Relaxed) {
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
        }
        let (mut waiting, mut peak) = (events.input.iter().peekable(), 0f32);
        for frame in 0..audio.frames_count() {
            while let Some(event) = waiting.next_if(|event| event.header().time() == frame) {
                self.hear(event);
            }
            let input = |port, channel| {
                let port = audio.input_port(port)?;
                Some(port.channels().ok()?.into_f32()?.channel(channel)?[frame as usize])
            };
            let [left, right, key] =
                [input(0, 0), input(0, 1), input(1, 0)].map(Option::unwrap_or_default);
            let sound = self.frame([left, right], key);
            let sound = match (self.shared.get(TRICK), process.transport) {
                (1.0, _) => return Err(PluginError::Message("as asked")),
                (2.0, _) => [f32::NAN; 2],
                (5.0, Some(time)) => {
                    let metre =
                        time.time_signature_numerator * 100 + time.time_signature_denominator;
                    let all = [
                        time.tempo,
                        time.song_pos_beats.to_float(),
                        time.bar_start.to_float(),
                        time.bar_number.into(),
                        metre.into(),
                        process.steady_time.unwrap() as f64,
                    ];
                    [all[frame as usize % all.len()] as f32; 2]
                }
                _ => sound,
            };
            peak = peak.max(sound[0].abs());
            let mut port = audio.output_port(0).unwrap();
            let mut channels = port.channels()?.into_f32().unwrap();
            channels.iter_mut().zip(sound).for_each(|(channel, x)| channel[frame as usize] = x);
        }
        if waiting.next().is_some() {
            self.shared.say(c"events out of order");
        }
        self.shared.set(METER, peak.into());
        let meter = ParamValueEvent::new(0, id_of(METER), Pckn::match_all(), peak.into());
        events.output.try_push(meter)?;
        Ok(ProcessStatus::Continue)
    }

    fn deactivate(self, _: &Main<'a>) {
        self.shared.on_main(c"deactivate");
    }

    fn reset(&mut self) {
        self.shared.on_audio(c"reset");
        self.line.iter_mut().for_each(|frame| *frame = [0.0; 2]);
        self.keys.fill(0.0);
    }

    fn start_processing(&mut self) -> Result<(), PluginError> {
        self.shared.on_audio(c"start");
        Ok(())
    }

    fn stop_processing(&mut self) {
        self.shared.on_audio(c"stop");
    }
}

impl PluginTailImpl for Sound<'_> {
    fn get(&self) -> TailLength {
        TailLength::Finite((self.shared.get(TAIL) * 480_000.0) as u32)
    }
}

impl PluginAudioProcessorParams for Sound<'_> {
    fn flush(&mut self, events: &InputEvents, _: &mut OutputEvents) {
        events.iter().for_each(|event| self.hear(event));
    }
}
