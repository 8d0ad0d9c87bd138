//! ToooT's `.mad`: its bytes, and how it plays.

use std::f32::consts::TAU;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use crate::bench::seeded;
use crate::files::put;
use crate::*;

/// Two patterns of three channels and two instruments, laid out by number as ToooT does.
pub fn by_hand(json: &str) -> Vec<u8> {
    let mut bytes = b"MADKBy hand".to_vec();
    put(&mut bytes, 292, &[2, 3, 0, 2, 0, 1, 0, 1]);
    put(&mut bytes, 1296, &[0, 0, 255, 0, 0].repeat(2 * 64 * 3));
    put(&mut bytes, 1296 + ((64 + 5) * 3 + 2) * 5, &[143, 2, 40, 0xA, 0x0F]);
    let (first, second) = (3216, 3216 + 232);
    put(&mut bytes, first, b"mono");
    put(&mut bytes, first + 24, &[13]);
    put(&mut bytes, first + 32, &[4, 0, 0, 0, 1, 0, 0, 0, 3, 0, 0, 0, 13, 0, 0, 2]);
    put(&mut bytes, second, b"stereo");
    put(&mut bytes, second + 32, &[1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0]);
    put(&mut bytes, second + 232, &[1, 0, 255, 127, 0, 128, 255, 255, 2, 1, 4, 3]);
    if !json.is_empty() {
        bytes.extend([b"TOOO", &(json.len() as u32).to_le_bytes(), json.as_bytes()].concat());
    }
    bytes
}

fn read(bytes: &[u8]) -> MadSong {
    MadSong::from_bytes(bytes, "song.mad").unwrap()
}

#[test]
fn the_blank_template_has_257528_bytes() {
    let bytes = MadSong::template().to_bytes().unwrap();
    assert_eq!(
        (bytes.len(), &bytes[..4], &bytes[292..296]),
        (257_528, &b"MADK"[..], &[100, 8, 1, 1][..])
    );
    assert!(bytes[1296..257_296].chunks(5).all(|cell| cell == [0, 0, 255, 0, 0]));
    assert_eq!(song(&bytes).seconds(), 7.68);
}

#[test]
fn it_is_read_and_written_at_tooots_offsets() {
    let mut bytes = by_hand("");
    let song = read(&bytes);
    assert_eq!(
        (&*song.title, &song.orders[..], song.channels(), song.patterns()),
        ("By hand", &[1, 0, 1][..], 3, 2)
    );
    assert_eq!(song.cell(1, 5, 2), MadCell::note(143, 2).volume(40).effect(0xA, 0x0F));
    let [mono, stereo] = &song.instruments[..] else { panic!("{song:?}") };
    assert_eq!((&*mono.name, &mono.samples[..]), ("mono", &[1, 32_767, -32_768, -1][..]));
    assert_eq!(
        (mono.loop_start, mono.loop_length, mono.ping_pong, mono.finetune),
        (1, 3, true, -3)
    );
    assert_eq!((stereo.stereo, &stereo.samples[..]), (true, &[0x102, 0x304][..]));
    for signature in [b"MADG", b"Tooo"] {
        assert_eq!(read(&[signature, &bytes[4..]].concat()), song);
    }
    // The only byte that is new is the song's length.
    bytes[294] = 3;
    assert!(song.to_bytes().unwrap() == bytes);
    bytes[3216 + 44] = 0;
    assert_eq!(read(&bytes).instruments[0].finetune, -3);
}

