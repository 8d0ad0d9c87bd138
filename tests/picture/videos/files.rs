//! Colours, orientation and sound, and files that are not what they should be.

use super::*;

const ORANGE: [u8; 3] = [230, 120, 30];

fn first_frame(clip: &Clip) -> Shot {
    showing(&clip.open(), |_, _| ()).after(1)
}

#[track_caller]
fn assert_near(found: [u8; 3], color: [u8; 3], what: &str) {
    assert!(found.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 3), "{what}: {found:?}");
}

#[test]
fn colours_follow_the_files_tags_or_else_its_size() {
    for (size, coded, tags) in [
        ("32x32", "bt709:out_range=tv,format=yuv420p", "-colorspace bt709"),
        ("32x32", "bt709:out_range=pc,format=yuv444p10", "-colorspace bt709 -color_range pc"),
        ("1280x16", "bt601:out_range=tv,format=yuv420p", "-colorspace smpte170m"),
        ("32x32", "bt601:out_range=tv,format=yuv420p", ""),
        ("1280x16", "bt709:out_range=tv,format=yuv420p,setparams=colorspace=unknown", ""),
    ] {
        let source = format!("color=0xe6781e:s={size}:d=0.1,format=rgb24");
        let options = format!("-f lavfi -i {source} -vf scale=out_color_matrix={coded} {tags}");
        assert_near(first_frame(&Clip::new("a.mp4", &options)).at(0, 0), ORANGE, &options);
    }
}

#[test]
fn it_is_turned_upright_and_its_pixels_are_made_square() {
    let source = "color=blue:s=32x16:d=0.1,drawbox=0:0:16:8:red:fill,setsar=2";
    let plain = Clip::new("a.mp4", &format!("-f lavfi -i {source} -qp 0"));
    assert_eq!(plain.open().size(), vec2(64.0, 16.0));
    assert_near(first_frame(&plain).at(-30, 30), RED, "as it was shot");

    // As a phone does, this changes only the track's matrix: a quarter turn clockwise.
    let mut bytes = std::fs::read(&plain.path).unwrap();
    let matrix = bytes.windows(4).position(|name| name == b"tkhd").unwrap() + 44;
    let turned = [0, 1 << 16, 0, -1 << 16, 0].map(i32::to_be_bytes);
    bytes[matrix..][..20].copy_from_slice(turned.as_flattened());
    std::fs::write(&plain.path, bytes).unwrap();
    assert_eq!(plain.open().size(), vec2(16.0, 64.0));
    let shot = first_frame(&plain);
    assert_near(shot.at(30, 30), RED, "turned");
    assert_near(shot.at(-30, 30), BLUE, "turned");
}

#[test]
fn transparency_is_kept_and_a_video_paints_any_shape() {
    for (name, codec) in [("a.webm", "libvpx-vp9 -pix_fmt yuva420p"), ("a.mov", "png")] {
        let source = "color=white:s=16x16:d=0.1,format=rgba,geq=r=255:g=255:b=255:a='255*lt(X,8)'";
        let clip = Clip::new(name, &format!("-f lavfi -i {source} -c:v {codec}"));
        let video = clip.open();
        let shot = shot(|window| {
            window.background(color(BLUE));
            window.background(&video);
            window.circle(vec2(25.0, 0.0), 20.0).fill(video.texture().tint(color(GREEN)));
        });
        for (x, color) in [(-30, WHITE), (15, GREEN), (35, BLUE)] {
            assert_near(shot.at(x, 0), color, name);
        }
    }
}

#[test]
fn its_sound_starts_with_its_first_frame_and_is_as_long_as_the_picture() {
    let tone = "aevalsrc='0.5*sin(2*PI*1000*t)*gte(t,0.5)|0':s=44100:d=2";
    for (name, delays, onset) in
        [("a.mp4", [0.0, 0.0], 0.5), ("a.mkv", [0.2, 0.0], 0.3), ("a.mkv", [0.0, 0.25], 0.75)]
    {
        let [picture, sound] = delays.map(|delay| format!("-itsoffset {delay} -f lavfi -i"));
        let codec = if name == "a.mkv" { "flac" } else { "aac" };
        let options = format!("{picture} color=s=16x16:d=1 {sound} {tone} -c:a {codec}");
        let clip = Clip::new(name, &options);
        let sound = clip.open().sound().unwrap();
        assert_eq!((sound.channels(), sound.rate(), sound.frames()), (2, 44_100.0, 44_100));
        let found = sound.samples().iter().position(|sample| sample.abs() > 0.25).unwrap();
        assert!((found as f64 / 88_200.0 - onset).abs() < 0.001, "{delays:?}: {found}");
    }
    let silent = Clip::counting("a.mp4", 10, 1, "");
    assert!(silent.open().sound().unwrap_err().to_string().ends_with("it has no sound"));
}

#[test]
fn a_file_that_cannot_be_played_is_named_with_the_cause() {
    let tone = "-f lavfi -i sine=d=0.1";
    let cover =
        "-f lavfi -i color=s=16x16:d=0.04 -map 0 -map 1 -c:v png -disposition:v attached_pic";
    let (song, album) = (Clip::new("a.m4a", tone), Clip::new("a.flac", &format!("{tone} {cover}")));
    let wide = Clip::new("a.mkv", "-f lavfi -i color=s=17000x2:d=0.04 -c:v ffv1");
    let clip = Clip::counting("a.mp4", 10, 10, "-movflags +faststart");
    let (bytes, beside) =
        (std::fs::read(&clip.path).unwrap(), |name| clip.path.with_file_name(name));
    let data = bytes.windows(4).position(|name| name == b"mdat").unwrap() + 4;
    let blank = [&bytes[..data], &vec![0; bytes.len() - data]].concat();
    for (name, bytes) in [("empty.mp4", &[][..]), ("cut.mp4", &bytes[..100]), ("blank.mp4", &blank)]
    {
        std::fs::write(beside(name), bytes).unwrap();
    }
    for (path, cause) in [
        (beside("missing.mp4"), "No such file"),
        (beside(""), "it is not a file"),
        (beside("empty.mp4"), "damaged"),
        (beside("cut.mp4"), "damaged"),
        (beside("blank.mp4"), "damaged"),
        (song.path.clone(), "it has no picture; `Sound::load`"),
        (album.path.clone(), "it has no picture"),
        (wide.path.clone(), "17000 × 2, and the limit"),
    ] {
        let said = Video::open(&path).unwrap_err().to_string();
        let start = format!("cannot read the video {path:?}: ");
        assert!(said.starts_with(&start) && said.contains(cause) && !said.contains('\n'), "{said}");
    }
}
