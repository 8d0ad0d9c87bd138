//! Reading a file of bounded size, and replacing one in a single step.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

pub const MOST_BYTES: usize = 64 << 20;

pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable = |error| format!("it cannot be read ({error})");
    let found = fs::metadata(path).map_err(unreadable)?;
    if !found.is_file() {
        return Err("this is a folder, a pipe or a device, not a timeline".into());
    }
    if found.len() > MOST_BYTES as u64 {
        return Err(format!("a timeline's file can have {} MiB", MOST_BYTES >> 20));
    }
    let (file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
    file.take(MOST_BYTES as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// The absolute folder that a file is in.
pub fn folder_of(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_default();
    whole.parent().map(Path::to_owned).unwrap_or_default()
}

/// Refuses a place that cannot take a file, before anything is written beside it.
pub fn check_place(path: &Path) -> Result<(), String> {
    match fs::metadata(path) {
        Ok(found) if !found.is_file() => Err("this is a folder, a pipe or a device".into()),
        _ if !folder_of(path).is_dir() => Err("its folder does not exist".into()),
        _ => Ok(()),
    }
}

pub fn unwritable(error: impl Display) -> String {
    format!("it cannot be written ({error})")
}

pub fn replace(path: &Path, bytes: &[u8]) -> Result<(), String> {
    replace_with(path, |draft| fs::write(draft, bytes).map_err(unwritable))
}

/// Has `write` fill a draft, which then takes the place of the file, or of what it links to.
pub fn replace_with(
    path: &Path,
    write: impl FnOnce(&Path) -> Result<(), String>,
) -> Result<(), String> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    check_place(&path)?;
    let (folder, permissions) = (folder_of(&path), fs::metadata(&path).map(|it| it.permissions()));
    if permissions.as_ref().is_ok_and(fs::Permissions::readonly) {
        return Err("it is read-only".into());
    }
    // Made in the usual way, so that a new file is as readable as the user's others.
    let draft =
        tempfile::Builder::new().prefix(".timeline-").make_in(&folder, |it| File::create_new(it));
    let draft = draft.map_err(unwritable)?.into_temp_path();
    permissions
        .into_iter()
        .try_for_each(|it| fs::set_permissions(&draft, it))
        .map_err(unwritable)?;
    write(&draft)?;
    File::options().write(true).open(&draft).and_then(|it| it.sync_all()).map_err(unwritable)?;
    draft.persist(&path).map_err(unwritable)?;
    // Not every system can open a folder, and the file is in place either way.
    _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
