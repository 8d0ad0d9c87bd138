//! Noticing that a sketch, or something that it uses, has been saved.
//!
//! It looks at the files by name, so it does not matter how an editor saves them, or on what kind of disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

const LOOK_EVERY: Duration = Duration::from_millis(20);
/// The files of other crates are many, and are looked at once in this many looks.
const LOOKS_PER_ROUND: u32 = 15;

/// When a file was changed, and its length, if it is there.
type Stamp = Option<(SystemTime, u64)>;

pub struct Watch {
    /// For each, whether it is the sketch's own, and how it was when the last build began.
    files: BTreeMap<PathBuf, (bool, Stamp)>,
    began: SystemTime,
    has_other_news: bool,
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Watch {
    pub fn new(sketch: PathBuf, manifests: [PathBuf; 2]) -> Self {
        let mut watch =
            Self { files: BTreeMap::new(), began: SystemTime::now(), has_other_news: false };
        watch.add([sketch], true);
        watch.add(manifests, false);
        watch
    }

    /// Call it as a build begins. What is saved during the build then counts as a change. It says
    /// whether all that has changed since the last one is the sketch's own.
    pub fn begin(&mut self) -> bool {
        self.began = SystemTime::now();
        for (path, (is_own, seen)) in &mut self.files {
            self.has_other_news |= std::mem::replace(seen, stamp(path)) != *seen && !*is_own;
        }
        !std::mem::take(&mut self.has_other_news)
    }

    pub fn add(&mut self, files: impl IntoIterator<Item = PathBuf>, is_own: bool) {
        let during = self.began..SystemTime::now();
        for path in files {
            let seen = stamp(&path).filter(|(changed, _)| !during.contains(changed));
            self.files.entry(path).or_insert((is_own, seen)).0 |= is_own;
        }
    }

    /// Waits until a file has changed, and has then stood still for one look. `ignored` is asked then
    /// which files need no build.
    pub fn wait(&mut self, ignored: impl Fn() -> Vec<PathBuf>) {
        for look in (0..LOOKS_PER_ROUND).cycle() {
            sleep(LOOK_EVERY);
            let mut due = self.files.iter_mut().filter(|(_, (is_own, _))| *is_own || look == 0);
            let Some((path, (is_own, seen))) = due.find(|(path, (_, seen))| stamp(path) != *seen)
            else {
                continue;
            };
            self.has_other_news |= !*is_own;
            while std::mem::replace(seen, stamp(path)) != *seen {
                sleep(LOOK_EVERY);
            }
            if !ignored().iter().any(|it| same_file::is_same_file(it, path).unwrap_or(false)) {
                return;
            }
        }
    }
}
