//! One run of ffmpeg, which decodes onward from some place in a video.
//!
//! Pixels come on its standard output, and each frame's time on its standard error. So a frame is
//! known by its own time, whatever the frame rate does and wherever a seek lands.

use std::io::Read;
use std::ops::Range;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Once, OnceLock};
use std::time::Duration;

use triveni_graphics::frame::{Footage, Pixels};
use triveni_vruta::LogLevel;

use super::micros;
use crate::video::VideoError;
use crate::video::ffmpeg::{self, Invocation, Process};

/// A frame's time is printed before its pixels are, so this passes only if ffmpeg is not what it seems.
const TIME_PATIENCE: Duration = Duration::from_secs(30);
const NO_FRAME: &str = "it is damaged, or ffmpeg has no decoder for it";

/// A decoded frame.
pub struct Shot {
    /// When it shows, in microseconds from the first frame. The last frame shows for ever.
    pub span: Range<i64>,
    pub pixels: Pixels,
}

/// What all the runs of one decoder share.
#[derive(Clone)]
pub struct Manner {
    /// Whether colours are converted with care. The quick way is about four times as fast, and
    /// coarser at coloured edges.
    pub is_exact: bool,
    /// Damage is told of once, or with none, never.
    pub damage: Option<Arc<Once>>,
}

pub struct Run {
    footage: Footage,
    ffmpeg: Option<Process>,
    times: Receiver<Option<i64>>,
    /// The next frame and its start. It is read early, because that is when the one before ends.
    next: Option<(i64, Pixels)>,
}

impl Run {
    /// The time that the file gives its first frame, if `footage` has an origin of 0.
    pub fn first_time(footage: &Footage) -> Result<i64, VideoError> {
        let manner = Manner { is_exact: false, damage: None };
        let run = Self::start(footage, None, &manner).map_err(|error| match error {
            VideoError::Read(path, said) => VideoError::Read(path, format!("{NO_FRAME} ({said})")),
            other => other,
        })?;
        run.position().ok_or_else(|| run.error(NO_FRAME.into()))
    }

    /// A run that begins no later than `time`.
    pub fn reaching(footage: &Footage, time: i64, manner: &Manner) -> Result<Self, VideoError> {
        // The frame that shows at a time starts before it, by any amount if the rate varies; and in
        // some kinds of file a seek lands late. So it looks further back until it is early enough.
        let mut margin = micros(1.5 / footage.fps);
        while margin < time {
            let run = Self::start(footage, Some(time - margin), manner);
            if let Some(run) = run.ok().filter(|it| it.position().is_some_and(|at| at <= time)) {
                return Ok(run);
            }
            margin = margin.saturating_mul(4).max(1_000_000);
        }
        let mut run = Self::start(footage, None, manner)?;
        match &mut run.next {
            Some((start, _)) => *start = 0,
            None => return Err(run.error(NO_FRAME.into())),
        }
        Ok(run)
    }

    /// When its next frame starts, unless it has ended.
    pub fn position(&self) -> Option<i64> {
        self.next.as_ref().map(|(start, _)| *start)
    }

    pub fn next(&mut self) -> Result<Option<Shot>, VideoError> {
        let Some((start, pixels)) = self.next.take() else { return Ok(None) };
        // A frame that is out of order would never show.
        while self.position().is_none_or(|next| next <= start) && self.ffmpeg.is_some() {
            self.next = self.read(start + micros(self.footage.fps.recip()))?;
        }
        Ok(Some(Shot { span: start..self.position().unwrap_or(i64::MAX), pixels }))
    }

