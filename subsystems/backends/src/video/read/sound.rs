//! A video's sound, lined up with its picture.

use std::io::Read;

use triveni_graphics::frame::Footage;
use triveni_kakshya::containers::Sound;
use triveni_kakshya::data::MAX_NUMBERS;

use super::probe::Facts;
use crate::video::VideoError;
use crate::video::ffmpeg::Invocation;

const BLOCK_BYTES: u64 = 1 << 20;

/// The first sound track, from the first frame to the end of the last, with silence where it has none.
pub fn sound(footage: &Footage) -> Result<Sound, VideoError> {
    let refusal =
        |cause: &dyn std::fmt::Display| VideoError::Read(footage.path.clone(), cause.to_string());
    let facts = Facts::of(&footage.path, "a:0", "-show_entries stream=sample_rate,channels")?;
    let format = facts.number::<u32>("sample_rate").zip(facts.number::<usize>("channels"));
    let (rate, channels) = format.ok_or_else(|| refusal(&"it has no sound"))?;
    let length = ((footage.seconds * f64::from(rate)).round() as usize).saturating_mul(channels);
    if length > MAX_NUMBERS {
        return Err(refusal(&format_args!(
            "its sound has more than the {MAX_NUMBERS} samples that a `Sound` holds; save it as a \
             file of its own, and open that as a `SoundStream`"
        )));
    }

    let options = format!(
        "-map 0:a:0 -af asetpts=PTS-({})/1000000/TB,aresample=async=1:first_pts=0,atrim=end_sample={} \
         -ar {rate} -ac {channels} -f f32le pipe:1",
        footage.origin,
        length / channels.max(1)
    );
    let mut ffmpeg =
        Invocation::ffmpeg().options("-copyts").input(&footage.path).options(options).start()?;
    let (mut samples, mut block) = (Vec::new(), Vec::new());
    samples.try_reserve_exact(length).map_err(|cause| refusal(&cause))?;
    while ffmpeg.output().take(BLOCK_BYTES).read_to_end(&mut block).map_err(|it| refusal(&it))? > 0
    {
        let read = block.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        let finite = read.map(|sample| if sample.is_finite() { sample } else { 0.0 });
        samples.extend(finite.take(length - samples.len()));
        block.clear();
    }
    ffmpeg.finish().map_err(|said| refusal(&said))?;
    samples.resize(length, 0.0);
    Sound::new(samples, channels, rate.into()).map_err(|cause| refusal(&cause))
}
