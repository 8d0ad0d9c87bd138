//! The probes on the main thread.

use std::ffi::CStr;
use std::io::{Read, Write};
use std::sync::atomic::Ordering::Relaxed;

use clack_extensions::audio_ports::*;
use clack_extensions::latency::PluginLatencyImpl;
use clack_extensions::note_ports::*;
use clack_extensions::params::*;
use clack_extensions::render::{PluginRenderImpl, RenderMode};
use clack_extensions::state::PluginStateImpl;
use clack_extensions::timer::{HostTimer, PluginTimerImpl, TimerId};
use clack_plugin::prelude::*;
use clack_plugin::stream::{InputStream, OutputStream};

use crate::{GAIN, Kind, LATENCY, METER, PARAMS, Shared, TRICK};

/// Ids are not places in the list.
pub fn id_of(param: usize) -> ClapId {
    ClapId::new(9000 - 7 * param as u32)
}

pub fn param_of(id: ClapId) -> usize {
    (9000 - id.get() as usize) / 7
}

pub struct Main<'a> {
    pub host: HostMainThreadHandle<'a>,
    pub shared: &'a Shared<'a>,
}

impl<'a> PluginMainThread<'a, Shared<'a>> for Main<'a> {
    fn on_main_thread(&self) {
        self.shared.on_main(c"callback");
        if self.shared.get(TRICK) == 4.0 {
            self.host.get_extension::<HostTimer>().unwrap().register_timer(&self.host, 1).unwrap();
        } else {
            if self.shared.get(TRICK) != 6.0 {
                self.shared.set(GAIN, self.shared.get(GAIN) / 2.0);
            }
            let params = self.host.get_extension::<HostParams>().unwrap();
            params.rescan(&self.host, ParamRescanFlags::VALUES);
        }
    }
}

impl Drop for Main<'_> {
    fn drop(&mut self) {
        self.shared.on_main(c"destroy");
        // At exit nobody reads the host's log.
        if std::env::var_os("PROBE_FAREWELL").is_some() {
            println!("destroyed");
        }
    }
}

impl PluginTimerImpl for Main<'_> {
    fn on_timer(&self, id: TimerId) {
        self.shared.on_main(c"timer");
        self.host.get_extension::<HostTimer>().unwrap().unregister_timer(&self.host, id).unwrap();
    }
}

impl PluginAudioPortsImpl for Main<'_> {
    fn count(&self, is_input: bool) -> u32 {
        if is_input { 2 * u32::from(self.shared.kind == Kind::Effect) } else { 1 }
    }

    fn get(&self, index: u32, _: bool, writer: &mut AudioPortInfoWriter) {
        writer.set(&AudioPortInfo {
            id: ClapId::new(index),
            name: b"port",
            channel_count: 2 - index,
            flags: if index == 0 { AudioPortFlags::IS_MAIN } else { AudioPortFlags::empty() },
            port_type: AudioPortType::from_channel_count(2 - index),
            in_place_pair: None,
        });
    }
}

impl PluginNotePortsImpl for Main<'_> {
    fn count(&self, is_input: bool) -> u32 {
        is_input.into()
    }

    fn get(&self, _: u32, _: bool, writer: &mut NotePortInfoWriter) {
        let (supported_dialects, preferred) = match self.shared.kind {
            Kind::Keys => (NoteDialects::CLAP, NoteDialect::Clap),
            Kind::Both => (NoteDialects::CLAP | NoteDialects::MIDI, NoteDialect::Clap),
            Kind::Effect | Kind::Midi => (NoteDialects::MIDI, NoteDialect::Midi),
        };
        writer.set(&NotePortInfo {
            id: ClapId::new(0),
            name: b"notes",
            supported_dialects,
            preferred_dialect: Some(preferred),
        });
    }
}

impl PluginLatencyImpl for Main<'_> {
    fn get(&self) -> u32 {
        self.shared.check_thread(true);
        self.shared.latency.load(Relaxed)
    }
}

impl PluginRenderImpl for Main<'_> {
    fn has_hard_realtime_requirement(&self) -> bool {
        false
    }

    fn set(&self, mode: RenderMode) -> Result<(), PluginError> {
        self.shared.on_main(if mode == RenderMode::Offline { c"offline" } else { c"realtime" });
        Ok(())
    }
}

impl PluginStateImpl for Main<'_> {
    fn save(&self, output: &mut OutputStream) -> Result<(), PluginError> {
        self.shared.on_main(c"save");
        let numbers = [
            self.shared.program.load(Relaxed).into(),
            self.shared.get(GAIN),
            self.shared.get(LATENCY),
        ];
        Ok(output.write_all(numbers.map(f64::to_le_bytes).as_flattened())?)
    }

    fn load(&self, input: &mut InputStream) -> Result<(), PluginError> {
        self.shared.on_main(c"load");
        let mut numbers = [[0; 8]; 3];
        input.read_exact(numbers.as_flattened_mut())?;
        let [program, gain, latency] = numbers.map(f64::from_le_bytes);
        self.shared.program.store(program as u32, Relaxed);
        self.shared.set(GAIN, gain);
        self.shared.set(LATENCY, latency);
        if latency != f64::from(self.shared.latency.load(Relaxed)) {
            self.host.request_restart();
        }
        Ok(())
    }
}

impl PluginMainThreadParams for Main<'_> {
    fn count(&self) -> u32 {
        PARAMS as u32
    }

    fn get_info(&self, index: u32, writer: &mut ParamInfoWriter) {
        let (pad, plain) = (format!("Pad {index}"), ParamInfoFlags::IS_AUTOMATABLE);
        let (name, module, max_value, flags) = match index as usize {
            GAIN => ("Gain", "", 4.0, plain),
            LATENCY => ("Latency", "", 1000.0, ParamInfoFlags::IS_STEPPED),
            TRICK => ("Trick", "", 6.0, ParamInfoFlags::IS_STEPPED),
            METER => ("Meter", "", 4.0, ParamInfoFlags::IS_READONLY),
            4 => ("Level", "Low", 1.0, plain),
            5 | 6 => ("Level", "High", 1.0, plain),
            _ => (&*pad, "", 1.0, plain),
        };
        writer.set(&ParamInfo {
            id: id_of(index as usize),
            flags,
            cookie: Default::default(),
            name: name.as_bytes(),
            module: module.as_bytes(),
            min_value: 0.0,
            max_value,
            default_value: 0.0,
        });
    }

    fn get_value(&self, id: ClapId) -> Option<f64> {
        self.shared.check_thread(true);
        let value = self.shared.get(param_of(id));
        self.shared.is_gain_read.fetch_or(param_of(id) == GAIN, Relaxed);
        Some(value)
    }

    fn value_to_text(&self, _: ClapId, _: f64, _: &mut ParamDisplayWriter) -> std::fmt::Result {
        Err(std::fmt::Error)
    }

    fn text_to_value(&self, _: ClapId, _: &CStr) -> Option<f64> {
        None
    }

    fn flush(&self, _: &InputEvents, _: &mut OutputEvents) {}
}
