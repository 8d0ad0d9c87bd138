//! Files that are odd, cut short, damaged or hostile.

use TrackerFormat::{It, Mod, S3m, Xm};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::bench::seeded;
use crate::files::{FORMATS, module, put};
use crate::*;

const TUNE: &[&str] = &["C-5 01, , E-5 02"];

fn refusal(bytes: &[u8]) -> String {
    let error = TrackerSong::from_bytes(bytes, "tune").unwrap_err().to_string();
    assert!(error.starts_with("tune: "), "{error}");
    error
}

fn changed(mut bytes: Vec<u8>, at: usize, field: &[u8]) -> Vec<u8> {
    put(&mut bytes, at, field);
    bytes
}

#[test]
fn harmless_oddities_change_nothing() {
    let mut cases = Vec::new();
    for plain in FORMATS.map(|format| module(format, TUNE)) {
        cases.push(([&plain[..], &[0x1A]].concat(), plain.clone()));
        cases.push(([&plain[..], b"JUNK\x04\0\0\0four"].concat(), plain));
    }
    let oddities: [(_, _, &[u8]); 6] = [
        // Rubbish after the last order, and titles that begin like other files.
        (Mod, 1070, &[200, 90]),
        (Mod, 0, b"Tooo good"),
        (Mod, 0, b"IMPMusic"),
        (Xm, 9, b"m"),
        // A message past the end, and a history that is not there.
        (It, 46, &[3, 0, 128, 48, 6, 125, 128, 0, 255, 255, 255, 255, 255]),
        // A sample with no signature.
        (S3m, 112 + 76, &[0; 4]),
    ];
    cases.extend(oddities.map(|(format, at, field)| {
        (changed(module(format, TUNE), at, field), module(format, TUNE))
    }));
    for (n, (odd, plain)) in cases.iter().enumerate() {
        assert_eq!(song(odd).warning(), None, "case {n}");
        assert!(render(&song(odd), 3 * ROW) == render(&song(plain), 3 * ROW), "case {n}");
    }
    assert_eq!(song(&[mad::by_hand(""), b"JUNK".into()].concat()).warning(), None);
}

#[test]
fn a_pattern_named_only_after_the_order_list_may_be_there_or_not() {
    // A third sample, of 100 KB, leaves room for twenty patterns that are not there.
    let long = |bytes| [changed(bytes, 102, &50_000u16.to_be_bytes()), vec![0; 100_000]].concat();
    let plain = long(module(Mod, TUNE));
    let stray = changed(plain.clone(), 1000, &[20]);
    let hidden = changed(long(module(Mod, &[TUNE[0], "G-5 01"])), 950, &[1]);
    let expected = render(&song(&plain), 3 * ROW);
    for (n, whole) in [stray, hidden].iter().enumerate() {
        let cut = &whole[..whole.len() - 10];
        for (bytes, is_cut) in
            [(whole, false), (&[whole, &b"JUNK"[..]].concat(), false), (&cut.into(), true)]
        {
            assert_eq!(song(bytes).warning().is_some(), is_cut, "case {n}");
            assert!(render(&song(bytes), 3 * ROW) == expected, "case {n}");
        }
    }
    // Samples that could be cells leave only the size to go by.
    let mut quiet = plain;
    quiet[2108..].iter_mut().for_each(|byte| *byte &= 0x1F);
    assert!(render(&song(&changed(quiet.clone(), 1000, &[20])), ROW) == render(&song(&quiet), ROW));
}

#[test]
fn a_mods_samples_are_found_whatever_its_number_of_channels() {
    let four = module(Mod, &[""]);
    let tags =
        [(b"TDZ2", 2), (b"6CHN", 6), (b"CD61", 6), (b"OKTA", 8), (b"FLT8", 8), (b"12CH", 12)];
    for (tag, channels) in tags {
        let bytes = [&four[..1080], tag, &vec![0; 256 * channels], &four[2108..]].concat();
        let song = song(&changed(bytes, 1000, &[1]));
        assert_eq!((song.channels(), song.warning()), (channels, None));
    }
}

fn soundtracker() -> Vec<u8> {
    let tagged = changed(module(Mod, &["C-5 01, , E-5 01"]), 74, &[0]);
    [&tagged[..470], &[1, 120], &tagged[952..1080], &tagged[1084..]].concat()
}

