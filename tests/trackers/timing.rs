//! Events and sound on their exact samples.

use TrackerFormat::{It, Mod, S3m, Xm};

use crate::files::{FORMATS, module};
use crate::*;

/// Rows at two tempos, with a click on some, and one that is two ticks late.
fn clicks() -> TrackerSong {
    let mut song = MadSong::new(2);
    let click =
        song.add(MadInstrument::new("click", &Sound::new(vec![1.0; 4], 1, 8000.0).unwrap()));
    let note = MadCell::note(120, click);
    song.tempo = 133;
    song.set(0, 0, 0, note);
    song.set(0, 3, 0, note.volume(16).effect(0xE, 0xD2));
    song.set(0, 5, 1, note.effect(0xF, 171));
    song.set(0, 6, 1, MadCell::OFF);
    song.set(0, 7, 0, MadCell::note(125, 0).effect(0xD, 0));
    song.to_song().unwrap()
}

/// Notes the sample of each event, as a task of that domain sees it.
fn log(domain: Domain, mut playing: TrackerPlayback, log: &Broadcast<(u64, TrackerEvent)>) {
    let log = log.clone();
    spawn(domain, async move {
        while let Some(event) = playing.next().await {
            log.send((now().samples(), event));
        }
    });
}

fn onsets(heard: &Stereo) -> Vec<u64> {
    let is_onset = |&n: &usize| {
        heard[n][0] != 0.0 && heard[n.saturating_sub(100)..n].iter().all(|it| it[0] == 0.0)
    };
    (0..heard.len()).filter(is_onset).map(|n| n as u64).collect()
}

fn places(song: &TrackerSong) -> Vec<(usize, usize)> {
    song.rows().map(|row| (row.order, row.row)).collect()
}

#[test]
fn notes_are_told_on_the_sample_where_they_sound_at_any_rate_and_start() {
    for (rate, start) in [(48_000, 0), (44_100, 37), (96_000, 1001)] {
        let told = Broadcast::new();
        let mut events = told.subscribe();
        let heard = render_with(Settings::default().rate(rate), 100, rate as usize, || {
            let song = clicks();
            spawn(AUDIO, async move {
                SampleDelay(start).await;
                log(AUDIO, song.play(), &told);
            });
        });
        let events: Vec<_> = events.drain().collect();
        let times = |is: fn(&TrackerEvent) -> bool| {
            events.iter().filter(|it| is(&it.1)).map(|it| it.0).collect::<Vec<_>>()
        };
        let at = |slow: f64, fast: f64| {
            start + (f64::from(rate) * 2.5 * (slow / 133.0 + fast / 171.0)) as u64
        };
        let notes = [at(0.0, 0.0), at(20.0, 0.0), at(30.0, 0.0), at(30.0, 12.0)];
        assert_eq!(times(|it| matches!(it, TrackerEvent::Note(_))), notes);
        assert_eq!(onsets(&heard), notes);
        let rows = (0..8u8)
            .map(|row| at(6.0 * f64::from(row.min(5)), 6.0 * f64::from(row.saturating_sub(5))));
        assert_eq!(times(|it| matches!(it, TrackerEvent::Row(_))), rows.collect::<Vec<_>>());
        assert_eq!(times(|it| matches!(it, TrackerEvent::NoteOff { channel: 1 })), [at(30.0, 6.0)]);
    }
}

#[test]
fn a_note_has_its_channel_key_instrument_and_volume() {
    let song = song(&module(Xm, &["C-5 01 | E-4 02 30, G-5 .. .. 304"]));
    let notes = triveni::simulate(async move {
        let (mut playing, mut notes) = (song.follow(), Vec::new());
        while let Some(TrackerNote { channel, key, instrument, volume, glides, .. }) =
            playing.next_note().await
        {
            notes.push((channel, key, instrument, volume, glides));
        }
        assert_eq!(now().samples(), 64 * ROW as u64);
        notes
    });
    assert_eq!(notes, [(0, 60, 1, 0.75, false), (1, 52, 2, 0.5, false), (0, 67, 1, 0.75, true)]);
}

#[test]
fn other_domains_hear_of_a_row_by_the_rules_of_crossing() {
    for (domain, grid) in [(GRAPHICS, 800), (INPUT, 1)] {
        let song = song(&module(Mod, &[""]));
        triveni::simulate(async move {
            let mut playing = song.play();
            let follower = spawn(domain, async move {
                for row in 0..10 {
                    assert_eq!(playing.next_row().await.unwrap().row, row);
                    assert_eq!(now().samples(), (row * ROW).next_multiple_of(grid) as u64);
                }
            });
            follower.await.unwrap();
        });
    }
}

#[test]
fn a_song_started_from_a_frame_keeps_its_sound_and_events_together() {
    let told = Broadcast::new();
    let mut events = told.subscribe();
    let heard = render_with(Settings::default(), 64, 4000, || {
        let song = clicks();
        spawn(GRAPHICS, async move {
            FrameDelay(1).await;
            log(AUDIO, song.play(), &told);
        });
    });
    assert_eq!((onsets(&heard), events.drain().next().unwrap().0), (vec![832], 832));
}

