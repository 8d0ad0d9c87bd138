//! The panel of controls, with a real pointer and keyboard.

use crate::*;

const SKY: [u8; 3] = [51, 102, 153];
const GROUND: [u8; 3] = [22, 24, 29];
const LEARNING: [u8; 3] = [240, 184, 76];

/// Places on the probe's panel, in points from its top left.
type Place = (f32, f32);
const BARE: Place = (5.0, 300.0);
const METER: Place = (100.0, 41.0);
const LEVEL: Place = (143.0, 136.0);
const LEVEL_FIGURE: Place = (276.0, 136.0);
const LEVEL_LEARN: Place = (314.0, 136.0);
const DRONE: Place = (127.0, 164.0);
const WAVE: Place = (200.0, 192.0);
const SWATCH: Place = (170.0, 220.0);
const TITLE: Place = (250.0, 248.0);
const LOAD: Place = (282.0, 366.0);
const SAVE: Place = (340.0, 366.0);

struct Desk {
    run: Run,
    window: String,
    /// Where the panel begins, in points.
    left: f32,
    scale: f32,
}

impl Desk {
    fn open(probe: &str, scale: f32, flags: &str) -> Self {
        tool("xdotool", &["mousemove", "1919", "1079"]);
        let mut command = example(probe);
        command.env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        let run = Run::start(command, &format!("--block 1024 --fps 5 {flags}"));
        let (title, left) = if probe == "desk" { ("^Desk$", 420.0) } else { ("^Triveni$", 0.0) };
        let desk = Self { window: window_named(title), run, left, scale };
        desk.act(&format!("windowfocus --sync {}", desk.window));
        desk
    }

    fn pixel(&self, (x, y): Place) -> (usize, usize) {
        (((self.left + x) * self.scale) as usize, (y * self.scale) as usize)
    }

    fn act(&self, script: &str) -> &Self {
        tool("xdotool", &script.split_whitespace().collect::<Vec<_>>());
        self
    }

    fn at(&self, place: Place, script: &str) -> &Self {
        let (x, y) = self.pixel(place);
        self.act(&format!("mousemove --window {} {x} {y} {script}", self.window))
    }

    #[track_caller]
    fn until(&self, place: Place, holds: impl Fn([u8; 3]) -> bool) -> &Self {
        let (x, y) = self.pixel(place);
        let is_right = |shot: &Picture| holds(shot.pixels[y * shot.size.0 + x]);
        let found = eventually(|| Some(screenshot(&self.run, &self.window)).filter(is_right));
        assert!(found.is_some(), "{}", self.run.text("stderr"));
        self
    }

    #[track_caller]
    fn shows(&self, place: Place, color: [u8; 3]) -> &Self {
        self.until(place, |pixel| pixel.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 1))
    }

    #[track_caller]
    fn says(&self, text: &str) -> &Self {
        self.run.wait_for("stdout", text);
        self
    }

    /// The presses and releases that the piece has heard.
    fn presses(&self) -> Vec<String> {
        let said = self.run.text("stdout");
        let lines = said.lines().filter(|it| it.starts_with("Button") || it.starts_with("Key"));
        let firsts = lines.filter(|it| !it.starts_with("KeyRepeat"));
        firsts.map(|line| line[..line.find([',', ')']).unwrap()].into()).collect()
    }
}

#[test]
fn the_panel_is_shown_by_its_key_at_any_scale_and_is_never_recorded() {
    for scale in [1.0, 1.5, 2.0] {
        let desk = Desk::open("desk", scale, "--record last.png");
        desk.shows(BARE, SKY).act("key F1").shows(BARE, GROUND).shows((-2.0, 300.0), SKY);
        desk.shows(METER, [64, 190, 176]);
        // The drag goes on past the slider's start, and over the piece.
        desk.at(LEVEL, "mousedown 1").at((-200.0, 400.0), "mouseup 1").says("level is 0.0\n");
        desk.at(DRONE, "click 1").says("drone is false");
        desk.act("key F1").shows(BARE, SKY).at(DRONE, "click 3").says("ButtonUp(Right");
        assert_eq!(desk.presses(), ["ButtonDown(Right", "ButtonUp(Right"]);
        desk.act("key F1").shows(BARE, GROUND).run.interrupt();
        let last = Picture::read(&desk.run.ends_with(0).path("last.png"));
        assert!((0..800).all(|x| last.is(x, 136, SKY)));
    }
}

#[test]
fn typing_in_the_panel_does_not_reach_the_piece_and_leaves_no_key_stuck() {
    let desk = Desk::open("desk", 1.0, "--panel");
    desk.shows(BARE, GROUND).act("keydown z").says("KeyDown(Z");
    desk.at(TITLE, "click 1 keyup z key ctrl+a N o o n Return").says("title is \"Noon\"");
    desk.at(LEVEL_FIGURE, "click 1 key ctrl+a 0 period 7 5 Return").says("level is 0.75");
    desk.at(TITLE, "click 1 key x Escape key q").says("KeyUp(Q)");
    // A drag that begins on the piece is the piece's to its end.
    desk.at((-100.0, 136.0), "mousedown 1").at(LEVEL, "mouseup 1").says("ButtonUp(Left");
    let heard =
        ["KeyDown(Z", "KeyUp(Z", "KeyDown(Q", "KeyUp(Q", "ButtonDown(Left", "ButtonUp(Left"];
    assert_eq!(desk.presses(), heard);
    let said = desk.run.text("stdout");
    assert_eq!((said.matches("title is").count(), said.matches("level is").count()), (2, 2));
}

#[test]
fn a_piece_with_no_window_gets_one_where_it_is_played_saved_and_loaded() {
    let desk = Desk::open("blind-desk", 1.0, "--panel --stats stats.json");
    desk.shows(SWATCH, SKY).at(WAVE, "click 1").until(SWATCH, |it| it != SKY);
    desk.at((200.0, 247.0), "click 1").says("wave is \"saw\"").shows(SWATCH, SKY);
    desk.at(SAVE, "click 1");
    let path = desk.run.path("preset.toml");
    let saved = eventually(|| std::fs::read_to_string(&path).ok()).unwrap();
    assert!(saved.contains("wave = \"saw\""), "{saved}");
    std::fs::write(path, saved.replace("#336699", "#ff8000")).unwrap();
    desk.at(LOAD, "click 1").shows(SWATCH, [255, 128, 0]);
    // The start of the picker's third bar, which is brightness.
    desk.at(SWATCH, "click 1").until(TITLE, |[r, g, b]| r.max(g).max(b) > 250);
    desk.at((200.0, 296.0), "mousedown 1").at((0.0, 296.0), "mouseup 1").shows(SWATCH, [0; 3]);
    desk.at(BARE, "click 1");

    desk.at(LEVEL_LEARN, "click 1").at(BARE, "").shows(LEVEL_LEARN, LEARNING);
    desk.at(LEVEL_LEARN, "click 1").at(BARE, "").shows(LEVEL_LEARN, GROUND);
    press_close(&desk.window);
    assert_eq!(desk.run.ends_with(0).stats()["audio_heap_calls"], 0);
}

#[test]
fn the_computers_keys_play_notes_in_the_panels_own_window() {
    let desk = Desk::open("blind-piano", 1.0, "--panel");
    desk.shows(BARE, GROUND).act("key s").says("NoteOn { channel: 1, key: 62");
    desk.says("NoteOff { channel: 1, key: 62");
}
