//! Streaming from disk. Files are longer than what a tape keeps in memory.

use std::f64::consts::TAU;
use std::io::{Seek, SeekFrom, Write};

use super::*;

fn time(frame: usize) -> f64 {
    frame as f64 / RATE
}

#[test]
fn at_its_own_rate_it_is_the_file_from_the_very_sample_to_its_end() {
    for encoding in [Encoding::WavFloat, Encoding::Flac16] {
        let file = NoiseFile::new(250_001, 2, RATE, encoding);
        let tape = Tape::open(&file.path).unwrap();
        assert_eq!((tape.channels(), tape.seconds()), (2, time(250_001)));
        // The second voice finds that the first has taken the reader that stood ready.
        for _ in 0..2 {
            let tape = tape.clone();
            let mut engine =
                start(mono().channels(2), || at(71, move || drop(stream(&tape, 1.0).play())));
            let ideal = [&[0.0; 2 * 71], file.sound.samples(), &[0.0; 2 * 200]].concat();
            assert!(step(&mut engine, ideal.len()) == ideal, "{encoding:?}");
            assert!(engine.is_finished() && log(&mut engine).is_empty());
        }
    }
}

#[test]
fn a_region_is_played_from_its_start_and_loops_with_no_gap() {
    let file = NoiseFile::mono(200_000);
    let (all, cue) = (file.sound.samples(), Tape::cue(&file.path));
    let played = |cue: Cue| heard(240_000, || stream(&cue.open().unwrap(), 1.0));

    let once = played(cue.clone().between(time(1000), time(150_000)).starting_at(time(5001)));
    assert!(once[..144_999] == all[5001..150_000] && peak(&once[144_999..]) == 0.0);

    for (from, to, start) in [(90_000, 120_007, 7), (500, 503, 501), (9, 10, 9), (0, 200_000, 0)] {
        let output =
            played(cue.clone().between(time(from), time(to)).starting_at(time(start)).looped());
        let ideal = all[start..to].iter().chain(all[from..to].iter().cycle());
        assert!(output.iter().eq(ideal.take(output.len())), "{from} to {to}");
    }
}

#[test]
fn a_loop_too_long_to_keep_is_read_again_on_each_round() {
    for encoding in [Encoding::Wav16, Encoding::Flac16] {
        let file = NoiseFile::new(270_000, 8, RATE, encoding);
        let tape = Tape::cue(&file.path)
            .between(time(3000), f64::INFINITY)
            .starting_at(time(260_000))
            .looped();
        let output = heard(550_000, || stream(&tape.open().unwrap(), 1.0).channel(7));
        let last: Vec<_> = file.sound.samples()[7..].iter().step_by(8).collect();
        let ideal = last[260_000..].iter().chain(last[3000..].iter().cycle());
        assert!(output.iter().eq(ideal.copied().take(output.len())), "{encoding:?}");
    }
}

#[test]
fn a_moving_rate_is_clean_across_chunks_and_the_seam_of_a_loop() {
    let (folder, tone) = (tempfile::tempdir().unwrap(), |frame: f64| (TAU * frame / 49.0).sin());
    let (path, cycles) = (folder.path().join("tone"), (0..4900).map(|n| tone(n.into()) as f32));
    Sound::new(cycles.collect(), 1, 44_100.0).unwrap().save(&path, Encoding::WavFloat).unwrap();
    let (tape, rate) = (Tape::cue(path).looped().open().unwrap(), || sine(3.0) * 1.4 + 1.7);

    let (rates, mut frame) = (heard(60_000, rate), 0.0);
    let errors = heard(60_000, || stream(&tape, rate())).into_iter().zip(rates).map(|(x, rate)| {
        let error = f64::from(x) - tone(frame);
        frame += f64::from(rate) * 44_100.0 / RATE;
        error as f32
    });
    let worst = decibels(peak(&errors.skip(200).collect::<Vec<_>>()).into());
    assert!(worst < -90.0, "{worst} dB");
}

/// A quantum of 1 is played a sample at a time, and the others mostly sixteen at a time.
#[test]
fn a_steady_rate_gives_the_same_samples_up_to_the_end_in_any_quantum() {
    let file = NoiseFile::new(5003, 2, 8.0 * RATE, Encoding::WavFloat);
    let tape = Tape::open(&file.path).unwrap();
    // The last two lie on each side of the speed at which sixteen samples outreach the window.
    for rate in [0.11f32, 0.29, 1.01, 5.9, 7.9] {
        let [first, others @ ..] = [1, 16, 64].map(|quantum| {
            let settings = mono().channels(2).quantum(quantum);
            render_with(settings, 16_000, || drop((stream(&tape, rate) * 0.25).play()))
        });
        assert!(others.iter().all(|other| *other == first), "{rate}");
        let length = (5003.0 / (8.0 * rate)).ceil() as usize;
        assert_eq!(first.iter().rposition(|&x| x != 0.0), Some(2 * length - 1), "{rate}");
    }
}

#[test]
fn an_hour_long_file_is_as_clean_from_minute_50_as_from_its_start() {
    const BYTES: u32 = 3600 * 48_000 * 4;
    let (mut file, hz) = (tempfile::NamedTempFile::new().unwrap(), 3001.0);
    let format = [3 | 1 << 16, 48_000, 4 * 48_000, 4 | 32 << 16].map(u32::to_le_bytes).concat();
    let (riff, data) = ((BYTES + 36).to_le_bytes(), BYTES.to_le_bytes());
    let header = [b"RIFF", &riff[..], b"WAVEfmt \x10\0\0\0", &format, b"data", &data].concat();
    file.write_all(&header).unwrap();
    // The rest is a hole, which takes no room on the disk.
    file.as_file().set_len(44 + u64::from(BYTES)).unwrap();
    let tone = (0..80_000).flat_map(|n| ((TAU * hz * time(n)).sin() as f32).to_le_bytes());
    let tone: Vec<u8> = tone.collect();
    let [first, later] = [0, 50].map(|minute| {
        file.seek(SeekFrom::Start(44 + minute * 60 * 48_000 * 4)).unwrap();
        file.write_all(&tone).unwrap();
        let tape = Tape::cue(file.path()).starting_at(minute as f64 * 60.0).open().unwrap();
        assert_eq!(tape.seconds(), 3600.0);
        heard(260_000, || stream(&tape, 0.3))
    });
    assert!(first == later);
    let ideal = |t: f64| (TAU * hz * f64::from(0.3f32) * (t + time(1000))).sin();
    let worst = decibels(error(&later[1000..], ideal));
    assert!(worst < -90.0, "{worst} dB");
}

#[test]
fn an_engine_that_waits_never_runs_short_even_at_the_greatest_speed() {
    let file = NoiseFile::new(30_000, 1, 8.0 * RATE, Encoding::WavFloat);
    let tape = Tape::cue(&file.path).looped().open().unwrap();
    let [first, others @ ..] = [512, 64, 1].map(|quantum| {
        render_with(mono().quantum(quantum), 8000, || drop(stream(&tape, 99.0).play()))
    });
    assert!(others.iter().all(|other| *other == first));
    // 64 frames a sample pass the loop 8 times in 3,750 samples.
    assert!(first[250..4250] == first[4000..] && rms(&first) > 0.01);
}
