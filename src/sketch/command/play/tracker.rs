//! Playing a tracker module, with its patterns scrolling by.

use std::path::Path;

use console::{Style, Term};
use indicatif::ProgressBar;
use triveni_vruta::LogLevel;

use super::Playable;
use crate::prelude::*;
use crate::sketch::command::check_overwriting;
use crate::sketch::console::tell;
use crate::sketch::flags::Flags;

const OTHER_SIGNATURES: [&[u8]; 9] =
    [b"RIFF", b"RF64", b"FORM", b"caff", b"fLaC", b"OggS", b"ID3", b"\xFF", b"MThd"];
/// How long the last notes take to fade.
const TAIL_SECONDS: f64 = 0.005;
/// The characters of a row's number, and of a cell with the rule before it.
const MARGIN: usize = 3;
const WHOLE_CELL: usize = 14;
const NOTE_ALONE: usize = 4;
/// The terminal is drawn on no more often than this.
const SHORTEST_MS: f64 = 30.0;
/// Clears the terminal from its cursor down.
const WIPE: &str = "\x1b[J";

/// By its content or else, so that the error is about modules, by its name.
pub fn is_meant(file: &Path, head: &[u8]) -> bool {
    let extension = file.extension().unwrap_or_default();
    let is_named =
        ["mod", "xm", "s3m", "it", "mad"].iter().any(|it| extension.eq_ignore_ascii_case(it));
    // A sound's samples can spell a MOD's tag, and a MOD's title can begin like a sound.
    let is_pcm = matches!(head.get(..4), Some(b"RIFF" | b"FORM"))
        && matches!(head.get(8..12), Some(b"WAVE" | b"AIFF" | b"AIFC"));
    // Reading it as sound is no test, since a search for MP3 frames finds some in a damaged module.
    let is_other =
        OTHER_SIGNATURES.iter().any(|it| head.starts_with(it)) || head.get(4..8) == Some(b"ftyp");
    TrackerSong::format_of(head).is_some() && !is_pcm || is_named && !is_other
}

pub fn open(file: &Path, flags: &Flags, bar: &ProgressBar) -> Result<Playable> {
    check_overwriting(file, flags)?;
    let song = TrackerSong::load(file)?;
    song.warning().into_iter().for_each(|warning| tell(LogLevel::Warning, warning));

    let bar = bar.clone();
    #[cfg(feature = "picture")]
    let has_window = window::is_wanted(flags);
    Ok(Playable {
        seconds: song.seconds() + TAIL_SECONDS,
        channels: 2,
        protects: true,
        start: Box::new(move || {
            song.signal().play();
            if !bar.is_hidden() {
                spawn(INPUT, print(song.clone(), song.follow(), bar));
            }
            #[cfg(feature = "picture")]
            if has_window {
                spawn(GRAPHICS, window::draw(song.clone(), song.follow()));
            }
        }),
    })
}

/// The view hangs below the cursor, so that a message pushes it down and is not drawn over.
async fn print(song: TrackerSong, mut playing: TrackerPlayback, bar: ProgressBar) {
    while let Some(next) = playing.next_row().await {
        let lines = screen(&song, latest_row(&mut playing).unwrap_or(next));
        let text = format!("\n{WIPE}\n{}\x1b[{}A\r", lines.join("\n"), lines.len() + 1);
        bar.suspend(|| _ = Term::stderr().write_str(&text));
        ms(SHORTEST_MS).await;
    }
}

/// Takes the view off the terminal.
pub fn wipe(bar: &ProgressBar) {
    if !bar.is_hidden() {
        _ = Term::stderr().write_str(WIPE);
    }
}

fn latest_row(playing: &mut TrackerPlayback) -> Option<TrackerRow> {
    let row = |event| if let TrackerEvent::Row(row) = event { Some(row) } else { None };
    playing.drain().filter_map(row).last()
}

