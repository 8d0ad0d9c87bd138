//! Finding a device by its name.

use triveni_input::DeviceRole;

use super::{Device, SoundError, System};
use crate::seeking;

/// The default device, or the one whose name or id has `wanted` in it.
pub fn choose(
    system: &mut dyn System,
    role: DeviceRole,
    wanted: Option<&str>,
) -> Result<Box<dyn Device>, SoundError> {
    let Some(wanted) = wanted else {
        let none = || SoundError::Unavailable { role, cause: "there is none".into() };
        return system.default_device(role).ok_or_else(none);
    };
    let mut devices = system.devices(role);
    let names: Vec<_> = devices.iter().map(|device| [device.name(), device.id()]).collect();
    if let Some(index) = seeking::choose(wanted, &names) {
        return Ok(devices.swap_remove(index));
    }
    let mut found: Vec<_> = devices.iter().map(|device| device.name()).collect();
    found.dedup();
    let found = if found.is_empty() { "none".into() } else { found.join(", ") };
    Err(SoundError::NoMatch { role, wanted: wanted.into(), found })
}
