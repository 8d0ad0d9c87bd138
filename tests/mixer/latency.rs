//! Delay compensation: a path with latency nulls against one without.

use proptest::prelude::*;

use crate::*;

const FRAMES: usize = 3000;

/// Builds a mixer with slow effects, and again with instant ones. The first must be the second, later.
#[track_caller]
fn assert_only_later(latency: usize, build: impl Fn(&Mixer, &dyn Fn(u64) -> Slow)) {
    assert_eq!(lateness(build), latency);
}

#[track_caller]
fn lateness(build: impl Fn(&Mixer, &dyn Fn(u64) -> Slow)) -> usize {
    let mut latency = 0;
    let prompt = sides(FRAMES, || build(&Mixer::new(), &|_| slow(0)));
    let late = sides(FRAMES + 8000, || {
        let mixer = Mixer::new();
        build(&mixer, &slow);
        latency = mixer.latency() as usize;
    });
    for (prompt, late) in prompt.iter().zip(&late) {
        let left = prompt.iter().zip(&late[latency..]).map(|(a, b)| a - b).collect::<Vec<_>>();
        assert!(peak(prompt) > 0.01 && peak(&late[..latency]) == 0.0);
        assert!(peak(&left) <= 1e-6 * peak(prompt), "{} is left", peak(&left));
    }
    latency
}

#[test]
fn a_slow_channel_nulls_exactly_against_an_inverted_plain_one() {
    for latency in [1, 63, 64, 1000, 5001] {
        let [left, right] = sides(FRAMES + 6000, || {
            let (mixer, source) = (Mixer::new(), hiss(FRAMES).run());
            mixer.channel("plain").play(-dc(&source));
            mixer.channel("slow").play(&source);
            mixer.channel("slow").insert(|x| x >> slow(latency));
            assert_eq!(mixer.latency(), latency);
        });
        assert_eq!([peak(&left), peak(&right)], [0.0; 2]);
    }
}

#[test]
fn the_flat_equaliser_and_the_idle_limiter_null_too() {
    let [left, _] = sides(20_000, || {
        let mixer = Mixer::new();
        mixer.channel("plain").play(-hiss(12_000) * 0.5);
        mixer.channel("slow").play(hiss(12_000) * 0.5);
        mixer.channel("slow").insert(|x| x.linear_eq([0.0; 10]).limit(-1.0));
    });
    println!("left over: {} dB", to_db(peak(&left) / 0.25));
    assert!(to_db(peak(&left) / 0.25) < -110.0);
}

#[test]
fn sources_of_different_latencies_meet_in_one_channel() {
    assert_only_later(700 + 30, |mixer, slow| {
        let lead = mixer.channel("lead");
        lead.play(hiss(2000) >> slow(700));
        lead.play(saw(300.0) >> slow(123));
        sine(1000.0).to(&lead).play();
        lead.insert(|x| x.tanh() >> slow(30));
        mixer.channel("other").play(hiss(2000));
    });
}

#[test]
fn sends_and_returns_are_in_step() {
    assert_only_later(300 + 500 + 70 + 11, |mixer, slow| {
        let (a, b) = (mixer.channel("a"), mixer.channel("b"));
        let (first, second) = (mixer.return_bus("first"), mixer.return_bus("second"));
        a.play(hiss(2000));
        b.play(saw(300.0));
        a.send(&first, 0.5);
        b.send_pre_fader(&first, 0.7);
        b.send(&second, 0.2);
        first.send(&second, 0.3);
        for (strip, latency) in [(a, 300), (first, 500), (second, 70), (mixer.master(), 11)] {
            strip.insert(|x| x >> slow(latency));
        }
    });
}

#[test]
fn a_key_waits_for_its_sound_and_a_sound_for_its_key() {
    for (key, sound) in [(900, 0), (0, 900), (250, 900), (900, 250)] {
        assert_only_later(900 + 40, |mixer, slow| {
            let (pad, kick) = (mixer.channel("pad"), mixer.channel("kick"));
            pad.play(hiss(2500));
            kick.play(impulse(50.0));
            kick.insert(|x| x >> slow(key));
            pad.insert(|x| x >> slow(sound));
            pad.duck(&kick, Ducking::by(20.0).attack(ms(0.0)).release(ms(3.0)));
            pad.insert_keyed(&kick, |x, key| (x + key * 0.5) >> slow(40));
        });
    }
}

#[test]
fn a_move_of_a_fader_meets_the_sound_that_was_played_with_it() {
    assert_only_later(1000 + 200, |mixer, slow| {
        let (lead, hall) = (mixer.channel("lead"), mixer.return_bus("hall"));
        lead.play(hiss(2900));
        lead.insert(|x| x >> slow(1000));
        hall.insert(|x| x >> slow(200));
        let (send, master) = (lead.send(&hall, 0.5), mixer.master());
        at(333, move || {
            lead.gain().set(0.25);
            lead.pan().ramp(0.8, ms(10.0));
            send.set(1.0);
            at(1500, move || master.gain().set(0.5));
            at(2100, move || lead.mute().set(1.0));
        });
    });
}

