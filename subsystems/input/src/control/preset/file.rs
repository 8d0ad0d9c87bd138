//! A preset's bytes, on their way from and to its file.

use std::path::Path;

use triveni_kakshya::file::whole;

use super::Flaw;

const MOST_BYTES: usize = 1 << 20;
const WHAT: &str = "a preset";

fn flaw(cause: String) -> Flaw {
    Flaw(None, cause)
}

pub fn read(path: &Path) -> Result<Vec<u8>, Flaw> {
    whole::read(path, MOST_BYTES, WHAT).map_err(flaw)
}

/// Replaces a file with what `amend` makes of it. One that is not there counts as empty.
pub fn replace(
    path: &Path,
    amend: impl FnOnce(&[u8]) -> Result<Vec<u8>, Flaw>,
) -> Result<(), Flaw> {
    whole::check_place(path).map_err(flaw)?;
    let new =
        amend(&if matches!(path.try_exists(), Ok(false)) { Vec::new() } else { read(path)? })?;
    whole::check_size(new.len() as u64, MOST_BYTES, WHAT)
        .and_then(|()| whole::replace(path, &new))
        .map_err(flaw)
}
