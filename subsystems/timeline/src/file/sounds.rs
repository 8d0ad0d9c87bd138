//! The sounds that a saved timeline refers to.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

use triveni_kakshya::containers::Sound;
use triveni_kakshya::file::{Encoding, whole};

use crate::song::{Arrangement, ClipSound};

fn sounds_of(song: &mut Arrangement) -> impl Iterator<Item = &mut ClipSound> {
    let clips =
        song.tracks.iter_mut().flat_map(|it| it.clips.iter_mut().chain(it.cells.values_mut()));
    clips.filter_map(|clip| clip.sound.as_mut()).map(Arc::make_mut)
}

/// Reads each file once, from the folder of the timeline at `home`.
pub fn fetch(song: &mut Arrangement, home: &Path) {
    let (folder, mut known) = (whole::folder_of(home), BTreeMap::new());
    for sound in sounds_of(song) {
        let Some(file) = &sound.file else {
            sound.trouble = Some("its sound has no \"file\"".into());
            continue;
        };
        // As someone on Windows may have typed it.
        let turned = folder.join(file.to_string_lossy().replace('\\', "/"));
        let file = Some(folder.join(file)).filter(|it| it.exists() || !turned.exists());
        let read = known
            .entry(file.unwrap_or(turned))
            .or_insert_with_key(|it| ClipSound::read(it.clone()));
        *sound = ClipSound { unknown: std::mem::take(&mut sound.unknown), ..read.clone() };
    }
}

/// Gives every sound a file, and makes those in or below the timeline's folder relative to that.
pub fn stow(song: &mut Arrangement, home: &Path) -> Result<(), String> {
    let folder = whole::folder_of(home);
    let shelf = folder.join(home.file_name().unwrap_or_default()).with_added_extension("sounds");
    for clip in sounds_of(song) {
        if let (None, Some(sound)) = (&clip.file, &clip.sound) {
            // Named by its samples, so that no save changes a file that an earlier one refers to.
            let file =
                shelf.join(format!("{:016x}.wav", clip.digest.get_or_init(|| digest(sound))));
            if !file.is_file() {
                std::fs::create_dir_all(&shelf).map_err(whole::unwritable)?;
                let write = |draft: &Path| sound.save(draft, Encoding::WavFloat);
                whole::replace_with(&file, |draft| write(draft).map_err(whole::unwritable))?;
            }
            clip.file = Some(file);
        }
        let relative =
            clip.file.as_ref().and_then(|file| file.strip_prefix(&folder).ok()?.to_str());
        if let Some(relative) = relative {
            clip.file = Some(PathBuf::from(relative.replace(MAIN_SEPARATOR, "/")));
        }
    }
    Ok(())
}

fn digest(sound: &Sound) -> u64 {
    let mut hasher = DefaultHasher::new();
    (sound.channels(), sound.rate().to_bits()).hash(&mut hasher);
    sound.samples().iter().for_each(|sample| hasher.write_u32(sample.to_bits()));
    hasher.finish()
}
