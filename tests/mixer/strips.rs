//! Faders, switches, sends, inserts and ducking.

use crate::*;

#[test]
fn a_mixer_at_rest_changes_no_bit_and_ends_with_its_voices() {
    let voice = || (saw(220.0) >> ms(150.0)).pan(0.3) * 0.5;
    let plain = render_with(stereo(), 20_000, || drop(voice().play()));
    let mut engine = start(stereo(), || {
        let mixer = Mixer::new();
        let (lead, hall) = (mixer.channel("lead"), mixer.return_bus("hall"));
        lead.send(&hall, 0.0);
        lead.duck(&mixer.channel("kick"), Ducking::by(6.0));
        voice().to(&lead).play();
    });
    assert_eq!(step(&mut engine, 20_000), plain);
    assert!(engine.is_finished());
}

#[test]
fn a_mastered_mixer_rings_out_and_ends() {
    let mut engine = start(stereo(), || {
        let all = Mastering::new().eq([0.0; 10]).width(1.5).reverb(0.3, ms(300.0));
        let mixer = Mixer::new().mastered(all.multiband([(-20.0, 2.0); 3]));
        mixer.channel("slow").insert(|x| x >> slow(500));
        mixer.channel("lead").play((sine(440.0) * 0.3) >> ms(50.0));
    });
    let output = step(&mut engine, 2 * 96_000);
    assert!(peak(&output[2 * 10_000..]) > 1e-3 && peak(&output[2 * 60_000..]) == 0.0);
    assert!(engine.is_finished());
}

#[test]
fn gain_and_pan_land_on_their_samples() {
    let [left, right] = sides(400, || {
        let mixer = Mixer::new();
        let (lead, master) = (mixer.channel("lead"), mixer.master());
        lead.play(0.5);
        let (gain, pan) = (lead.gain().clone(), mixer.param("lead/pan").unwrap());
        at(101, move || gain.set(0.5));
        at(203, move || pan.set(-0.75));
        at(305, move || master.gain().set(2.0));
    });
    let frames = [0, 100, 101, 202, 203, 304, 305];
    assert_eq!(frames.map(|n| left[n]), [0.5, 0.5, 0.25, 0.25, 0.25, 0.25, 0.5]);
    assert_eq!(frames.map(|n| right[n]), [0.5, 0.5, 0.25, 0.25, 0.0625, 0.0625, 0.125]);
}

/// `a` plays 1 and `b` 2. Each sends to a return, which multiplies by 4 or by 16.
fn level_with(switches: &[&str]) -> f32 {
    sides(10, || {
        let mixer = Mixer::new();
        for (name, level, to, boost) in [("a", 1.0, "x", 4.0), ("b", 2.0, "y", 16.0)] {
            let (channel, back) = (mixer.channel(name), mixer.return_bus(to));
            channel.play(level);
            channel.send(&back, 1.0);
            back.insert(|x| x * boost);
        }
        switches.iter().for_each(|name| mixer.param(name).unwrap().set(1.0));
    })[0][9]
}

#[test]
fn mutes_and_solos_leave_the_right_paths_open() {
    for (switches, level) in [
        (&[][..], 39.0),
        (&["a/mute"], 34.0),
        (&["y/mute"], 7.0),
        (&["master/mute"], 0.0),
        (&["a/solo"], 5.0),
        (&["a/solo", "b/solo"], 39.0),
        (&["a/solo", "a/mute"], 0.0),
        (&["y/solo"], 32.0),
        (&["a/solo", "y/solo"], 33.0),
    ] {
        assert_eq!(level_with(switches), level, "{switches:?}");
    }
}

#[test]
fn a_mute_a_new_send_and_a_removed_insert_do_not_click() {
    let [left, _] = sides(4000, || {
        let mixer = Mixer::new();
        let (lead, hall) = (mixer.channel("lead"), mixer.return_bus("hall"));
        lead.play(1.0);
        let half = lead.insert(|x| x * 0.5);
        let mute = lead.mute().clone();
        at(1000, move || drop(lead.send(&hall, 1.0)));
        at(2000, move || half.remove());
        at(3000, move || mute.set(1.0));
    });
    assert_eq!([999, 1999, 2999, 3241].map(|n| left[n]), [0.5, 1.0, 2.0, 0.0]);
    assert!(largest_step(&left) < 2.01 / 240.0);
}

