//! Debian's modules, against OpenMPT. `--nocapture` prints each one's figures.

use std::f32::consts::PI;
use std::path::{Path, PathBuf};

use realfft::RealFftPlanner;

use crate::common::tool;
use crate::*;

const FOLDERS: [&str; 2] =
    ["/usr/share/games/circuslinux/data/music", "/usr/share/games/madbomber/music"];
const FRAMES: usize = 20 * 48_000;

/// The first frames of OpenMPT's render, and how many seconds it says that the song has.
pub fn reference(bytes: &[u8], frames: usize) -> (Stereo, f64) {
    let folder = tempfile::tempdir().unwrap();
    let (path, end) = (folder.path().join("tune"), (frames as f64 / 48_000.0).to_string());
    std::fs::write(&path, bytes).unwrap();
    let flags = "--render --samplerate 48000 --output-type raw --ctl render.resampler.emulate_amiga=0 --end-time";
    let said = tool(
        "openmpt123",
        &[flags.split(' ').collect(), vec![&end, path.to_str().unwrap()]].concat(),
    );
    let raw = std::fs::read(path.with_extension("raw")).unwrap();
    let mut heard: Stereo = raw.chunks_exact(8).map(bytemuck::pod_read_unaligned).collect();
    heard.resize(frames, [0.0; 2]);
    let duration = said.lines().find_map(|line| line.strip_prefix("Duration...: ")).unwrap();
    let (minutes, seconds) = duration.trim().split_once(':').unwrap();
    (heard, 60.0 * minutes.parse::<f64>().unwrap() + seconds.parse::<f64>().unwrap())
}

pub fn debian() -> Vec<PathBuf> {
    let list =
        |folder| std::fs::read_dir(folder).expect("install circuslinux-data and madbomber-data");
    let is_module = |path: &PathBuf| {
        ["mod", "xm", "s3m", "it"].iter().any(|it| path.extension() == Some(it.as_ref()))
    };
    let mut paths: Vec<_> =
        FOLDERS.into_iter().flat_map(list).map(|it| it.unwrap().path()).filter(is_module).collect();
    paths.sort();
    paths
}

pub fn loudness_correlation(ours: &Stereo, theirs: &Stereo) -> f32 {
    let [a, b] = [ours, theirs].map(|heard| {
        let levels: Vec<_> = heard.chunks(TICK).map(level).collect();
        let mean = levels.iter().sum::<f32>() / levels.len() as f32;
        levels.into_iter().map(|level| level - mean).collect::<Vec<_>>()
    });
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The shift, in cents, at which their spectra from 200 Hz to 3.2 kHz are most alike.
fn cents_apart(ours: &Stereo, theirs: &Stereo) -> i32 {
    const SIZE: usize = 32_768;
    let fft = RealFftPlanner::<f32>::new().plan_fft_forward(SIZE);
    let spectrum = |frames: &[[f32; 2]]| {
        let window = |n| (PI * n as f32 / SIZE as f32).sin().powi(2);
        let mut input: Vec<_> =
            frames.iter().enumerate().map(|(n, [l, r])| window(n) * (l + r)).collect();
        let mut bins = fft.make_output_vec();
        fft.process(&mut input, &mut bins).unwrap();
        let at = |cent: u16| {
            let bin = 200.0 * (f32::from(cent) / 1200.0).exp2() * SIZE as f32 / 48_000.0;
            bins[bin as usize].norm() * (1.0 - bin.fract())
                + bins[bin as usize + 1].norm() * bin.fract()
        };
        (0..4800).map(at).collect::<Vec<_>>()
    };
    let [a, b] = [ours, theirs]
        .map(|heard| heard.chunks_exact(SIZE).step_by(2).flat_map(spectrum).collect::<Vec<_>>());
    let likeness = |shift: i32| (dot(&a[(110 + shift) as usize..], &b[110..b.len() - 110]), shift);
    (-110..=110).map(likeness).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

fn compare(path: &Path) -> f32 {
    let (song, name) = (TrackerSong::load(path).unwrap(), path.file_name().unwrap().display());
    let (ours, (theirs, seconds)) =
        (render(&song, FRAMES), reference(&std::fs::read(path).unwrap(), FRAMES));
    let (correlation, cents) = (loudness_correlation(&ours, &theirs), cents_apart(&ours, &theirs));
    let (db, late) = (20.0 * (level(&ours) / level(&theirs)).log10(), song.seconds() - seconds);
    println!("{name:16} {correlation:.4} {cents:+} cents {db:+.2} dB {late:+.3} s");
    assert!(cents.abs() <= 2 && db.abs() < 0.5 && late.abs() < 0.01, "{name}");
    assert_eq!(song.warning(), None);
    correlation
}

#[test]
fn debians_modules_match_in_timing_pitch_level_and_length() {
    let mut correlations: Vec<_> = debian().iter().map(|path| compare(path)).collect();
    correlations.sort_by(f32::total_cmp);
    let count = correlations.len();
    assert!(count >= 10 && correlations[(count - 1) / 2] > 0.95, "{correlations:?}");
    assert!(
        6 * correlations.iter().filter(|&&it| it > 0.85).count() >= 5 * count,
        "{correlations:?}"
    );
}

#[test]
fn the_measure_of_pitch_finds_a_song_that_is_out_of_tune() {
    let song = TrackerSong::load(&debian()[0]).unwrap();
    let at =
        |rate| render_with(Settings::default().rate(rate), 4096, 100_000, || drop(song.play()));
    // Heard at 48 kHz, this is 1200 × log2(48,000 / 47,500) higher.
    assert!((17..=19).contains(&cents_apart(&at(47_500), &at(48_000))));
}
