//! MOD.

use xmrs::tracker::import::amiga::amiga_module::AmigaModule;

use super::*;
use crate::score::{FULL_VOLUME, Strip};

const TAG: usize = 1080;

/// The header of a sample, from its length on.
fn header(bytes: Bytes<'_>, sample: usize) -> Bytes<'_> {
    bytes.after(42 + 30 * sample)
}

/// A length, which is stored in big-endian words.
fn words(header: Bytes<'_>, at: usize) -> u32 {
    2 * u32::from(header.u16(at).swap_bytes())
}

pub fn is_tagged(bytes: Bytes<'_>) -> bool {
    const TAGS: [&[u8]; 16] = [
        b"M.K.", b"M!K!", b"M&K!", b"N.T.", b"FEST", b"PATT", b"NSMS", b"LARD", b"FLT4", b"FLT8",
        b"EXO4", b"EXO8", b"CD61", b"CD81", b"OKTA", b"OCTA",
    ];
    let is_known = match bytes.part(TAG, 4) {
        [b'1'..=b'9', b'C', b'H', b'N'] | [b'T', b'D', b'Z', b'1'..=b'3'] => true,
        [b'0'..=b'9', b'0'..=b'9', b'C', b'H' | b'N'] => true,
        tag => TAGS.contains(&tag),
    };
    is_known && (0..31).filter(|&n| header(bytes, n).u8(3) > FULL_VOLUME).count() < 8
}

/// The first trackers wrote no signature, so all that can be asked is whether the header makes sense.
pub fn is_soundtracker(bytes: Bytes<'_>) -> bool {
    let is_text = |at, length| !bytes.part(at, length).iter().any(|byte| (1..32).contains(byte));
    let is_sample = |n| {
        is_text(20 + 30 * n, 22)
            && header(bytes, n).u8(2) == 0
            && header(bytes, n).u8(3) <= FULL_VOLUME
    };
    bytes.len() >= 600 + 1024
        && is_text(0, 20)
        && (0..15).all(is_sample)
        && (0..15).any(|n| words(header(bytes, n), 0) > 0 && header(bytes, n).u8(3) > 0)
        && (1..=128).contains(&bytes.u8(470))
        && bytes.part(472, 128).iter().all(|&pattern| pattern < 64)
}

/// Where the samples begin, if the file has every pattern up to the highest of these.
fn end_of_patterns(bytes: Bytes<'_>, orders: &[u8]) -> usize {
    let count = usize::from(orders.iter().copied().max().unwrap_or(0)) + 1;
    if !is_tagged(bytes) {
        return 600 + 1024 * count;
    }
    let digit = |byte: u8| usize::from(byte - b'0');
    let (count, channels) = match *bytes.part(TAG, 4) {
        // StarTrekker stores a pattern as two of four channels, and names the first.
        [b'F', b'L', b'T', b'8'] | [b'E', b'X', b'O', b'8'] => (count + 1, 4),
        [b'O', _, b'T', b'A'] => (count, 8),
        [n, b'C', b'H', b'N'] | [b'T', b'D', b'Z', n] | [b'C', b'D', n, b'1'] => (count, digit(n)),
        [tens, n, b'C', _] => (count, 10 * digit(tens) + digit(n)),
        _ => (count, 4),
    };
    TAG + 4 + 256 * channels * count
}

pub fn read(bytes: Bytes<'_>) -> Outcome<Score> {
    let has_tag = is_tagged(bytes);
    let (count, list) = if has_tag { (31, 952) } else { (15, 472) };
    let mut mended = bytes.0.to_vec();
    let length = bytes.u8(list - 2).min(128);
    mended[list - 2] = length;
    // What follows the song in its order list can be rubbish.
    for unused in &mut mended[list + usize::from(length)..list + 128] {
        *unused = if *unused < 128 { *unused } else { 0 };
    }
    if length == 0 {
        return Err("its order list is empty".into());
    }
    if bytes.part(TAG, 4) == b"CD61" {
        mended[TAG..TAG + 4].copy_from_slice(b"6CHN");
    }
    if let Some(pattern) = mended[list..list + 128].iter().find(|&&pattern| pattern >= 128) {
        return Err(format!("its order list is damaged, and names pattern {pattern}"));
    }
    let sounds: usize = (0..count).map(|n| words(header(bytes, n), 0) as usize).sum();
    let [played, listed] =
        [length.into(), 128].map(|length| end_of_patterns(bytes, &mended[list..list + length]));
    // Patterns that only those entries name may not be in the file, which then has samples there.
    let is_cell = |cell: &[u8]| cell[0] < 0x20;
    let are_absent = listed + sounds > bytes.len()
        && (listed > bytes.len()
            || played + sounds == bytes.len()
            || !bytes.part(played, listed - played).chunks(4).all(is_cell));
    if are_absent {
        mended[list + usize::from(length)..list + 128].fill(0);
    }
    let end = if are_absent { played } else { listed };
    let mut held = bytes.len().checked_sub(end).ok_or("it is cut short")?;
    if !has_tag {
        // xmrs refuses these unless their samples are whole.
        mended.resize(bytes.len().max(end + sounds), 0);
    }
    let module = unpacked(|| AmigaModule::load(&mended))?;

    let mut score = Score::new(TrackerFormat::Mod, module.raw_title());
    score.patterns = patterns(&module, 64, 1, |_| None);
    score.orders = module.raw_orders().iter().copied().map(Order::Pattern).collect();
    let channels = module.raw_patterns().flatten().next().map_or(4, Vec::len);
    // An Amiga has them hard left and right, which is tiring on headphones.
    score.channels = (0..channels).map(|n| Strip::at([64, 192, 192, 64][n % 4])).collect();
    score.gain = (2.0 / channels as f32).clamp(0.25, 1.0);
    match bytes.u8(list - 1) {
        restart if has_tag => score.restart = restart.into(),
        // Soundtracker keeps the count of its timer there.
        timer @ 1..=220 if timer != 120 => score.tempo = (14_536.5 / f64::from(240 - timer)) as u16,
        _ => {}
    }
    for n in 0..count {
        let (header, mut sample) = (header(bytes, n), sound(&module, n));
        sample.pcm.truncate(held);
        held = held.saturating_sub(words(header, 0) as usize);
        if sample.frames() < words(header, 0) && score.flaws.is_empty() {
            score.flaws.push(cut_short(n));
        }
        let (mut start, length) = (words(header, 4), words(header, 6));
        // Soundtracker counted a loop's start in bytes.
        if !has_tag || start + length > sample.frames() && start / 2 + length <= sample.frames() {
            start /= 2;
        }
        sample.repeat = sample.fit(start, start + length, false).filter(|_| length > 2);
        sample.finetune = f64::from((header.u8(2) << 4) as i8) / 128.0;
        sample.volume = header.u8(3).min(FULL_VOLUME);
        score.samples.push(sample);
    }
    score.give_each_sample_an_instrument();

    let cells = || score.patterns.iter().flatten().flatten();
    let is_protracker = matches!(bytes.part(TAG, 4), b"M.K." | b"M!K!" | b"PATT")
        && channels == 4
        && cells().all(|cell| !matches!(cell.note, Note::On(..48 | 84..)))
        && (0..count).all(|n| words(header(bytes, n), 0) == 0 || words(header(bytes, n), 6) > 0);
    let pans = cells()
        .any(|cell| matches!((cell.effect, cell.parameter), (8, 0x30..) | (0xE, 0x83..0x90)));
    score.dialect.ignores_pans = is_protracker && !pans;
    (score.dialect.protracker, score.dialect.amiga_limits) = (is_protracker, is_protracker);
    Ok(score)
}
