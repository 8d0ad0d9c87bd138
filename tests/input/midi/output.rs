use std::time::{Duration, Instant};

use triveni::Subsystems;

use super::*;

fn timed(list: &[(u64, &str)]) -> Vec<(u64, MidiMessage)> {
    list.iter()
        .flat_map(|&(at, bytes)| parse(&hex(bytes)).into_iter().map(move |it| (at, it)))
        .collect()
}

#[test]
fn each_message_carries_its_task_s_sample() {
    let (mut engine, _) = piece(|| {
        let out = MidiOut::open("synth").channel(2);
        at(101, move || {
            out.controller(7, 2.0);
            out.fine_controller(1, 0.5);
            out.bend(-1.0);
            out.bend(1.0);
            out.pressure(0.0);
            out.program(3);
            out.sysex(&[0xF0, 1, 0xF7]);
            out.sysex(&[1]);
            out.note(note("C4"), 0.0, samples(50));
        });
    });
    step(&mut engine, 480);
    let first = "B1 07 7F 01 40 21 00 E1 00 00 7F 7F D1 00 C1 03 F0 01 F7 F0 01 F7 91 3C 01";
    assert_eq!(sent(&mut engine), timed(&[(101, first), (151, "81 3C 40")]));
}

#[test]
fn a_repeated_note_is_not_cut_by_the_last_and_a_cancelled_one_still_ends() {
    let (mut engine, _) = piece(|| {
        let out = MidiOut::open("synth");
        let phrase = async move {
            for length in [100, 150, 100] {
                out.note(midi(60), 1.0, samples(length));
                SampleDelay(100).await;
            }
        };
        spawn(AUDIO, timeout(samples(210), scope(phrase)));
    });
    step(&mut engine, 480);
    let again = "80 3C 40 90 3C 7F";
    assert_eq!(
        sent(&mut engine),
        timed(&[(0, "90 3C 7F"), (100, again), (200, again), (300, "80 3C 40")])
    );
}

#[test]
fn what_midi_cannot_say_is_refused() {
    let (_engine, out) = piece(|| MidiOut::open("synth"));
    let program =
        "cannot send the MIDI message \"channel 1 program 128\": its numbers are 0 to 127";
    assert_eq!(refusal(|| out.program(128)), program);
    assert!(refusal(|| out.sysex(&[1, 0x90])).ends_with("its numbers are 0 to 127"));
    assert_eq!(
        refusal(|| out.note_on(midi(128), 1.0)),
        "MIDI has keys 0 to 127, so it cannot play 128"
    );
}

#[test]
fn notes_leave_within_a_millisecond_of_being_heard_for_an_hour_on_a_fast_clock() {
    const BLOCK: u64 = 1024;
    // A low rate keeps the hour short. The drift is the same: 0.9 s by the end.
    let engine = start(mono().rate(8000), || {
        let out = MidiOut::open("synth");
        spawn(AUDIO, metro(beats(1.0), move |_| out.note_on(midi(60), 1.0)));
    });
    let Subsystems { mut audio, monitor, .. } = engine.split();
    let (began, mut departures) = (Instant::now(), monitor.departures());
    let wall = |sample: u64| began + Duration::from_secs_f64(sample as f64 / 8002.0);
    let heard = |sample: u64| wall(sample + 2 * BLOCK);
    let (mut count, mut worst) = (0, Duration::ZERO);
    for sample in (0..8002 * 3600).step_by(BLOCK as usize) {
        let jitter = Duration::from_micros(sample * 7919 % 401);
        audio.process(&mut [0.0; BLOCK as usize], heard(sample) + jitter);
        for outgoing in monitor.outgoing() {
            if let Outgoing::Timed(request, time) = outgoing {
                departures.add(request, time);
            }
        }
        let now = wall(sample);
        let due = departures.time_until_due(now).map(|wait| now + wait);
        if let Some(leaves) = due.filter(|&due| due < wall(sample + BLOCK)) {
            assert!(matches!(departures.take_due(leaves), Some(Request::Midi(_))));
            let ideal = heard(count * 4000);
            (count, worst) = (count + 1, worst.max(leaves.max(ideal) - leaves.min(ideal)));
        }
    }
    assert!(count > 7200 && worst < Duration::from_millis(1), "{count} notes, {worst:?}");
}
