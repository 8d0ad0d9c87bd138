//! What goes in each kind of file, as options for ffmpeg.

use glam::UVec2;

use super::VideoFormat;

/// The rates that AAC keeps. Any other becomes 48 kHz, which is also the one rate of Opus.
const AAC_RATES: [u32; 4] = [44_100, 48_000, 88_200, 96_000];
const BITS_PER_CHANNEL: u32 = 128_000;

/// A kind of video file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// H.264, with AAC for one or two channels and Opus for more.
    Mp4,
    /// VP9 and Opus.
    Webm,
}

impl Container {
    /// The encoders of its picture and its sound.
    pub(super) fn encoders(self, format: VideoFormat) -> [&'static str; 2] {
        match self {
            // AAC knows only loudspeaker layouts, and would keep just the bass of one channel in six.
            Self::Mp4 => ["libx264", if format.channels <= 2 { "aac" } else { "libopus" }],
            Self::Webm => ["libvpx-vp9", "libopus"],
        }
    }

    /// H.264 can halve the colour's resolution only along sides that are even.
    pub(super) fn has_full_chroma(self, size: UVec2) -> bool {
        self == Self::Mp4 && size % 2 != UVec2::ZERO
    }

    pub(super) fn options(self, format: VideoFormat, size: UVec2) -> String {
        let [picture, _] = self.encoders(format);
        let quality = match (self, format.is_live) {
            (Self::Mp4, false) => "-crf 16 -preset medium",
            (Self::Mp4, true) => "-crf 16 -preset superfast",
            (Self::Webm, false) => "-crf 20 -b:v 0 -row-mt 1 -deadline good -cpu-used 4",
            (Self::Webm, true) => "-crf 20 -b:v 0 -row-mt 1 -deadline realtime -cpu-used 8",
        };
        // Left to itself, ffmpeg converts by BT.601 and says nothing, while players assume BT.709.
        let chroma = if self.has_full_chroma(size) { "yuv444p" } else { "yuv420p" };
        let color = format!(
            "-vf scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+full_chroma_inp,\
             format={chroma},setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=bt709 \
             -color_range tv -colorspace bt709 -color_primaries bt709 -color_trc bt709"
        );
        format!("-c:v {picture} {quality} {color} {}", self.sound_options(format))
    }

    /// The options for its sound, and for the file as a whole.
    pub(super) fn sound_options(self, format: VideoFormat) -> String {
        let [_, sound] = self.encoders(format);
        let keeps_rate = sound == "aac" && AAC_RATES.contains(&format.rate);
        let rate = if keeps_rate { format.rate } else { 48_000 };
        let bits = BITS_PER_CHANNEL * u32::from(format.channels);
        // Family 255 is channels with no meaning attached, each coded by itself.
        let layout = if format.channels > 2 { "-mapping_family 255" } else { "" };
        let muxer = match self {
            Self::Mp4 => "-f mp4 -movflags +faststart",
            Self::Webm => "-f webm",
        };
        format!("-c:a {sound} -af asetpts=N/SR/TB -ar {rate} -b:a {bits} {layout} {muxer}")
    }
}