#[test]
fn every_block_size_gives_the_same_bits_and_so_does_a_bus() {
    for format in FORMATS {
        let song = song(&effects::showcase(format).0);
        let whole = render(&song, 60_000);
        assert!(level(&whole) > 0.05);
        assert!(render_with(Settings::default(), 37, 60_000, || drop(song.play())) == whole);
        let halved = render_with(Settings::default(), 1000, 60_000, || {
            let bus = Bus::new(2);
            song.play_to(&bus);
            (dc(&bus) * 0.5).play();
        });
        assert!(halved.iter().zip(&whole).all(|(half, whole)| half.map(|x| 2.0 * x) == *whole));
    }
}

#[test]
fn the_parts_of_a_song_add_up_to_it() {
    let song = song(&module(It, &["C-5 03 | E-5 02 .. A03, G-5 03 | ... .. .. V40 | C-4 01"]));
    let [whole, first, rest] =
        [song.clone(), song.only([0]), song.only(1..4)].map(|it| render(&it, 3 * ROW));
    assert!(level(&first) > 0.02 && level(&rest) > 0.02);
    assert!((0..3 * ROW).all(|n| (first[n][0] + rest[n][0] - whole[n][0]).abs() < 1e-6));
    let note = triveni::simulate(async move { song.only([2]).follow().next_note().await });
    assert_eq!(note.unwrap().key, 48);
}

#[test]
fn jumps_breaks_and_loops_set_the_course() {
    let jumps = song(&module(Mod, &[", ... .. .. B02 | ... .. .. D62", "", ""]));
    assert_eq!(places(&jumps), [(0, 0), (0, 1), (2, 62), (2, 63)]);
    let loops = song(&module(S3m, &[", ... .. .. SB0, ... .. .. SB1, ... .. .. B00"]));
    assert_eq!(places(&loops), [(0, 0), (0, 1), (0, 2), (0, 1), (0, 2), (0, 3)]);
}

#[test]
fn a_tempo_slide_brings_a_note_to_the_sample_that_openmpt_does() {
    let bytes = module(It, &["... .. .. T1A, ... .. .. T00, ... .. .. T03, , C-5 01"]);
    let onset = |heard: Stereo| heard.iter().position(|frame| frame[0] > 0.01).unwrap();
    let (ours, theirs) =
        (onset(render(&song(&bytes), 4 * ROW)), onset(openmpt::reference(&bytes, 4 * ROW).0));
    assert!(ours.abs_diff(theirs) <= 2, "{ours}, not {theirs}");
}

#[test]
fn a_looped_song_goes_on_from_where_it_jumps_to_and_leads_the_beat() {
    let song = song(&module(Xm, &["C-5 01 .. F96 | ... .. .. D00", ", , ... .. .. B01"]))
        .looped()
        .leading();
    triveni::simulate(async move {
        let mut playing = song.play();
        for (count, index) in (0u8..).zip([0, 1, 2, 3, 1, 2, 3, 1]) {
            assert_eq!(playing.next_row().await.unwrap().index, index);
            assert!(
                (beat() - f64::from(count) / 4.0).abs() < 1e-6 && (tempo() - 150.0).abs() < 1e-6
            );
        }
        playing.stop();
        ms(1.0).await;
        assert_eq!(playing.next_row().await, None);
    });
}

#[test]
fn a_song_sounds_the_same_pitch_at_any_rate() {
    let song = song(&module(Xm, &["C-5 01"]));
    for rate in [8000u16, 44_100] {
        let heard =
            render_with(Settings::default().rate(rate.into()), 512, 4000, || drop(song.play()));
        let hz = hertz(&heard[300..]) * f32::from(rate) / 48_000.0;
        assert!(cents(hz, 8363.0 / files::CYCLE as f32).abs() < 0.5, "{hz}");
    }
}

#[test]
fn the_sound_fades_and_ends_with_the_song() {
    let song = song(&module(S3m, &["C-5 01, ... .. .. B00"]));
    let heard = render(&song, 3 * ROW);
    assert!(level(&heard[2 * ROW - 100..2 * ROW]) > 0.1 && level(&heard[2 * ROW + 48..]) == 0.0);
    triveni::simulate(async move {
        song.signal().play().ended().await;
        assert!((2 * ROW..2 * ROW + 200).contains(&(now().samples() as usize)));
    });
}

#[test]
fn cells_are_shown_as_they_are_written() {
    for (format, text) in [
        (Mod, "C#5 02 .. A04"),
        (Xm, "=== .. 40 K01"),
        (S3m, "^^^ .. 20 SD1"),
        (It, "B-7 03 C4 Z30"),
    ] {
        let song = song(&module(format, &[text]));
        assert_eq!(song.cells(song.row(0).unwrap()).next().unwrap().to_string(), text);
        assert_eq!(song.title(), "small");
    }
}