#[test]
fn a_soundtracker_module_that_is_cut_short_plays_and_says_so() {
    let whole = soundtracker();
    let cut = song(&whole[..whole.len() - 1]);
    assert!(cut.warning().is_some_and(|it| it.contains("cut short in sample 2")));
    assert!(render(&cut, 3 * ROW) == render(&song(&whole), 3 * ROW));
}

#[test]
fn an_xm_sample_that_is_cut_short_ends_in_silence() {
    let bytes = module(Xm, &["C-5 02"]);
    let start = bytes.len() - (263 + 40 + 64) - 4096;
    // Each is cut near a crest, and the stereo one in its right side.
    for (flags, held) in [(0, 2052), (0x20, 2052)] {
        let cut = changed(bytes[..start + held].into(), start - 40 + 14, &[flags]);
        let heard = render(&song(&cut), 4 * ROW);
        assert!(level(&heard[..ROW]) > 0.05 && level(&heard[2 * ROW..]) == 0.0);
        assert_eq!(levels(&heard[TICK..ROW])[1] == 0.0, flags != 0);
    }
}

#[test]
fn an_xms_rows_are_counted_even_if_it_does_not_declare_them() {
    let mut bytes = module(Xm, TUNE)[..336].to_vec();
    put(&mut bytes, 68, &[1, 0, 6, 0, 0, 0]);
    bytes.extend([&[9, 0, 0, 0, 0, 1, 0, 255, 255][..], &[0x80; 65_535]].concat().repeat(6));
    assert!(refusal(&bytes).contains("rows, and the limit is"));
}

#[test]
fn a_soundtracker_module_is_known_without_a_signature() {
    let heard = render(&song(&soundtracker()), ROW);
    assert!(cents(hertz(&heard), 3_546_895.0 / 428.0 / files::CYCLE as f32).abs() < 0.5);
}

