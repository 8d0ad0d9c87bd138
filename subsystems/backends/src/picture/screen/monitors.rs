//! Finding the monitor that `--fullscreen` names.

use winit::event_loop::ActiveEventLoop;
use winit::monitor::MonitorHandle;

use crate::picture::PictureError;

/// The monitor for each name. An empty name is the main one.
pub fn find(
    events: &ActiveEventLoop,
    names: &[String],
) -> Result<Vec<MonitorHandle>, PictureError> {
    let (mut monitors, main): (Vec<_>, _) =
        (events.available_monitors().collect(), events.primary_monitor());
    monitors.sort_by_key(|it| (Some(it) != main.as_ref(), it.position().x, it.position().y));
    let known: Vec<_> = monitors.iter().map(|it| it.name().unwrap_or_default()).collect();
    let missing = |wanted: &String| {
        let entry = |(at, monitor): (usize, &MonitorHandle)| {
            let size = monitor.size();
            format!("{} {:?} ({} × {})", at + 1, known[at], size.width, size.height)
        };
        let found = monitors.iter().enumerate().map(entry).collect::<Vec<_>>().join(", ");
        let found = if found.is_empty() { "none".into() } else { found };
        PictureError::NoMonitor { wanted: wanted.clone(), found }
    };
    let find = |name| choose(&known, name).map(|at| monitors[at].clone());
    names.iter().map(|name| find(name).ok_or_else(|| missing(name))).collect()
}

/// A number counts from 1, and is never part of a name: `2` must not find `HDMI-2` on the day when
/// that is the only monitor. A whole name comes before a part of another.
fn choose(names: &[String], wanted: &str) -> Option<usize> {
    let wanted = wanted.trim().to_lowercase();
    if let Ok(number) = wanted.parse::<usize>() {
        return number.checked_sub(1).filter(|&at| at < names.len());
    }
    let lowered = || names.iter().map(|name| name.to_lowercase());
    let whole = lowered().position(|name| !name.is_empty() && name == wanted);
    whole.or_else(|| lowered().position(|name| name.contains(&wanted)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_monitor_is_named_by_its_number_or_any_part_of_its_name() {
        let names = ["eDP-1", "DP-1", "HDMI-4"].map(String::from);
        let found =
            ["", "2", "hdmi", "dp-1", "DP", "0", "4", "VGA"].map(|it| super::choose(&names, it));
        assert_eq!(found, [Some(0), Some(1), Some(2), Some(1), Some(0), None, None, None]);
    }
}