#[test]
fn inserts_that_come_change_fail_and_go_are_followed() {
    let (mut engine, effect) = (start(stereo(), || ()), slow(100));
    let (mixer, lead) = engine.enter(|| {
        let (mixer, source) = (Mixer::new(), noise().run());
        mixer.channel("plain").play(-dc(&source));
        mixer.channel("lead").play(&source);
        (mixer.clone(), mixer.channel("lead"))
    });
    let mut settles_at = |latency| {
        step(&mut engine, 2 * 12_000);
        assert_eq!((mixer.latency(), peak(&step(&mut engine, 2000))), (latency, 0.0));
    };
    settles_at(0);
    let first = lead.insert(|x| x >> effect.clone());
    settles_at(100);
    effect.0.store(5000, Relaxed);
    settles_at(5000);
    let poison = lead.param("poison", 1.0);
    lead.insert(|x| (x >> slow(64)) / &poison);
    settles_at(5064);
    poison.set(0.0);
    settles_at(5000);
    first.remove();
    settles_at(0);
    assert!(log(&mut engine).contains("NaN"));
}

#[test]
fn a_longer_wait_leaves_no_gap_or_click_in_a_channel_that_waits_already() {
    let [left, _] = sides(9000, || {
        let mixer = Mixer::new();
        mixer.channel("lead").play(sine(50.0));
        mixer.channel("slow").insert(|x| x >> slow(1000));
        at(5000, move || drop(mixer.channel("slow").insert(|x| x >> slow(200))));
    });
    assert!(largest_step(&left) < 0.012);
    assert_close(left[1200 + 7 * 960 + 240], 1.0, 1e-4);
}

#[test]
fn a_wait_that_outgrows_its_line_does_not_click() {
    for (first, more) in [(126, 4352), (3850, 900), (4000, 5000), (126, 3900)] {
        let [left, _] = sides(20_000, || {
            let mixer = Mixer::new();
            mixer.channel("lead").play(envelope([(ms(10.0), 1.0), (secs(1.0), 1.0)]));
            mixer.channel("slow").late_input(first);
            at(10_000, move || drop(mixer.channel("slow").late_input(first + more)));
        });
        assert!(largest_step(&left) < 2.01 / 240.0, "{first}: {}", largest_step(&left));
        assert_eq!([left[9999], left[19_999]], [1.0; 2]);
    }
}

#[test]
fn too_much_latency_is_named_once() {
    let mut engine = start(stereo(), || {
        let mixer = Mixer::new();
        mixer.channel("far").late_input(u64::MAX);
        mixer.channel("near").play(1.0);
    });
    step(&mut engine, 200);
    assert_eq!(log(&mut engine).matches("262143 samples of latency").count(), 1);
}

#[test]
fn the_samples_are_the_same_at_any_block_size() {
    let [first, rest @ ..] = [20_000, 2, 74].map(|block| {
        let mut engine = start(stereo().seed(1), || {
            let mixer = Mixer::new().mastered(Mastering::new().eq([3.0; 10]).drive(9.0));
            let lead = mixer.channel("lead");
            lead.play(noise());
            at(777, move || drop(lead.insert(|x| x.limit(-6.0))));
            at(5555, move || mixer.param("master/eq/500").unwrap().ramp(-9.0, ms(30.0)));
        });
        let mut output = vec![0.0; 20_000];
        output.chunks_mut(block).for_each(|part| engine.process(part));
        output
    });
    assert!(peak(&first) > 0.3 && rest.iter().all(|other| *other == first));
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Strips 0 to 2 are channels, and 3 to 5 returns. Links go upwards, so there is no loop.
    #[test]
    fn any_mixer_is_only_later(steps in prop::collection::vec((0..4, 0..6usize, 0..6usize, 0..500u64), 1..14)) {
        lateness(|mixer, slow| {
            let strips = ["a", "b", "c"].map(|name| mixer.channel(name));
            let strips = [strips, ["x", "y", "z"].map(|name| mixer.return_bus(name))].concat();
            strips[0].play(hiss(2000));
            for &(action, one, other, latency) in &steps {
                let (low, high) = (one.min(other), one.max(other));
                match action {
                    0 => drop(strips[one].play(saw(latency as f32 + 100.0) >> slow(latency))),
                    1 if low < high && high > 2 => drop(strips[low].send(&strips[high], 0.5)),
                    2 if low < high => drop(strips[high].insert_keyed(&strips[low], |x, key| x + key * 0.5)),
                    _ => drop(strips[one].insert(|x| x >> slow(latency))),
                }
            }
        });
    }
}

#[cfg(all(feature = "plugins", target_os = "linux"))]
#[test]
fn a_plugin_that_takes_on_a_latency_while_it_plays_is_waited_for() {
    let folder = tempfile::tempdir().unwrap();
    let examples = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let file = folder.path().join("Probes.clap");
    std::fs::copy(examples.join("libprobe_plugin.so"), &file).expect("the examples are built");
    let mut engine = start(stereo(), || ());
    let (mixer, probe) = engine.enter(|| {
        let (mixer, source) = (Mixer::new(), noise().run());
        let probe = Plugin::load(&format!("{}#Probe", file.display())).unwrap();
        mixer.channel("plain").play(-dc(&source));
        mixer.channel("lead").play(&source);
        mixer.channel("lead").insert(|x| x >> &probe);
        (mixer, probe)
    });
    for latency in [100, 37] {
        probe.param("Latency").set(latency as f32);
        assert!(peak(&step(&mut engine, 2 * 9600)) > 0.1);
        assert_eq!((mixer.latency(), peak(&step(&mut engine, 2000))), (latency, 0.0));
    }
}