#[test]
fn unknown_keys_are_kept_whatever_they_hold() {
    let mut song = read(&by_hand(r#"{"0_inst":"\/\/8=","later":{"a":[1]},"odd":"not base64!"}"#));
    assert_eq!((&song.extras["0_inst"][..], song.warning()), (&[255, 255][..], None));
    song.extras.insert("mine".into(), b"abc".into());
    let bytes = song.to_bytes().unwrap();
    let written: serde_json::Value =
        serde_json::from_slice(&bytes[by_hand("").len() + 8..]).unwrap();
    let expected = serde_json::json!({"0_inst": "//8=", "later": {"a": [1]}, "odd": "not base64!", "mine": "YWJj"});
    assert_eq!(written, expected);
}

#[test]
fn settings_of_a_later_version_are_named_and_kept() {
    // {"version":2}
    let bytes = by_hand(r#"{"triveni":"eyJ2ZXJzaW9uIjoyfQ=="}"#);
    let song = read(&bytes);
    assert!(song.warning().unwrap().contains("later Triveni"));
    assert!(song.to_bytes().unwrap()[295..] == bytes[295..]);
    let (mut long, mut fast) = (song.clone(), song);
    (long.orders, fast.tempo) = (vec![1; 300], 140);
    let saved = long.to_bytes().unwrap();
    assert!(saved[1296..] == bytes[1296..] && read(&saved) == long);
    long.orders.push(0);
    for song in [long, fast] {
        assert!(song.to_bytes().unwrap_err().to_string().contains("later Triveni"));
    }
}

#[test]
fn unknown_settings_of_this_version_are_kept() {
    // {"length":3,"speed":6,"swing":1,"tempo":125,"version":1}
    let bytes = by_hand(
        r#"{"triveni":"eyJsZW5ndGgiOjMsInNwZWVkIjo2LCJzd2luZyI6MSwidGVtcG8iOjEyNSwidmVyc2lvbiI6MX0="}"#,
    );
    let mut song = read(&bytes);
    assert!(song.warning().is_none() && song.to_bytes().unwrap()[295..] == bytes[295..]);
    song.tempo = 140;
    let mut again = read(&song.to_bytes().unwrap());
    assert_eq!(std::mem::replace(&mut again.tempo, 125), 140);
    assert!(again.to_bytes().unwrap()[295..] == bytes[295..]);
}

#[test]
fn playerpro_is_refused_by_name() {
    for packing in [b"NONE", b"MAD1"] {
        let mut bytes = b"MADKTheirs".to_vec();
        put(&mut bytes, 292, &[1, 4, 1, 1, 1]);
        put(&mut bytes, 1296, &[0, 6, 0, 125]);
        put(&mut bytes, 7486, &[&[0, 0, 0, 64], &packing[..], &[0; 2000]].concat());
        let errors = [
            MadSong::from_bytes(&bytes, "a.mad").unwrap_err(),
            TrackerSong::from_bytes(&bytes, "a.mad").unwrap_err(),
        ];
        assert!(
            errors.iter().all(|it| it.to_string().starts_with("a.mad: this is a PlayerPRO song"))
        );
    }
    // Those letters in a sample of ToooT's are only sound.
    let mut song = MadSong::new(1);
    song.add(MadInstrument::new("long", &Sound::new(vec![0.0; 4000], 1, 8000.0).unwrap()));
    let mut bytes = song.to_bytes().unwrap();
    put(&mut bytes, 7490, b"NONE");
    assert_eq!(read(&bytes).instruments[0].frames(), 4000);
}

#[test]
fn what_the_format_cannot_hold_is_refused_and_the_old_file_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (path, good) = (folder.path().join("song.mad"), read(&by_hand("")));
    good.save(&path).unwrap();
    type Change = fn(&mut MadSong);
    let changes: [(Change, &str); 5] = [
        (|song| song.title = "Süß".into(), "ASCII"),
        (|song| song.set(100, 0, 0, MadCell::OFF), "patterns must be from 0 to 100, not 101"),
        (|song| song.orders = vec![0; 1000], "orders must be from 1 to 999"),
        (|song| song.instruments[0].finetune = 8, "finetune of \"mono\""),
        (|song| song.speed = 0, "speed"),
    ];
    for (change, cause) in changes {
        let mut song = good.clone();
        change(&mut song);
        let error = song.save(&path).unwrap_err().to_string();
        assert!(error.contains("song.mad") && error.contains(cause), "{error}");
    }
    assert_eq!(
        (MadSong::load(&path).unwrap(), folder.path().read_dir().unwrap().count()),
        (good, 1)
    );
}

/// Channel 0's rows, on a looped sine of 16 frames.
fn played(cells: &[MadCell], finetune: i8) -> Stereo {
    let sine =
        Sound::new((0..16u8).map(|n| (TAU * f32::from(n) / 16.0).sin()).collect(), 1, 8000.0)
            .unwrap();
    let mut song = MadSong::new(1);
    song.add(MadInstrument::new("sine", &sine).looped());
    song.instruments[0].finetune = finetune;
    cells.iter().enumerate().for_each(|(row, &cell)| song.set(0, row, 0, cell));
    render(&crate::song(&song.to_bytes().unwrap()), cells.len() * ROW)
}

fn tick(heard: &Stereo, tick: usize) -> &[[f32; 2]] {
    &heard[tick * TICK + 60..(tick + 1) * TICK]
}

#[test]
fn a_note_is_a_rate_and_effects_follow_tooots_formulas() {
    let (note, rate) = (MadCell::note(120, 0), 8372.018f32);
    let slid = |periods: f32| 3_546_895.0 / (3_546_895.0 / rate + periods);
    let cases = [
        (played(&[note], 0), 3, rate),
        (played(&[note], -4), 3, rate * (-4.0f32 / 96.0).exp2()),
        (played(&[note.effect(0, 0x47)], 0), 2, rate * (7.0f32 / 12.0).exp2()),
        (played(&[note.effect(1, 9), MadCell::EMPTY.effect(1, 0)], 0), 11, slid(-45.0)),
        (played(&[note, MadCell::note(108, 0).effect(3, 10)], 0), 9, slid(30.0)),
        (played(&[note.effect(4, 0x88)], 0), 2, rate * (1.0 + 8.0 / 128.0)),
        (played(&[note.effect(0xE, 0x27)], 0), 4, slid(7.0)),
    ];
    for (n, (heard, at, rate)) in cases.iter().enumerate() {
        assert!(cents(hertz(tick(heard, *at)), rate / 16.0).abs() < 0.5, "case {n}");
    }
    let heard = played(
        &[
            note.volume(32).effect(8, 51),
            MadCell::EMPTY.effect(0xA, 4),
            MadCell::EMPTY,
            note,
            MadCell::OFF,
        ],
        0,
    );
    for (at, expected) in
        [(0, [0.4, 0.1]), (12, [0.15, 0.0375]), (18, [0.5, 0.5]), (24, [0.0, 0.0])]
    {
        let gains = levels(tick(&heard, at)).map(|level| level * 2f32.sqrt() / 0.4);
        assert!((0..2).all(|side| (gains[side] - expected[side]).abs() < 0.006), "{at}: {gains:?}");
    }
}

#[test]
fn a_stereo_loop_goes_back_and_forth() {
    let ramp = (0..440u16).flat_map(|n| [f32::from(n) / 440.0, -0.5]).collect();
    let mut song = MadSong::new(1);
    song.add(MadInstrument::new("ramp", &Sound::new(ramp, 2, 8000.0).unwrap()).looped());
    song.instruments[0].ping_pong = true;
    song.set(0, 0, 0, MadCell::note(69, 1));
    let heard = render(&song.to_song().unwrap(), 110_000);
    for (frame, left) in [(12_000, 0.25), (60_000, 0.75), (84_000, 0.25), (108_000, 0.25)] {
        assert!(
            (heard[frame][0] / 0.2 - left).abs() < 0.005 && (heard[frame][1] + 0.1).abs() < 1e-4
        );
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_song_survives_a_round_trip(
        (title, channels, speed, tempo) in ("[ -~]{0,32}", 1..12u8, 1..=255u8, 32..=255u8),
        orders in vec(0..4u8, 1..400),
        cells in vec((0..4u8, 0..64usize, any::<[u8; 6]>()), 0..50),
        instruments in vec(("[ -~]{0,31}", vec(any::<[i16; 2]>(), 0..50), any::<(bool, bool, u32, u32)>(), -8..8i8), 0..4),
        extras in btree_map("\\PC{0,6}", vec(any::<u8>(), 0..20), 0..4),
    ) {
        let mut song = MadSong::new(channels);
        (song.title, song.speed, song.tempo, song.orders, song.extras) = (title, speed, tempo, orders, extras);
        for (pattern, row, [channel, note, instrument, volume, effect, parameter]) in cells {
            song.set(pattern, row, (channel % channels).into(), MadCell { note, instrument, volume, effect, parameter });
        }
        for (name, frames, settings, finetune) in instruments {
            let mut it = MadInstrument::default();
            (it.name, it.samples, it.finetune) = (name, frames.concat(), finetune);
            (it.stereo, it.ping_pong, it.loop_start, it.loop_length) = settings;
            song.add(it);
        }
        prop_assert_eq!(read(&song.to_bytes().unwrap()), song);
    }
}