fn screen(song: &TrackerSong, now: TrackerRow) -> Vec<String> {
    let (height, width) = Term::stderr().size();
    // The bar, a gap, the heading and the row itself have a line each.
    let reach = (usize::from(height).saturating_sub(4) / 2).min(8) as isize;
    let width = usize::from(width).saturating_sub(1);
    let styled = |offset| {
        let row = now.index.checked_add_signed(offset).and_then(|index| song.row(index));
        let style = match row {
            _ if offset == 0 => Style::new().reverse(),
            Some(row) if row.order != now.order => Style::new().dim(),
            _ => Style::new(),
        };
        let text = row.map(|row| line(song, row, width)).unwrap_or_default();
        style.for_stderr().apply_to(text).to_string()
    };
    let heading = heading(song, now).chars().take(width).collect();
    std::iter::once(heading).chain((-reach..=reach).map(styled)).collect()
}

fn heading(song: &TrackerSong, TrackerRow { order, pattern, .. }: TrackerRow) -> String {
    let format = song.format();
    format!("{format}  order {order:<3} pattern {pattern:<3} {}", song.title())
}

/// A row in at most `width` characters. The cells lose detail first, and then the last channels go.
fn line(song: &TrackerSong, row: TrackerRow, width: usize) -> String {
    let room = width.saturating_sub(MARGIN);
    let fits = |each: &usize| each * song.channels() <= room;
    let each = [WHOLE_CELL, 10, 7].into_iter().find(fits).unwrap_or(NOTE_ALONE);
    let cells = song.cells(row).take(room / each);
    let cells: String = cells.map(|cell| format!("|{:.1$}", cell.to_string(), each - 1)).collect();
    format!("{:02}{}{cells}", row.row, if row.row < 100 { " " } else { "" })
}

#[cfg(feature = "picture")]
mod window {
    use super::*;
    use crate::sketch::command::picture_target;

    const SIZE: Vec2 = vec2(1280.0, 720.0);
    const HEADING: f32 = 44.0;
    const MOST_CHARACTERS: usize = 140;
    /// The width of a letter of the monospaced font, for its size.
    const ADVANCE: f32 = 0.602;

    /// Where there is no display, the terminal's view is enough, and nothing need be said.
    pub fn is_wanted(flags: &Flags) -> bool {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let has_display =
            !cfg!(target_os = "linux") || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY");
        picture_target(flags).is_some() || flags.render.is_empty() && has_display
    }

    pub async fn draw(song: TrackerSong, mut playing: TrackerPlayback) {
        let window = Window::new("Triveni", SIZE.x as u32, SIZE.y as u32);
        let mut current = song.row(0).unwrap_or_default();
        let characters = line(&song, current, MOST_CHARACTERS).len() as f32;
        let size = ((SIZE.x - 40.0) / characters / ADVANCE).min(24.0);
        let (step, font) = (1.35 * size, Font::mono());
        let text = |words: String| Text::new(words).font(&font);
        let reach = (SIZE.y / 2.0 / step) as isize + 1;
        loop {
            current = latest_row(&mut playing).unwrap_or(current);
            window.background(Color::hsl(0.62, 0.4, 0.07));
            window.rect(Vec2::ZERO, vec2(SIZE.x, step)).fill(Color::hsl(0.58, 0.7, 0.3));
            for offset in -reach..=reach {
                let Some(row) = current.index.checked_add_signed(offset).and_then(|n| song.row(n))
                else {
                    continue;
                };
                let lightness = match row {
                    _ if offset == 0 => 1.0,
                    _ if row.order != current.order => 0.3,
                    _ if row.row % 4 == 0 => 0.8,
                    _ => 0.58,
                };
                let words = text(line(&song, row, MOST_CHARACTERS));
                window
                    .text(&words, vec2(0.0, -step * offset as f32), size)
                    .fill(Color::hsl(0.52, 0.5, lightness));
            }
            let top = vec2(0.0, (SIZE.y - HEADING) / 2.0);
            window.rect(top, vec2(SIZE.x, HEADING)).fill(Color::hsl(0.62, 0.4, 0.14));
            window.text(text(heading(&song, current)), top, 20.0).fill(Color::WHITE);
            FrameDelay(1).await;
        }
    }
}
