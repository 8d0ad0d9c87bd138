//! A song keeps the audio thread from the system allocator.

#[path = "../common/counting.rs"]
mod counting;

use counting::{quanta, system_calls};
use triveni::Subsystems;

use crate::*;

#[test]
fn starting_playing_following_and_dropping_a_song_never_call_it() {
    for format in files::FORMATS {
        let song = song(&effects::showcase(format).0);
        let (mut engine, notes) = (Engine::new(Settings::default()).unwrap(), Latest::new(0));
        let counted = notes.clone();
        engine.enter(|| {
            spawn(AUDIO, async move {
                let mut playing = song.leading().play();
                drop(song);
                while playing.next_note().await.is_some() {
                    counted.set(counted.get() + 1);
                }
            })
        });
        let Subsystems { mut audio, monitor, .. } = engine.split();
        let mut at_least = quanta(100);
        let calls = system_calls(&mut audio, || {
            at_least() || monitor.stats().tasks + monitor.stats().nodes > 0
        });
        assert_eq!((calls, monitor.stats().audio_heap_calls, monitor.stats().panics), (0, 0, 0));
        assert!(notes.get() > 30);
    }
}
