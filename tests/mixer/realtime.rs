//! The audio thread stays away from the system allocator.

#[path = "../common/counting.rs"]
mod counting;

use triveni::Subsystems;

use crate::*;

#[test]
fn an_audio_task_builds_changes_meters_and_drops_a_mixer_without_it() {
    let (mut engine, level) = (Engine::new(Settings::default()).unwrap(), Latest::new(0.0));
    let noted = level.clone();
    let task = async move {
        let all = Mastering::new().eq([1.0; 10]).width(1.2).reverb(0.1, ms(200.0));
        let mixer = Mixer::new().mastered(all.multiband([(-20.0, 2.0); 3]).drive(12.0));
        let (lead, kick, hall) =
            (mixer.channel("lead"), mixer.channel("kick"), mixer.return_bus("hall"));
        let meter = mixer.meter();
        lead.play(noise() >> secs(1.0));
        kick.play((impulse(4.0) >> secs(1.0)).limit(0.0));
        mixer.store("first");
        for _ in 0..2 {
            ms(200.0).await;
            meter.reset();
            lead.send(&hall, 0.5);
            let inserts =
                [lead.insert(|x| x.linear_eq([-1.0; 10])), lead.duck(&kick, Ducking::by(6.0))];
            mixer.param("master/eq/1000").unwrap().set(6.0);
            mixer.recall("first", ms(100.0)).unwrap();
            ms(300.0).await;
            inserts.iter().for_each(MixerInsert::remove);
        }
        noted.set(meter.read().momentary);
    };
    engine.enter(|| spawn(AUDIO, task));
    let Subsystems { mut audio, monitor, .. } = engine.split();
    let calls = counting::system_calls(&mut audio, counting::quanta(2000));
    let stats = monitor.stats();
    assert_eq!((calls, stats.audio_heap_calls, stats.panics, stats.nodes), (0, 0, 0, 0));
    assert!((-30.0..0.0).contains(&level.get()));
}
