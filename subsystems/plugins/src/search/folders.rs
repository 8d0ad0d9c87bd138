//! Where plugins are installed.

use std::collections::HashSet;
use std::env;
use std::path::{Path, PathBuf};

/// How far below a folder plugins are looked for, and how many entries are looked at in each tree.
const DEEPEST: usize = 8;
const MOST_ENTRIES: usize = 100_000;

/// The folders of `CLAP_PATH`, and then the system's standard ones.
pub fn plugin_folders() -> Vec<PathBuf> {
    let within = |variable, folder| env::var_os(variable).map(|it| Path::new(&it).join(folder));
    let standard = if cfg!(windows) {
        vec![within("LOCALAPPDATA", r"Programs\Common\CLAP"), within("COMMONPROGRAMFILES", "CLAP")]
    } else if cfg!(target_os = "macos") {
        vec![
            within("HOME", "Library/Audio/Plug-Ins/CLAP"),
            Some("/Library/Audio/Plug-Ins/CLAP".into()),
        ]
    } else {
        let shared = ["/usr/local/lib/clap", "/usr/lib/clap", "/usr/lib64/clap"];
        [within("HOME", ".clap")].into_iter().chain(shared.map(|it| Some(it.into()))).collect()
    };
    let chosen = env::var_os("CLAP_PATH").unwrap_or_default();
    let chosen = env::split_paths(&chosen).filter(|folder| !folder.as_os_str().is_empty());
    chosen.chain(standard.into_iter().flatten()).collect()
}

/// Each `.clap` file in those folders and below them, once, in the order of the folders.
pub fn plugin_files() -> Vec<PathBuf> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for folder in plugin_folders() {
        let Ok(folder) = std::path::absolute(folder) else { continue };
        Walk { files: &mut files, seen: &mut seen, entries: 0 }.visit(folder, 0);
    }
    files
}

pub fn is_clap(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("clap"))
}

struct Walk<'a> {
    files: &'a mut Vec<PathBuf>,
    /// With links followed, since they can lead in a circle.
    seen: &'a mut HashSet<PathBuf>,
    entries: usize,
}

impl Walk<'_> {
    fn visit(&mut self, path: PathBuf, depth: usize) {
        let is_folder = path.is_dir();
        // On macOS a plugin is a folder.
        let is_plugin = is_clap(&path) && (!is_folder || cfg!(target_os = "macos"));
        if !(is_plugin || is_folder && depth <= DEEPEST)
            || !self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()))
        {
            return;
        }
        if is_plugin {
            return self.files.push(path);
        }
        let entries = path.read_dir().into_iter().flatten().flatten();
        let mut entries: Vec<_> =
            entries.take(MOST_ENTRIES - self.entries).map(|entry| entry.path()).collect();
        self.entries += entries.len();
        entries.sort();
        entries.into_iter().for_each(|entry| self.visit(entry, depth + 1));
    }
}
