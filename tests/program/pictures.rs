//! Pictures rendered to files, judged by pixel.

use crate::*;

const BACKGROUND: [u8; 3] = [51, 102, 153];

#[test]
fn shapes_are_placed_blended_and_smoothed_as_stated() {
    let run = run("chart", "--render out.png --seed 1");
    let picture = Picture::read(&run.path("out.png"));
    assert_eq!((picture.size, run.text("stderr")), ((200, 100), String::new()));
    // y points up, and edges that fall between pixels are sharp.
    assert!(picture.is(49, 49, [255, 0, 0]) && picture.is(50, 49, BACKGROUND));
    // Half white over black is half the light, which sRGB writes as 188.
    assert!(picture.is(49, 50, [188; 3]));
    assert!(
        picture.is(100, 50, [0; 3])
            && picture.is(130, 50, [255; 3])
            && picture.is(133, 50, BACKGROUND)
    );
    assert!(picture.is(159, 39, [0, 255, 0]) && picture.is(161, 41, BACKGROUND));
    let greys = picture.pixels.iter().filter(|[r, g, b]| r == g && g == b && (10..180).contains(r));
    assert!(greys.count() > 40, "the ring's inner edge should be anti-aliased");
}

#[test]
fn size_scales_the_piece_and_does_not_crop_it() {
    let picture = Picture::read(&run("chart", "--render out.png --size 400x400").path("out.png"));
    assert_eq!(picture.size, (400, 400));
    assert!(
        picture.is(0, 100, [255, 0, 0])
            && picture.is(99, 199, [255, 0, 0])
            && picture.is(0, 99, BACKGROUND)
    );
    assert!(picture.is(260, 200, [255; 3]));
}

#[test]
fn a_sequence_has_every_frame_from_zero_and_the_canvas_keeps_its_contents() {
    let run =
        run("trail", "--render new/folder/100%-%04d.png --render last.png --seconds 0.5 --fps 10");
    let frame = |n: usize| Picture::read(&run.path(&format!("new/folder/100%-{n:04}.png")));
    assert_eq!([0, 1, 2, 3, 4].map(|n| frame(n).lit()), [0, 0, 100, 200, 300]);
    assert_eq!(std::fs::read_dir(run.path("new/folder")).unwrap().count(), 5);
    assert!(Picture::read(&run.path("last.png")) == frame(4));
    let alone = crate::run("trail", "--render last.png --seconds 0.5 --fps 10");
    assert!(Picture::read(&alone.path("last.png")) == frame(4));
}

#[test]
fn the_bell_ripples() {
    let picture =
        Picture::read(&run("bell", "--render out.png --seconds 3 --seed 1").path("out.png"));
    assert!(
        picture.size == (1280, 720) && (10_000..60_000).contains(&picture.lit()),
        "{}",
        picture.lit()
    );
}

#[test]
fn the_kinetic_type_shows_a_word_and_sounds() {
    let run = run("kinetic_type", "--render out.png --render out.wav --seconds 3 --size 320x180");
    let lit = Picture::read(&run.path("out.png")).lit();
    assert!((8000..40_000).contains(&lit), "{lit}");
    assert!((0.05..1.0).contains(&peak(&read_wav(&run.path("out.wav")).1)));
}

#[test]
fn the_landscape_rises_with_its_music() {
    let picture = |seconds: f32| {
        let flags = format!("--render out.png --seconds {seconds} --fps 10 --size 160x90 --seed 1");
        Picture::read(&run("landscape", &flags).path("out.png")).pixels
    };
    let changed = picture(0.05).into_iter().zip(picture(6.0)).filter(|(flat, risen)| flat != risen);
    assert!(changed.count() > 5000);
}

#[test]
fn the_flow_field_has_blue_threads_and_gold_ones() {
    let run = run(
        "flow_field",
        "--render out.png --render out.wav --seconds 2 --fps 30 --size 320x180 --seed 1",
    );
    let pixels = Picture::read(&run.path("out.png")).pixels;
    let blue = pixels.iter().filter(|[r, _, b]| *b > 40 && b / 2 > *r).count();
    let gold = pixels.iter().filter(|[r, _, b]| *r > 60 && r / 2 > *b).count();
    assert!(blue > 300 && gold > 30, "{blue} {gold}");
    assert!((0.05..1.0).contains(&peak(&read_wav(&run.path("out.wav")).1)));
}

#[test]
fn the_constellation_grows_as_its_bell_is_struck_again() {
    let render = |seconds: u32| {
        let flags = format!(
            "--render out.png --render out.wav --seconds {seconds} --size 320x180 --seed 1"
        );
        let run = run("constellation", &flags);
        let pixels = Picture::read(&run.path("out.png")).pixels;
        (
            pixels.iter().filter(|pixel| pixel.iter().any(|&level| level > 60)).count(),
            read_wav(&run.path("out.wav")).1,
        )
    };
    let ((early, _), (late, sound)) = (render(2), render(6));
    assert!(early > 100 && late > 3 * early, "{early} {late}");
    // The third strike is at five seconds.
    let (before, after) = sound[230_000..250_000].split_at(9_900);
    assert!(peak(after) > 3.0 * peak(before) && peak(&sound) < 1.0);
}

#[test]
fn a_piece_with_no_window_has_no_picture_and_says_so() {
    let run = Run::start(example("hello"), "--render out.png --seconds 0.1").ends_with(1);
    assert!(run.text("stderr").contains("opened no window") && !run.path("out.png").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_missing_driver_is_named_with_the_remedy_before_anything_is_written() {
    let mut command = example("bell");
    command.env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json");
    let run = Run::start(command, "--render kept.wav --render out.png").ends_with(1);
    assert!(
        run.text("stderr").contains("mesa-vulkan-drivers") && run.text("kept.wav") == "precious"
    );
}

#[test]
fn the_harp_plays_itself() {
    let flags = "--render out.png --render out.wav --seconds 2 --fps 2 --size 300x200 --strict";
    let run = run("two_windows", flags);
    let picture = Picture::read(&run.path("out.png"));
    assert!((3_000..30_000).contains(&picture.lit()), "{}", picture.lit());
    assert!((0.05..1.0).contains(&peak(&read_wav(&run.path("out.wav")).1)));
}
