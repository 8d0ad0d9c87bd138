//! Each format's commands on a lone sine, against OpenMPT tick by tick.

use TrackerFormat::{It, Mod, S3m, Xm};

use crate::files::module;
use crate::openmpt::{loudness_correlation, reference};
use crate::*;

/// For MOD and XM.
const NUMBERED: &[&str] = &[
    "C-4 01, G-4, C-5, F#5, B-5, C-6, C-5 02, , E-5",
    "C-5 01 .. 047, ... .. .. 037, ... .. .. 0C0",
    "C-5 01 .. 104, ... .. .. 100, ... .. .. 208, ... .. .. E13, ... .. .. E27",
    "C-5 01, E-5 .. .. 304, ... .. .. 300, ... .. .. 502, ... .. .. 300, C-5 01 .. 320",
    "C-5 01 .. 448, ... .. .. 400, ... .. .. 603, ... .. .. 48F, , ... .. .. 400",
    "C-5 01 .. E42, ... .. .. 484, ... .. .. 400, ... .. .. E40",
    "C-5 01 .. C20, ... .. .. 784, ... .. .. 700, ... .. .. 700",
    "C-5 01 .. A04, ... .. .. A00, ... .. .. A20, ... .. .. EA8, ... .. .. EB4, ... 01",
    "C-5 01 .. 800, ... .. .. 8C0, ... .. .. 8FF, ... .. .. 880",
    "C-5 02 .. 908, C-5 02 .. 900, C-5 02 .. E92, C-5 01 .. EC3, E-5 01 .. ED2",
    "C-5 02 .. F03, , C-5 02 .. F09, C-5 02 .. F06, C-5 02 .. EE1",
    "C-5 02 .. E60, E-5 02, G-5 02 .. E62",
];
const XM: &[&str] = &[
    "C-5 03, , , , ===, , , ",
    "C-5 03, , E-5, , ... 03, , ... .. .. K02, ",
    "C-5 01 30, ... .. 62, ... .. 73, ... .. 84, ... .. 92, ... .. C2, ... .. E8, ... .. D4, ===",
    "C-5 01, G-5 .. F1, ... .. F0, ... .. A6, ... .. B8, ... .. .. X18, ... .. .. X2F",
    "C-5 01 .. G20, ... .. .. H02, ... .. .. H40, ... .. .. G40, ... .. .. P08, ... .. .. P00",
    "C-5 02 .. R42, ... .. .. R00, C-5 01 .. E5C, C-5 01 .. A03, ... .. .. A00",
];
/// For S3M and IT.
const LETTERED: &[&str] = &[
    "C-4 01, G-4, C-5, F#5, B-5, C-6, C-5 02, , E-5, ^^^",
    "C-5 01 .. J47, ... .. .. J00, ... .. .. JC0",
    "C-5 01 .. F04, ... .. .. F00, ... .. .. E08, ... .. .. FF3, ... .. .. EE7",
    "C-5 01, E-5 .. .. G04, ... .. .. G00, ... .. .. L02, ... .. .. G04, C-5 01 .. G20",
    "C-5 01 .. H48, ... .. .. H00, ... .. .. K03, ... .. .. U8F, ",
    "C-5 01 20, ... .. .. R84, ... .. .. R00, ... .. .. R00",
    "C-5 01 .. D04, ... .. .. D00, ... .. .. D20, ... .. .. D8F, ... .. .. DF4, ... 01",
    "C-5 01 .. S80, ... .. .. S8B, ... .. .. X40, ... .. .. S88",
    "C-5 02 .. O08, C-5 02 .. Q02, ... .. .. Q43, C-5 01 .. SC3, E-5 01 .. SD2",
    "C-5 01 .. I21, ... .. .. I00, ... .. .. I00",
    "C-5 02 .. A03, , C-5 02 .. A09, C-5 02 .. A06, C-5 02 .. SE1",
    "C-5 02 .. SB0, E-5 02, G-5 02 .. SB2",
];
const IT: &[&str] = &[
    "C-5 03, , , , ===, , , , , ",
    "C-5 03, , ~~~, , , ",
    "C-5 01 20, ... .. 44, ... .. 4E, ... .. 57, ... .. 61, ... .. 6A, ... .. 75, ... .. 90, G-5 .. C4",
    "C-5 01 .. V40, ... .. .. W04, ... .. .. V80, ... .. .. M20, ... .. .. N20, ... .. .. M40",
    "C-5 01 .. X80, ... .. .. P04, ... .. .. P20, ... .. .. X80, C-5 02 .. S62",
    "C-5 01 .. Z30, ... .. .. Z38, ... .. .. Z84, ... .. .. Z80, ... .. .. Z7F",
];

/// The scenes one after another, each ending in a row of silence that breaks to the next.
pub fn showcase(format: TrackerFormat) -> (Vec<u8>, Vec<&'static str>) {
    let (scenes, end) = match format {
        Mod => (NUMBERED.to_vec(), "... .. .. C00 | ... .. .. D00"),
        Xm => ([NUMBERED, XM].concat(), "... .. .. C00 | ... .. .. D00"),
        S3m => (LETTERED.to_vec(), "^^^ | ... .. .. C00"),
        _ => ([LETTERED, IT].concat(), "^^^ | ... .. .. C00"),
    };
    let texts: Vec<_> = scenes.iter().map(|scene| format!("{scene}, {end}")).collect();
    (module(format, &texts.iter().map(String::as_str).collect::<Vec<_>>()), scenes)
}

