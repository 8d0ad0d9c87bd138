//! Asking a plugin about its ports and parameters.

use std::collections::HashMap;

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::note_ports::{
    NoteDialect, NoteDialects, NotePortInfoBuffer, PluginNotePorts,
};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_host::prelude::*;

use crate::ParamInfo;
use crate::error::plain;

const MOST_PORTS: u32 = 128;
const MOST_CHANNELS: u32 = 64;
const MOST_PARAMS: u32 = 16_384;

/// How a plugin is given notes.
#[derive(Clone, Copy, Default)]
pub struct Dialects {
    /// Whether keys go to it as CLAP's own events.
    pub clap: bool,
    /// Whether it takes MIDI, for all else.
    pub midi: bool,
}

/// The channels of each audio port, and the dialects of the first port for notes.
#[derive(Clone)]
pub struct Ports {
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    pub dialects: Dialects,
}

pub fn ports(plugin: &PluginMainThreadHandle<'_>) -> Result<Ports, String> {
    let (inputs, outputs) = (audio_ports(plugin, true)?, audio_ports(plugin, false)?);
    if outputs.first().is_none_or(|&channels| channels == 0) {
        return Err("it has no audio output; only effects and instruments can be played".into());
    }
    Ok(Ports { inputs, outputs, dialects: dialects(plugin).unwrap_or_default() })
}

fn audio_ports(plugin: &PluginMainThreadHandle<'_>, is_input: bool) -> Result<Vec<usize>, String> {
    let Some(ports) = plugin.get_extension::<PluginAudioPorts>() else { return Ok(Vec::new()) };
    let (count, mut buffer) = (ports.count(plugin, is_input), AudioPortInfoBuffer::new());
    if count > MOST_PORTS {
        return Err(format!(
            "it has {count} audio ports on one side, and at most {MOST_PORTS} fit"
        ));
    }
    let channels = |index| match ports.get(plugin, index, is_input, &mut buffer) {
        Some(port) if port.channel_count <= MOST_CHANNELS => Ok(port.channel_count as usize),
        Some(_) => Err(format!("it has a port of more than {MOST_CHANNELS} channels")),
        None => Err(format!("it does not describe its audio port {index}")),
    };
    (0..count).map(channels).collect()
}

fn dialects(plugin: &PluginMainThreadHandle<'_>) -> Option<Dialects> {
    let ports = plugin.get_extension::<PluginNotePorts>()?;
    let mut buffer = NotePortInfoBuffer::new();
    let port =
        (ports.count(plugin, true) > 0).then(|| ports.get(plugin, 0, true, &mut buffer))??;
    let midi = port.supported_dialects.intersects(NoteDialects::MIDI | NoteDialects::MIDI_MPE);
    let clap = port.supported_dialects.contains(NoteDialects::CLAP)
        && (!midi || port.preferred_dialect == Some(NoteDialect::Clap));
    Some(Dialects { clap, midi })
}

pub fn params(plugin: &PluginMainThreadHandle<'_>) -> Result<Vec<ParamInfo>, String> {
    let Some(params) = plugin.get_extension::<PluginParams>() else { return Ok(Vec::new()) };
    let (count, mut buffer) = (params.count(plugin), ParamInfoBuffer::new());
    if count > MOST_PARAMS {
        return Err(format!("it has {count} parameters, and at most {MOST_PARAMS} fit"));
    }
    let finite = |x: f64| if x.is_nan() { 0.0 } else { x.clamp(f32::MIN.into(), f32::MAX.into()) };
    let describe = |index| {
        let info = params.get_info(plugin, index, &mut buffer)?;
        let described = ParamInfo {
            id: info.id.get(),
            name: plain(info.name),
            min: finite(info.min_value.min(info.max_value)),
            max: finite(info.max_value.max(info.min_value)),
            initial: finite(params.get_value(plugin, info.id).unwrap_or(info.default_value)),
            is_stepped: info.flags.contains(ParamInfoFlags::IS_STEPPED),
            is_read_only: info.flags.contains(ParamInfoFlags::IS_READONLY),
        };
        Some((described, plain(info.module)))
    };
    let mut found: Vec<_> = (0..count).filter_map(describe).collect();
    rename_shared(&mut found, |info, module| match module.trim_matches('/') {
        "" => info.name.clone(),
        module => format!("{module}/{}", info.name),
    });
    rename_shared(&mut found, |info, _| format!("{} #{}", info.name, info.id));
    Ok(found.into_iter().map(|(info, _)| info).collect())
}

/// Renames each parameter whose name another has too, given its module.
fn rename_shared(found: &mut [(ParamInfo, String)], rename: fn(&ParamInfo, &str) -> String) {
    let mut uses = HashMap::<_, usize>::new();
    for (info, _) in &*found {
        *uses.entry(info.name.to_ascii_lowercase()).or_default() += 1;
    }
    for (info, module) in found {
        if uses[&info.name.to_ascii_lowercase()] > 1 {
            info.name = rename(info, module);
        }
    }
}