    fn start(footage: &Footage, from: Option<i64>, manner: &Manner) -> Result<Self, VideoError> {
        let ((sender, times), Manner { is_exact, damage }) = (mpsc::channel(), manner.clone());
        let (path, mut has_frames, mut complaint) = (footage.path.clone(), false, None);
        let hear = move |line: &str| {
            if let Some(time) = time_in(line) {
                has_frames = true;
                let _ = sender.send(time.parse().ok());
            } else if ffmpeg::is_complaint(line) && (has_frames || from.is_none()) {
                // After a seek, a decoder first complains of frames that it has not seen.
                complaint.get_or_insert_with(|| ffmpeg::plain(line));
            }
            if let (true, Some(once), Some(said)) = (has_frames, &damage, &complaint) {
                let text = format_args!(
                    "the video {path:?} is damaged (ffmpeg says: {said}); what is left of it is shown"
                );
                once.call_once(|| triveni_vruta::log(LogLevel::Warning, text));
            }
        };
        let ffmpeg = Some(invocation(footage, from, is_exact).start_hearing(hear)?);
        let mut run = Self { footage: footage.clone(), ffmpeg, times, next: None };
        // With no time of its own, a frame cannot say where a seek has landed.
        run.next = run.read(from.map_or(0, |_| i64::MAX))?;
        Ok(run)
    }

    /// The next frame and its start, which is `otherwise` if the file does not say.
    fn read(&mut self, otherwise: i64) -> Result<Option<(i64, Pixels)>, VideoError> {
        let Some(mut ffmpeg) = self.ffmpeg.take() else { return Ok(None) };
        let size = self.footage.size;
        let mut colors = vec![[0; 4]; size.element_product() as usize];
        if ffmpeg.output().read_exact(colors.as_flattened_mut()).is_err() {
            return ffmpeg.finish().map(|_| None).map_err(|said| self.error(said));
        }
        let time = self.times.recv_timeout(TIME_PATIENCE);
        let time = time.map_err(|_| self.error("ffmpeg does not give its frames' times".into()))?;
        self.ffmpeg = Some(ffmpeg);
        let start = time.map_or(otherwise, |time| time.saturating_sub(self.footage.origin));
        Ok(Some((start, Pixels::from_srgb(size, colors))))
    }

    fn error(&self, cause: String) -> VideoError {
        VideoError::Read(self.footage.path.clone(), cause)
    }
}

/// The time in a line such as `frame:3 pts:40000 pts_time:0.04`.
fn time_in(line: &str) -> Option<&str> {
    Some(line.split_once(" pts:")?.1.split_once(" pts_time:")?.0.trim())
}

fn invocation(footage: &Footage, from: Option<i64>, is_exact: bool) -> Invocation {
    let (seek, select) = from.map_or_else(Default::default, |from| {
        let time = from.saturating_add(footage.origin);
        // Frames are whole only from the first key frame on.
        let select = format!("select='st(0,max(ld(0),key))*gte(pts,{time})',");
        (format!("-seek_timestamp 1 -noaccurate_seek -ss {time}us"), select)
    });
    // ffmpeg's own decoders leave out the transparency of these two.
    let decoder = match (footage.codec.as_str(), footage.is_opaque) {
        ("vp8", false) => "-c:v libvpx",
        ("vp9", false) => "-c:v libvpx-vp9",
        _ => "",
    };
    // Players take a file that does not say for BT.709 if it is of high definition.
    let [width, height] = footage.size.to_array();
    let is_hd = width.max(height) >= 1280 || width.min(height) > 576;
    let matrix = if !footage.is_tagged && is_hd { "bt709" } else { "auto" };
    let care = if is_exact { "+accurate_rnd+full_chroma_int" } else { "" };
    Invocation::ffmpeg().options(format!("-copyts {seek} {decoder}")).input(&footage.path).options(
        format!(
            "-map 0:V:0 -vf settb=AVTB,{select}scale={width}:{height}:in_color_matrix={matrix}:\
             flags=bicubic{care},format=rgba,metadata=add:key=k:value=v,\
             metadata=print:key=k:direct=1:file='pipe\\:2' {} passthrough -f rawvideo pipe:1",
            pacing_option()
        ),
    )
}

/// The option was renamed in ffmpeg 5.1, and its old name is to be withdrawn.
fn pacing_option() -> &'static str {
    static IS_OLD: OnceLock<bool> = OnceLock::new();
    let ask = || {
        let text = Invocation::ffmpeg().options("-version").text().ok()?.ok()?;
        let version = text.lines().find_map(|line| line.strip_prefix("libavformat"))?;
        version.split('.').next()?.trim().parse::<u32>().ok()
    };
    if *IS_OLD.get_or_init(|| ask().is_some_and(|major| major < 60)) {
        "-vsync"
    } else {
        "-fps_mode"
    }
}
