//! Reading a file of bounded size, and replacing one in a single step.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::Flaw;

const MOST_BYTES: usize = 1 << 20;
const MOST_LINKS: usize = 40;

fn flaw(cause: impl ToString) -> Flaw {
    Flaw(None, cause.to_string())
}

fn within_bounds(bytes: Vec<u8>) -> Result<Vec<u8>, Flaw> {
    if bytes.len() > MOST_BYTES {
        return Err(flaw("a preset can hold up to 1 MiB, and this is larger"));
    }
    Ok(bytes)
}

pub fn read(path: &Path) -> Result<Vec<u8>, Flaw> {
    let unreadable = |error| flaw(format_args!("it cannot be read ({error})"));
    // Opening a pipe would wait for its writer.
    if !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err(flaw("it is not an ordinary file"));
    }
    let (file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
    file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    within_bounds(bytes)
}

/// Replaces a file with what `amend` makes of it. One that is not there counts as empty.
pub fn replace(
    path: &Path,
    amend: impl FnOnce(&[u8]) -> Result<Vec<u8>, Flaw>,
) -> Result<(), Flaw> {
    let path = followed(path);
    let (old, permissions) = match fs::metadata(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => (Vec::new(), None),
        found => (read(&path)?, found.ok().map(|it| it.permissions())),
    };
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(flaw("it is read-only"));
    }
    let new = within_bounds(amend(&old)?)?;
    let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(flaw("its folder does not exist"));
    }
    let write = || -> io::Result<()> {
        // Made in the usual way, so that a new preset is as readable as the user's other files.
        let create = |path: &Path| File::create_new(path);
        let mut draft = tempfile::Builder::new().prefix(".preset-").make_in(folder, create)?;
        permissions.into_iter().try_for_each(|it| draft.as_file().set_permissions(it))?;
        draft.write_all(&new)?;
        draft.as_file().sync_all()?;
        draft.persist(&path)?;
        // Not every system can open a folder, and the file is in place either way.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    };
    write().map_err(|error| flaw(format_args!("it cannot be written ({error})")))
}

/// Where a chain of symbolic links ends, whether or not there is a file there yet.
fn followed(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), next);
    chain.take(MOST_LINKS).last().unwrap_or_default()
}
