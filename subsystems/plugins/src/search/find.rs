//! From a name to a file and a plugin in it, opening as few files as it can.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use super::folders::is_clap;
use super::{Scanner, plugin_files, plugin_folders};
use crate::error::{offer, plain, simplified};
use crate::{PluginError, PluginInfo};

fn stem(file: &Path) -> String {
    plain(file.file_stem().unwrap_or_default().as_encoded_bytes())
}

fn pick(plugins: &[PluginInfo], name: &str) -> Option<PluginInfo> {
    let is_named = |text: &str| text.to_lowercase() == name.trim().to_lowercase();
    plugins.iter().find(|plugin| is_named(&plugin.id) || is_named(&plugin.name)).cloned()
}

impl Scanner {
    /// The file and the plugin that [`Plugin::load`](crate::Plugin::load) means by a name.
    pub fn find(&self, name: &str) -> Result<(PathBuf, PluginInfo), PluginError> {
        let found = match name.rsplit_once('#').filter(|(file, _)| is_clap(file.as_ref())) {
            Some((file, name)) => self.find_in(file, Some(name)),
            None if is_clap(name.as_ref()) => self.find_in(name, None),
            None => self.search(name),
        };
        found.map_err(|cause| PluginError { what: format!("the plugin {name:?}"), cause })
    }

    fn find_in(&self, path: &str, name: Option<&str>) -> Result<(PathBuf, PluginInfo), String> {
        // The system would look for a bare name among its libraries.
        let mut file = std::path::absolute(path).map_err(|cause| cause.to_string())?;
        if !file.exists() {
            file = plugin_files().into_iter().find(|it| it.ends_with(path)).unwrap_or(file);
        }
        let is_named = file == Path::new(path);
        let plugins = self.list(std::slice::from_ref(&file)).remove(0);
        let plugins = plugins.map_err(|it| if is_named { it.cause } else { it.to_string() })?;
        let plugin = name.map_or_else(|| plugins.first().cloned(), |name| pick(&plugins, name));
        let names = || offer(name.unwrap_or_default(), plugins.iter().map(|it| &*it.name));
        let plugin = plugin.ok_or_else(|| format!("{file:?} holds only {}", names()))?;
        Ok((file, plugin))
    }

    /// Files whose names are part of the one wanted come first, one by one. The others are opened only
    /// from other processes.
    fn search(&self, name: &str) -> Result<(PathBuf, PluginInfo), String> {
        let (wanted, key) = (simplified(name), |file: &PathBuf| simplified(&stem(file)));
        let (mut likely, others): (Vec<_>, Vec<_>) = plugin_files()
            .into_iter()
            .partition(|file| !key(file).is_empty() && wanted.contains(&key(file)));
        likely.sort_by_cached_key(|file| Reverse(key(file).len()));
        let (scanned, unopened) =
            others.split_at(self.program.as_ref().map_or(0, |_| others.len()));
        let (mut names, mut broken) =
            (Vec::from_iter(unopened.iter().map(|it| stem(it))), Vec::new());
        let mut namesake = None;
        for files in likely.chunks(1).chain([scanned]) {
            for (file, plugins) in files.iter().zip(self.list(files)) {
                let is_namesake = key(file) == wanted;
                match plugins {
                    Ok(plugins) => {
                        let first = plugins.first().filter(|_| is_namesake).cloned();
                        if let Some(plugin) = pick(&plugins, name).or(first) {
                            return Ok((file.clone(), plugin));
                        }
                        names.extend(plugins.into_iter().map(|plugin| plugin.name));
                    }
                    Err(error) if is_namesake => namesake = namesake.or(Some(error)),
                    Err(_) => broken.push(stem(file)),
                }
            }
        }
        if let Some(error) = namesake {
            return Err(error.to_string());
        }
        let folders: Vec<_> = plugin_folders().iter().map(|it| format!("{it:?}")).collect();
        let mut cause = format!(
            "it is not in {}; install it, or add its folder to CLAP_PATH. Found: {}",
            folders.join(", "),
            offer(name, names.iter().map(|it| &**it))
        );
        if !broken.is_empty() {
            let broken = offer(name, broken.iter().map(|it| &**it));
            cause += &format!(". Broken, as `triveni plugins` explains: {broken}");
        }
        Err(cause)
    }
}