#[test]
fn inserts_come_in_order_and_sends_before_or_after_the_fader() {
    let [left, right] = sides(10, || {
        let mixer = Mixer::new();
        let lead = mixer.channel("lead");
        let (post, pre) = (mixer.return_bus("post"), mixer.return_bus("pre"));
        lead.play(1.0);
        lead.insert(|x| x + 1.0);
        lead.insert(|x| x * 4.0);
        lead.gain().set(0.5);
        lead.pan().set(-1.0);
        lead.send(&post, 1.0);
        lead.send(&post, 0.25);
        lead.send_pre_fader(&pre, 0.0625);
        pre.send(&post, 0.5);
    });
    assert_eq!([left[0], right[0]], [4.0 + 1.0 + 0.5 + 0.25, 0.5 + 0.25]);
}

#[test]
fn ducking_has_its_depth_and_times_even_by_a_muted_key() {
    for (key, depth) in [(0.5, 12.0), (0.1, 12.0), (0.05, 6.0)] {
        let [left, _] = sides(48_000, || {
            let mixer = Mixer::new();
            let (pad, kick) = (mixer.channel("pad"), mixer.channel("kick"));
            pad.play(1.0);
            pad.duck(&kick, Ducking::by(3.0)).remove();
            pad.duck(&kick, Ducking::by(12.0).attack(ms(0.0)).release(ms(50.0)));
            kick.mute().set(1.0);
            at(1000, move || {
                drop(kick.play(
                    channels([0.0, -key])
                        * envelope([(ms(0.0), 1.0), (ms(100.0), 1.0), (ms(0.0), 0.0)]),
                ))
            });
        });
        assert_eq!(left[999], 1.0);
        assert_close(to_db(left[1000]), -depth, 0.01);
        assert_close(to_db(left[5800 + 2400]), -depth / 1f64.exp(), 0.02);
        assert_close(left[47_999], 1.0, 1e-5);
    }
}

#[test]
fn a_strip_made_in_a_scope_or_on_another_thread_lasts() {
    let mut engine = start(stereo(), || ());
    let mixer = engine.enter(Mixer::new);
    let inner = mixer.clone();
    engine.enter(|| spawn(AUDIO, scope(async move { inner.channel("a").insert(|x| x * 2.0) })));
    step(&mut engine, 2000);
    std::thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| {
                let (a, back) = (mixer.channel("a"), mixer.return_bus("back"));
                a.send(&back, 0.5);
                a.play(1.0);
            });
        }
    });
    assert_eq!(step(&mut engine, 2000)[1999], 12.0);
    assert_eq!(mixer.strips().iter().map(MixerStrip::name).collect::<Vec<_>>(), ["a", "back"]);
}

#[test]
fn a_mixer_can_play_into_another() {
    let output = render(10, || {
        let outer = Mixer::new().channel("band");
        outer.gain().set(0.5);
        Mixer::to(&outer).channel("lead").play(channels([1.0, 0.5]));
    });
    assert_eq!(output[0], 0.375);
}

