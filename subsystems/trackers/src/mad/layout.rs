//! Where things are in a `.mad` file. Numbers are little-endian.

pub const TITLE: usize = 4;
pub const TITLE_LENGTH: usize = 32;
pub const PATTERN_COUNT: usize = 292;
pub const CHANNEL_COUNT: usize = 293;
/// ToooT leaves this 0, and never reads it.
pub const SONG_LENGTH: usize = 294;
pub const INSTRUMENT_COUNT: usize = 295;
pub const ORDERS: usize = 297;
pub const MOST_ORDERS: usize = 999;
pub const CELLS: usize = 1296;
pub const ROWS: usize = 64;
pub const CELL: usize = 5;

// An instrument's header.
pub const INSTRUMENT: usize = 232;
pub const NAME_LENGTH: usize = 32;
/// It lies inside the name.
pub const FINETUNE_COPY: usize = 24;
pub const FRAMES: usize = 32;
pub const LOOP_START: usize = 36;
pub const LOOP_LENGTH: usize = 40;
pub const FINETUNE: usize = 44;
pub const STEREO: usize = 46;
pub const LOOP_KIND: usize = 47;

pub const CHUNK: &[u8] = b"TOOO";
/// The chunk's key for what the format has no place for: speed, tempo, and a length past 255.
pub const OUR_KEY: &str = "triveni";
pub const OUR_VERSION: u64 = 1;
/// Of the chunk's JSON, which takes many times as much memory once it is parsed.
pub const LARGEST_CHUNK: usize = 32 << 20;