fn compare(format: TrackerFormat) {
    let (bytes, scenes) = showcase(format);
    let song = song(&bytes);
    let frames = (song.seconds() * 48_000.0).round() as usize;
    let (ours, (theirs, seconds)) = (render(&song, frames), reference(&bytes, frames));
    assert_eq!(song.format(), format);
    assert!((song.seconds() - seconds).abs() < 0.002, "{} s, not {seconds}", song.seconds());
    let mut faults = Vec::new();
    for tick in 0..frames / TICK {
        // The two players ramp differently, so a tick's start is left out.
        let [a, b] = [&ours, &theirs].map(|heard| &heard[tick * TICK + 280..(tick + 1) * TICK - 8]);
        let is_level =
            levels(a).iter().zip(levels(b)).all(|(a, b)| (a - b).abs() < 0.003 + 0.06 * b);
        let is_in_tune = level(b) < 0.01 || cents(hertz(a), hertz(b)).abs() < 5.0;
        if !(is_level && is_in_tune) {
            let row = song
                .rows()
                .take_while(|row| row.seconds < 0.02 * tick as f64 + 0.001)
                .last()
                .unwrap();
            let [a, b] = [a, b].map(|it| format!("{:.3?} at {:.1} Hz", levels(it), hertz(it)));
            faults.push(format!(
                "tick {tick}, row {} of {:?}: {a}, not {b}",
                row.row, scenes[row.order]
            ));
        }
    }
    println!("{format}: {:.4} over {seconds} s", loudness_correlation(&ours, &theirs));
    assert!(faults.is_empty(), "{format}:\n{}", faults.join("\n"));
}

#[test]
fn a_mod_plays_as_in_openmpt() {
    compare(Mod);
}

#[test]
fn an_xm_plays_as_in_openmpt() {
    compare(Xm);
}

#[test]
fn an_s3m_plays_as_in_openmpt() {
    compare(S3m);
}

#[test]
fn an_it_plays_as_in_openmpt() {
    compare(It);
}

#[track_caller]
fn compare_rows(bytes: &[u8]) {
    let (ours, theirs) = (render(&song(bytes), 12 * ROW), reference(bytes, 12 * ROW).0);
    for (row, (ours, theirs)) in ours.chunks(ROW).zip(theirs.chunks(ROW)).enumerate() {
        let (ours, theirs) = (level(ours), level(theirs));
        assert!((ours - theirs).abs() < 0.003 + 0.04 * theirs, "row {row}: {ours}, not {theirs}");
    }
}

#[test]
fn notes_that_are_displaced_sound_on_as_in_openmpt() {
    compare_rows(&module(It, &["C-5 03, , G-5 03, , E-6 03, , , C-5 01, ^^^"]));
}

#[test]
fn an_envelope_is_carried_from_note_to_note_as_in_openmpt() {
    let mut bytes = module(It, &["C-5 03, G-5 03, E-5 03, , , C-5 03, G-5 03"]);
    let instrument = usize::from(u16::from_le_bytes([bytes[202], bytes[203]]));
    // A note cuts the last, and the envelope is carried and has no sustain.
    (bytes[instrument + 17], bytes[instrument + 304]) = (0, 9);
    compare_rows(&bytes);
}

fn adlib(pattern: &str) -> Vec<u8> {
    let mut bytes = module(S3m, &[pattern]);
    let header = 16 * usize::from(bytes[97]);
    bytes[64] = 16;
    bytes[header] = 2;
    // A lone carrier that rises at once, and holds.
    files::put(&mut bytes, header + 16, &[0x21, 0x21, 63, 0, 0, 0xF0, 0x0F, 0x0F, 0, 0, 0, 0]);
    files::put(&mut bytes, header + 76, b"SCRI");
    bytes
}

#[test]
fn an_adlib_note_can_fade_in_from_nothing() {
    let faded = song(&adlib("C-5 01 00 D80, ... .. .. D80"));
    let [late, full] =
        [&faded, &song(&adlib("C-5 01 40"))].map(|it| level(&render(it, 3 * ROW)[2 * ROW..]));
    assert!(full > 0.01 && (late / full - 1.0).abs() < 0.02, "{late} for {full}");
    assert_eq!(level(&render(&faded.only([1]), 3 * ROW)), 0.0);
}

#[test]
fn a_looped_song_that_fades_out_begins_each_lap_as_it_did_the_first() {
    // The second repeats from its second pattern, after the first has halved the volume.
    let songs: [(&[&str], usize); 2] = [
        (&["C-5 01, ... .. .. H0F, ... .. .. B00"], 0),
        (&["... .. .. G20 | ... .. .. D00", "C-5 01, ... .. .. H0F, ... .. .. B01"], 1),
    ];
    for (patterns, start) in songs {
        let heard = render(&song(&module(Xm, patterns)).looped(), 8 * ROW);
        let [first, faded, second, third] =
            [0, 2, 3, 6].map(|row| level(&heard[(start + row) * ROW..][TICK..ROW]));
        assert!(first > 0.05 && faded == 0.0, "{first}, then {faded}");
        assert!([second, third].iter().all(|it| (it / first - 1.0).abs() < 0.01), "{second}");
    }
}

#[test]
fn an_adlib_instrument_plays_as_in_openmpt() {
    let bytes = adlib("C-5 01 40, , G-5 01 30, , ^^^");
    let (ours, theirs) = (render(&song(&bytes), 6 * ROW), reference(&bytes, 6 * ROW).0);
    for row in [1, 3] {
        let [a, b] = [&ours, &theirs].map(|heard| &heard[row * ROW..(row + 1) * ROW]);
        let (cents, ratio) = (cents(hertz(a), hertz(b)), level(a) / level(b));
        assert!(cents.abs() < 5.0 && (0.85..1.15).contains(&ratio), "{cents} cents, {ratio} times");
    }
    assert!(level(&ours[5 * ROW..]) < 1e-3);
}
