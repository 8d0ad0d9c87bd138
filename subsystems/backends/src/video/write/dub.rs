//! Giving a finished film another sound.

use std::error::Error;
use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use super::{Container, Invocation, VideoError, VideoFormat, VideoWriter};

/// Replaces the sound of a film once its writer has finished. The pictures are copied as they are.
pub struct Dub {
    path: PathBuf,
    container: Container,
    format: VideoFormat,
}

impl VideoWriter {
    /// What can replace its sound afterwards.
    pub fn dub(&self) -> Dub {
        Dub { path: self.path.clone(), container: self.container, format: self.format }
    }
}

impl Dub {
    /// `next` gives interleaved samples, and none at the end. If this fails, the film is as it was.
    pub fn replace_sound(
        self,
        next: impl FnMut() -> io::Result<Vec<f32>>,
    ) -> Result<(), VideoError> {
        let failure = |cause| format!("it keeps the sound that it was rendered with: {cause}");
        self.remake(next).map_err(|cause| VideoError::Write(self.path.clone(), failure(cause)))
    }

    fn remake(&self, mut next: impl FnMut() -> io::Result<Vec<f32>>) -> Result<(), Box<dyn Error>> {
        let film = fs::canonicalize(&self.path)?;
        let about =
            Some(fs::metadata(&film)?).filter(fs::Metadata::is_file).ok_or("it is no file")?;
        let new = tempfile::NamedTempFile::new_in(film.with_file_name(""))?.into_temp_path();
        let VideoFormat { rate, channels, .. } = self.format;
        // Opus has moved a WebM's pictures later by its own delay, and would do so again.
        let rewind =
            if self.container == Container::Webm { "-bsf:v setts=ts=TS-STARTPTS" } else { "" };
        let mut ffmpeg = Invocation::ffmpeg()
            .input(&film)
            .options(format!("-f f32le -ar {rate} -ac {channels} -guess_layout_max 2 -i pipe:0"))
            .options("-map 0:v -map 1:a -c:v copy -y")
            .options(rewind)
            .options(self.container.sound_options(self.format))
            .file(&new)
            .start()?;
        let sent = loop {
            let bytes: Vec<_> = next()?.into_iter().flat_map(f32::to_le_bytes).collect();
            match ffmpeg.input().write_all(&bytes) {
                Ok(()) if !bytes.is_empty() => {}
                ended => break ended,
            }
        };
        ffmpeg.finish()?.map_or(Ok(()), Err)?;
        sent?;
        fs::set_permissions(&new, about.permissions())?;
        Ok(new.persist(film)?)
    }
}