#[test]
fn mistakes_are_named_and_change_nothing() {
    let [left, _] = sides(10, || {
        let mixer = Mixer::new();
        let (a, b) = (mixer.channel("a"), mixer.channel("b"));
        let (x, y) = (mixer.return_bus("x"), mixer.return_bus("y"));
        a.play(1.0);
        a.send(&x, 1.0);
        x.send(&y, 1.0);
        let (known, duck) = (mixer.params().len(), Ducking::by(6.0));
        for (message, wanted) in [
            (refusal(|| y.send(&x, 1.0)), r#""y" cannot feed or key "x""#),
            (refusal(|| x.send(&x, 1.0)), "loop"),
            (refusal(|| a.duck(&y, duck)), "loop"),
            (refusal(|| a.duck(&mixer.master(), duck)), "loop"),
            (refusal(|| mixer.master().send(&x, 1.0)), "loop"),
            (refusal(|| a.send(&b, 1.0)), r#""b" is a channel"#),
            (refusal(|| b.send(&x, f32::NAN)), "cannot start at NaN"),
            (refusal(|| mixer.channel("x")), r#""x" is a return already"#),
            (refusal(|| mixer.channel("master")), "is the master"),
            (refusal(|| mixer.channel("a/b\x1b")), r#""a/b\u{1b}" cannot name a strip"#),
            (refusal(|| a.insert(|x| channels([&x, &x]))), "one or two channels, not 4"),
            (refusal(|| a.send(&Mixer::new().return_bus("x"), 1.0)), "different mixers"),
        ] {
            assert!(message.contains(wanted), "{message}");
        }
        assert_eq!(mixer.params().len(), known);
        b.duck(&a, duck).remove();
        a.duck(&b, duck);
        let missing = mixer.param("b/gian").unwrap_err().to_string();
        assert!(missing.contains(r#""b/gian"; it has: "b/gain", "b/pan""#), "{missing}");
    });
    assert_eq!(left[0], 3.0);
}

#[test]
fn it_takes_256_strips_and_no_more() {
    let [left, _] = sides(10, || {
        let mixer = Mixer::new();
        (0..256).for_each(|number| drop(mixer.channel(&number.to_string()).play(1.0)));
        assert!(refusal(|| mixer.channel("more")).contains("256"));
    });
    assert_eq!(left[0], 256.0);
}

#[test]
fn a_voice_that_diverges_ends_neither_its_strip_nor_the_mastering() {
    for (fader, insert) in [(1.0, 1.0), (4.0, 1.0), (4.0, 3e32), (1e32, 1.0)] {
        let [left, _] = sides(96_000, || {
            let mixer = Mixer::new().mastered(Mastering::new().eq([0.0; 10]).drive(12.0));
            let lead = mixer.channel("lead");
            let boost = lead.param("boost", insert);
            lead.insert(|x| x * &boost);
            lead.gain().set(fader);
            lead.play(dc(3e38) >> ms(1.0));
            at(10_000, move || {
                boost.set(1.0);
                lead.gain().set(1.0);
                lead.play(sine(1000.0));
            });
        });
        assert!(peak(&left) <= db(-1.0), "{fader} {insert}");
        assert_close(to_db(peak(&left[90_000..])), -1.05, 0.1);
    }
}

#[test]
fn ducking_again_by_the_same_key_replaces_the_first() {
    let [left, _] = sides(6000, || {
        let mixer = Mixer::new();
        let [pad, kick, snare] = ["pad", "kick", "snare"].map(|name| mixer.channel(name));
        for strip in [&pad, &kick, &snare] {
            strip.play(1.0);
        }
        pad.solo().set(1.0);
        pad.insert_keyed(&kick, |x, _| x * db(-1.0));
        pad.duck(&snare, Ducking::by(2.0));
        pad.duck(&kick, Ducking::by(6.0));
        at(3000, move || (0..70).for_each(|_| drop(pad.duck(&kick, Ducking::by(9.0)))));
    });
    assert_close(to_db(left[2999]), -9.0, 0.01);
    assert_close(to_db(left[5999]), -12.0, 0.01);
}

#[test]
fn inserts_that_fail_or_end_give_up_their_places_and_keys() {
    let mut engine = start(stereo(), || ());
    let mixer = engine.enter(Mixer::new);
    let (a, b) = (mixer.channel("a"), mixer.channel("b"));
    let zero = a.param("zero", 0.0);
    a.insert_keyed(&b, |x, key| (x + key + 1.0) / &zero);
    (1..64).for_each(|_| drop(a.insert(|x| x >> ms(10.0))));
    assert!(refusal(|| a.insert(|x| x)).contains("64 inserts"));
    step(&mut engine, 2 * 12_000);
    b.duck(&a, Ducking::by(6.0));
    (0..64).for_each(|_| drop(a.insert(|x| x + 1.0)));
    assert_eq!(step(&mut engine, 2000)[1999], 64.0);
}

#[test]
fn a_refused_source_or_ducking_leaves_no_latency_and_no_depth() {
    render(1, || {
        let mixer = Mixer::new();
        let [pad, kick, snare] = ["pad", "kick", "snare"].map(|name| mixer.channel(name));
        let wide = channels([0.0; 3]).limit(0.0);
        assert!(refusal(|| pad.play(wide)).contains("one or two channels, not 3"));
        assert_eq!(mixer.latency(), 0);

        pad.duck(&kick, Ducking::by(3.0)).remove();
        (0..64).for_each(|_| drop(pad.insert(|x| x * 0.5)));
        let before = mixer.save_state().unwrap();
        for key in [kick, snare] {
            assert!(refusal(|| pad.duck(&key, Ducking::by(9.0))).contains("64 inserts"));
        }
        assert_eq!(mixer.save_state().unwrap(), before);
    });
}
