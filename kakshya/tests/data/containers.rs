//! Sounds, recordings, streams and images, and their files.

use crate::*;

#[test]
fn a_sound_a_recording_and_a_stream_give_the_same_answers() {
    fn answers(data: &impl Shaped<Owned = Sound>) -> (f32, usize, Sound) {
        let part = Region::of(Role::Time, 16_000..16_500).and(Role::Channel, 1..3);
        (data.rms(), data.zero_crossings(), data.segment(&part).reverse())
    }
    let folder = tempfile::tempdir().unwrap();
    for encoding in [Encoding::Wav24, Encoding::Flac16] {
        let path = folder.path().join("take");
        Sound::new(sound(3.0, hiss).samples().into(), 3, RATE)
            .unwrap()
            .save(&path, encoding)
            .unwrap();
        let (loaded, stream) = (Sound::load(&path).unwrap(), SoundStream::open(&path).unwrap());
        let mut recording = Recording::new(3, RATE).unwrap();
        loaded.samples().chunks(3 * 7001).for_each(|block| recording.push(block).unwrap());
        assert!(recording.push(&[0.0]).is_err() && recording.frames() == 48_000);
        assert!(answers(&stream) == answers(&loaded) && answers(&recording) == answers(&loaded));
        assert_eq!((stream.warning(), loaded.warning()), (None, None));
    }
}

#[test]
fn a_sound_that_is_too_long_is_refused_at_once_but_streams() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("long.wav");
    let header = b"RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data\xff\xff\xff\xff";
    std::fs::write(&path, header).unwrap();
    // A hole, which takes no room on disk.
    std::fs::File::options().write(true).open(&path).unwrap().set_len(44 + (2 << 30)).unwrap();
    let said = Sound::load(&path).unwrap_err().to_string();
    assert!(said.contains("long.wav") && said.contains("SoundStream"), "{said}");
    assert_eq!(SoundStream::open(&path).unwrap().frames(), 2 << 30);
}

#[test]
fn rows_sort_by_brightness_and_alpha_is_left_alone() {
    let image =
        Image::new(vec![200u8, 0, 100, 0, 0, 255, 51, 255, 255, 9, 255, 9], 2, 3, 2).unwrap();
    let sorted = image.gather(&image.windows(1, 1).sort_by(&image, |row| row.brightness()));
    let bytes = |image: &Image| {
        image.levels().iter().map(|x| (x * 255.0).round() as u8).collect::<Vec<_>>()
    };
    assert_eq!(bytes(&sorted), [0, 255, 51, 255, 200, 0, 100, 0, 255, 9, 255, 9]);
    assert_eq!(bytes(&sorted.along(Role::X).reverse().gain(0.0))[..6], [0, 255, 0, 255, 0, 0]);
    assert_eq!(bytes(&image.along(Role::X).reverse())[..4], [100, 0, 200, 0]);

    let stripes =
        Image::new((0..128).map(|n| f32::from(n % 8 < 4) - 0.5).collect::<Vec<_>>(), 64, 2, 1)
            .unwrap();
    assert_eq!(stripes.segment(&Region::of(Role::Y, 1..2)).pitch(), Some(0.125));
}

#[test]
fn pictures_come_back_from_png_exactly_and_from_jpeg_closely() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |image: &Image, name: &str| {
        image.save(folder.path().join(name)).unwrap();
        std::fs::rename(folder.path().join(name), folder.path().join("no extension")).unwrap();
        Image::load(folder.path().join("no extension")).unwrap()
    };
    for channels in 1..=4 {
        let ramp =
            (0..16 * 8 * channels).map(|n| (n / channels % 16 * 8 + n % channels * 20) as u8);
        let deep = Image::new(
            ramp.clone().map(|x| u16::from(x) * 251).collect::<Vec<_>>(),
            16,
            8,
            channels,
        )
        .unwrap();
        let plain = Image::new(ramp.collect::<Vec<_>>(), 16, 8, channels).unwrap();
        assert!(saved(&plain, "a.PNG") == plain && saved(&deep, "a.png") == deep);
        let colours = plain.segment(&Region::of(Role::Channel, 0..(channels - 1) | 1));
        assert!(distance(&saved(&plain, "a.jpg").levels(), &colours.levels()) < 0.03);
    }
}

#[test]
fn a_bad_picture_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let (path, wide) =
        (folder.path().join("odd.png"), Image::new(vec![0u8; 20_000], 20_000, 1, 1).unwrap());
    let refusal = || Image::load(&path).unwrap_err().to_string();
    assert!(refusal().contains("odd.png") && wide.save(folder.path().join("a.gif")).is_err());
    wide.save(&path).unwrap();
    assert!(refusal().contains("limit"), "{}", refusal());
    std::fs::write(&path, "words").unwrap();
    assert!(refusal().contains("not a PNG or JPEG"));
}

#[test]
fn extensible_24_bit_samples_are_found_at_either_end_of_four_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("padded.wav");
    let header: &[u8] =
        b"RIFF\x44\0\0\0WAVEfmt \x28\0\0\0\xfe\xff\x01\0\x40\x1f\0\0\0\x7d\0\0\x04\0\x20\0\
        \x16\0\x18\0\x04\0\0\0\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71data\x08\0\0\0";
    for shift in [0, 8] {
        let samples = [0xff_ffffu32, 0x40_0000].map(|sample| (sample << shift).to_le_bytes());
        std::fs::write(&path, [header, samples.as_flattened()].concat()).unwrap();
        assert_eq!(Sound::load(&path).unwrap().samples(), [-(-23f32).exp2(), 0.5]);
    }
}
