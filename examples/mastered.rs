//! A mixed and mastered piece: five channels, a hall and an echo, ducking, scenes and a meter.
//!
//! Try `--render mastered.flac --seconds 80 --loudness -16`.
use triveni::prelude::*;

triveni::sketch!(compose);

/// The degrees of the scale that the harmony moves through, two bars each.
const ROOTS: [i32; 4] = [0, -2, -4, -1];

fn compose() {
    set_tempo(112.0);
    let mixer = Mixer::new().mastered(
        Mastering::new()
            .eq([-3.0, 0.5, 0.0, -1.5, -0.5, 0.0, 0.5, 1.5, 2.0, 1.0])
            .width(1.2)
            .reverb(0.05, secs(1.1))
            .multiband([(-16.0, 3.0), (-22.0, 2.0), (-26.0, 2.0)])
            .drive(7.0),
    );
    let [kick, hats, bass, pad, bells] =
        ["kick", "hats", "bass", "pad", "bells"].map(|name| mixer.channel(name));
    let (hall, echo) = (mixer.return_bus("hall"), mixer.return_bus("echo"));

    hall.insert(|x| x.highpass(220.0, 0.7).reverb(secs(4.5), 0.45, 0.9));
    echo.insert(|x| {
        let times = channels([beats(0.75), beats(0.5)]);
        x.delay(&times).feedback(|y| y.delay(&times).bandpass(1400.0, 0.5) * 0.55)
    });
    echo.send(&hall, 0.4);
    hats.send(&hall, 0.1);
    pad.send(&hall, 0.5);
    bells.send(&hall, 0.45);
    let repeats = bells.send(&echo, 0.5);
    hats.pan().set(0.25);

    // This equaliser is 91 ms late. The other channels wait for it, and so does the key that ducks it.
    let cutoff = pad.param("cutoff", 700.0);
    pad.insert(|x| x.linear_eq([-24.0, -18.0, -6.0, -2.0, 0.0, 0.0, 1.0, 2.0, 0.0, -3.0]));
    pad.insert(|x| x.lowpass(&cutoff, 0.9));
    pad.duck(&kick, Ducking::by(9.0).release(ms(140.0)));
    bass.duck(&kick, Ducking::by(12.0).release(ms(60.0)));
    hall.duck(&kick, Ducking::by(4.0));

    // Each scene is made by setting the desk, and storing it.
    for (scene, level, drums, low, hz, echoes) in [
        ("full", 0.0, 1.0, 1.0, 5000.0, 0.35),
        ("pulse", -3.5, 0.8, 1.0, 1300.0, 0.25),
        ("mist", -3.0, 0.0, 0.0, 1800.0, 0.7),
    ] {
        mixer.master().gain().set(db(level));
        kick.gain().set(drums);
        hats.gain().set(drums * drums);
        bass.gain().set(low);
        cutoff.set(hz);
        repeats.set(echoes);
        mixer.store(scene);
    }

    spawn(AUDIO, drums(kick, hats));
    spawn(AUDIO, bass_line(bass));
    spawn(AUDIO, chords(pad));
    spawn(AUDIO, melody(bells));
    spawn(AUDIO, conduct(mixer));
}

async fn conduct(mixer: Mixer) -> Result<()> {
    let meter = mixer.meter();
    let form = [("mist", 2.0, 4.0), ("pulse", 1.0, 4.0), ("full", 2.0, 8.0)];
    for (scene, fade, length) in form.into_iter().cycle() {
        mixer.recall(scene, bars(fade))?;
        bars(length).await;
        let Loudness { short_term, true_peak, correlation, .. } = meter.read();
        say!("{scene}: {short_term:.1} LUFS, {true_peak:.1} dBTP, correlation {correlation:.2}");
    }
    Ok(())
}

/// Up at once, and dying away.
fn struck(height: f32, length: Span) -> Signal {
    curved_envelope([(ms(2.0), height, 0.0), (length, 0.0, -5.0)])
}

async fn drums(kick: MixerStrip, hats: MixerStrip) {
    for step in (0..16).cycle() {
        if step % 4 == 0 {
            let hz = curved_envelope([(ms(0.0), 190.0, 0.0), (ms(90.0), 49.0, -5.0)]);
            kick.play((sine(hz) * struck(0.7, ms(330.0))).tanh());
        }
        if step % 8 == 4 {
            hats.play(noise().bandpass(1700.0, 1.1) * struck(0.4, ms(170.0)));
        }
        let (height, length) =
            if step % 4 == 2 { (0.12, 160.0) } else { (random(0.02..0.07), 45.0) };
        hats.play(
            (noise().highpass(7500.0, 0.8) * struck(height, ms(length))).pan(random(-0.5..0.5)),
        );
        beats(0.25).await;
    }
}

async fn bass_line(bass: MixerStrip) {
    let key = Scale::DORIAN.on(note("D2"));
    for root in ROOTS.into_iter().cycle() {
        for is_hit in euclid(random(7..12), 16).cycle().take(32) {
            if is_hit {
                let hz = key.degree(root + [0, 0, 0, 0, 4, 7][random(0..6)]).hz();
                let pluck = struck(1.0, ms(380.0));
                let edge = saw(hz).ladder(&pluck * random(500.0..1400.0) + 130.0, 0.4);
                bass.play((edge + sine(hz) * 0.5) * pluck * 0.33);
            }
            beats(0.25).await;
        }
    }
}

async fn chords(pad: MixerStrip) {
    let key = Scale::DORIAN.on(note("D4"));
    for root in ROOTS.into_iter().cycle() {
        for note in key.chord(root, 4) {
            let swell = envelope([(beats(1.0), 0.05), (beats(6.5), 0.04), (beats(2.0), 0.0)]);
            let detuned = |cents: f32| saw(note.hz() * (cents / 1200.0).exp2());
            let middle = detuned(0.0) * 0.8;
            let sides = channels([detuned(random(4.0..9.0)), detuned(random(-9.0..-4.0))]);
            pad.play((sides + middle) * swell);
        }
        bars(2.0).await;
    }
}

/// A phrase over the notes of each chord, of which one note changes each time round.
async fn melody(bells: MixerStrip) {
    let (key, steps) = (Scale::DORIAN.on(note("D5")), [0, 2, 4, 6, 7, 9]);
    let mut phrase = [0; 7].map(|_| steps[random(0..6)]);
    for root in ROOTS.into_iter().cycle() {
        let mut degrees = phrase.into_iter().cycle();
        for is_hit in euclid(7, 16) {
            if let Some(degree) = is_hit.then(|| degrees.next()).flatten() {
                let hz = key.degree(root + degree).hz();
                let tone = pm_sine(hz, sine(hz * 4.0) * struck(random(0.6..1.8), ms(350.0)));
                bells.play((tone * struck(0.17, secs(1.6))).pan(random(-0.6..0.6)));
            }
            beats(0.5).await;
        }
        phrase[random(0..7)] = steps[random(0..6)];
    }
}