#[test]
fn a_file_that_ends_in_its_samples_plays_what_it_has_and_says_so() {
    for format in FORMATS {
        let bytes = module(format, TUNE);
        let cut = song(&bytes[..bytes.len() - 2000]);
        assert!(
            cut.warning().is_some_and(|it| it.starts_with("tune: it is cut short in")),
            "{format}"
        );
        assert!(render(&cut, 3 * ROW) == render(&song(&bytes), 3 * ROW), "{format}");
    }
    let bytes = mad::by_hand(r#"{"a":"YQ=="}"#);
    for (length, place) in
        [(2500, "pattern 1"), (3300, "instrument 1"), (3690, "instrument 2"), (3703, "TOOO")]
    {
        let cut = song(&bytes[..length]);
        assert!(
            cut.warning().is_some_and(|it| it.contains(place) && it.contains("cut short")),
            "{length}"
        );
    }
}

#[test]
fn what_cannot_be_played_is_named_with_its_cause() {
    assert!(refusal(b"").contains("empty"));
    assert!(
        refusal(&b"Some words.\n".repeat(400)).contains("not a MOD, XM, S3M, IT or ToooT module")
    );
    assert!(refusal(&[0; 5000]).contains("not a MOD"));
    assert!(refusal(&mad::by_hand("")[..1000]).contains("cut short"));
    for (format, length) in [(Mod, 1500), (Xm, 70), (Xm, 600), (S3m, 97), (It, 100), (It, 2500)] {
        let error = refusal(&module(format, TUNE)[..length]);
        assert!(
            error.contains(&format!("this {format} module")) && error.contains("cut short"),
            "{error}"
        );
    }
    assert!(refusal(&changed(module(It, TUNE), 192, &[255])).contains("no pattern to play"));
    let folder = tempfile::tempdir().unwrap();
    assert!(TrackerSong::load(folder.path()).unwrap_err().to_string().contains("folder"));
    assert!(TrackerSong::load("absent.xm").unwrap_err().to_string().starts_with("absent.xm: "));
    let huge = folder.path().join("huge.it");
    std::fs::File::create(&huge).unwrap().set_len(200 << 20).unwrap();
    assert!(TrackerSong::load(huge).unwrap_err().to_string().contains("at most 128 MiB"));
}

#[test]
fn claims_that_would_exhaust_memory_are_refused() {
    let it = module(It, &[""; 3]);
    let pointer = |n: usize| u32::from_le_bytes(*it[196 + 4 * n..].first_chunk().unwrap()) as usize;
    let tall = (6..9).fold(it.clone(), |bytes, n| changed(bytes, pointer(n) + 2, &[255, 127]));
    let cases = [
        (changed(it.clone(), pointer(3) + 48, &[255; 4]), "numbers in its samples"),
        (tall, "rows"),
        (changed(it.clone(), 38, &[255; 2]), "patterns"),
        (changed(module(Xm, TUNE), 72, &[255; 2]), "instruments"),
        (changed(module(S3m, TUNE), 34, &[255; 2]), "samples"),
    ];
    for (bytes, what) in cases {
        assert!(refusal(&bytes).contains(&format!("{what}, and the limit is")), "{what}");
    }
}

#[test]
fn loops_that_would_go_on_for_hours_are_ended_and_named() {
    let song = song(&module(
        Mod,
        &["... .. .. E6F, | ... .. .. E6F, || ... .. .. E6F, ||| ... .. .. E6F"],
    ));
    assert_eq!(song.warning(), Some("tune: it is ended after 65536 rows"));
}

#[test]
fn a_title_cannot_command_a_terminal() {
    let song = song(&changed(module(Xm, TUNE), 17, b"\x1b[2J\x9b\x07up"));
    assert!(song.title().ends_with("up") && !song.title().contains(char::is_control));
}

/// Places, most of them in the headers, with what to write there; and where to cut, if at all.
type Harm = (Vec<(Index, bool, u8)>, Option<Index>);

fn harm() -> impl Strategy<Value = Harm> {
    let byte = prop_oneof![any::<u8>(), Just(0), Just(255), 0..20u8];
    (
        vec((any::<Index>(), any::<bool>(), byte), 1..24),
        proptest::option::weighted(0.2, any::<Index>()),
    )
}

fn harmed(mut bytes: Vec<u8>, header: usize, (changes, cut): Harm) -> Vec<u8> {
    for (at, is_early, byte) in changes {
        let at = at.index(if is_early { header } else { bytes.len() });
        bytes[at] = byte;
    }
    bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
    bytes
}

/// At a low rate, so that many rows pass in few frames.
fn plays_or_is_named(bytes: &[u8]) {
    match TrackerSong::from_bytes(bytes, "tune") {
        Err(error) => assert!(
            error.to_string().len() > "tune: ".len() && !error.to_string().contains("unpacked")
        ),
        Ok(song) => {
            let settings = Settings::default().rate(1000);
            let heard = render_with(settings, 512, 2500, || drop(song.looped().leading().play()));
            assert!(heard.iter().flatten().all(|x| x.is_finite()));
            song.cells(song.row(0).unwrap())
                .for_each(|cell| assert_eq!(cell.to_string().len(), 13));
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_mad_plays_or_is_named_and_can_be_saved_again(harm in harm()) {
        let bytes = harmed(mad::by_hand(r#"{"a":"YQ==","b":[1]}"#), 300, harm);
        plays_or_is_named(&bytes);
        if let Ok(song) = MadSong::from_bytes(&bytes, "tune") && song.patterns() <= 100 {
            let saved = song.to_bytes().unwrap();
            prop_assert!(MadSong::from_bytes(&saved, "tune").unwrap().to_bytes().unwrap() == saved);
        }
    }

    #[test]
    fn a_damaged_module_plays_or_is_named(format in 0..4usize, harm in harm()) {
        plays_or_is_named(&harmed(module(FORMATS[format], &["C-5 03 | C-5 02, , E-5 01 | G-4 03"]), 400, harm));
    }

    #[test]
    fn any_commands_play(format in 0..4usize, cells in vec((48..84u8, 0..5u8, any::<[u8; 2]>(), 0..36u32), 64)) {
        let format = FORMATS[format];
        let row = |&(key, instrument, [column, parameter], letter): &(u8, u8, [u8; 2], u32)| {
            let letter = match format { Mod => letter % 16, Xm => letter, _ => 10 + letter % 26 };
            let note = if key % 2 == 0 { format!("D-{}", key / 12) } else { "...".into() };
            format!("{note} {instrument:02X} {column:02X} {}{parameter:02X}", char::from_digit(letter, 36).unwrap())
        };
        let rows: Vec<_> = cells.chunks(4).map(|cells| cells.iter().map(row).collect::<Vec<_>>().join("|")).collect();
        plays_or_is_named(&module(format, &[&rows.join(",")]));
    }
}
