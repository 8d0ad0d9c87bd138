//! Setting and reading tempo, metre and swing.
//!
//! The audio domain decides where each change falls, and tells the others. Every domain keeps its
//! own copy of the map, so that reading it needs no synchronisation.

use std::ops::RangeInclusive;

use super::span::Length;
use super::tempo::{Change, Glide, Measure, TempoMap};
use super::{Beat, Span, secs};
use crate::context::DomainContext;
use crate::domain::AUDIO;
use crate::mail::Address;
use crate::runtime::Runtime;

const BPM: RangeInclusive<f64> = 0.001..=100_000.0;

/// Sets the tempo, in beats per minute, from this instant on. It is 120 until set. Waits in beats
/// and bars that are pending move with it.
///
/// # Panics
/// If `bpm` is not between 0.001 and 100,000.
#[track_caller]
pub fn set_tempo(bpm: f64) {
    ramp_tempo(bpm, secs(0.0));
}

/// Changes the tempo evenly with time, to reach `bpm` after `span`. A later change takes over from
/// wherever the ramp has got to.
///
/// # Panics
/// If `bpm` is not between 0.001 and 100,000, or the span is infinite.
#[track_caller]
pub fn ramp_tempo(bpm: f64, span: Span) {
    assert!(BPM.contains(&bpm), "a tempo must be between 0.001 and 100000 bpm, not {bpm}");
    assert!(span.0.amount().is_finite(), "a ramp of tempo cannot take {span:?}");
    change(move |map, audio| {
        let glide = match span.0 {
            Length::Seconds(_) => Glide::Samples(span.samples(audio, 0.0)),
            Length::Music(measure, amount) => {
                let end = map.beat_of(measure, map.position(measure, audio.beat()).plus(amount));
                Glide::Beats(end.since(audio.beat()).max(0.0))
            }
        };
        map.plan_tempo(audio.instant(), audio.beat(), bpm, glide)
    });
}

/// Sets the time signature from the next bar line, or from this one if it is now. It is 4/4 until
/// set. A beat is always a quarter note, so a bar of 7/8 is three and a half beats.
///
/// # Panics
/// Unless both numbers are from 1 to 1,024.
#[track_caller]
pub fn set_metre(count: u32, note: u32) {
    let is_possible = [count, note].iter().all(|number| (1..=1024).contains(number));
    assert!(is_possible, "a metre's numbers must be from 1 to 1024, not {count}/{note}");
    let length = 4.0 * f64::from(count) / f64::from(note);
    change(move |map, audio| map.plan_metre(audio.beat(), audio.sample(), length));
}

/// Swings pairs of notes of length `note`, from the next pair on: the first of each takes `share` of
/// the pair's time. 0.5 is straight, and 2/3 is a triplet feel. All that counts in beats follows it.
/// Pairs begin anew in each bar, and a note left over at its end is straight.
///
/// # Panics
/// Unless `note` is a finite span of beats above zero, and `share` is from 0.05 to 0.95.
#[track_caller]
pub fn set_swing(note: Span, share: f64) {
    assert!((0.05..=0.95).contains(&share), "swing must be from 0.05 to 0.95, not {share}");
    let pair = match note.0 {
        Length::Music(Measure::Beats, beats) if beats.is_normal() => 2.0 * beats,
        _ => panic!("swing needs a note's length in beats, such as beats(0.5), not {note:?}"),
    };
    change(move |map, audio| map.plan_swing(audio.beat(), audio.sample(), pair, share));
}

#[track_caller]
fn change(plan: impl FnOnce(&TempoMap, &DomainContext) -> Change + Send + 'static) {
    Address::of_tasks(Runtime::current("musical time"), AUDIO.tasks()).edit(move |audio| {
        let change = plan(&audio.tempo.borrow(), audio);
        let apply =
            move |here: &DomainContext| here.tempo.borrow_mut().apply(change, here.instant());
        apply(audio);
        audio.runtime().lodging().note_tempo(&audio.tempo.borrow());
        audio.tell_others(apply);
    });
}

/// The tempo at this instant, in beats per minute.
#[track_caller]
pub fn tempo() -> f64 {
    DomainContext::current("tempo()", |here| here.tempo.borrow().bpm_at(here.instant()))
}

/// How many beats have passed since the piece began.
#[track_caller]
pub fn beat() -> f64 {
    DomainContext::current("beat()", |here| here.beat().since(Beat::ZERO))
}

/// How many bars have passed since the piece began.
#[track_caller]
pub fn bar() -> f64 {
    DomainContext::current("bar()", |here| {
        here.tempo.borrow().position(Measure::Bars, here.beat()).since(Beat::ZERO)
    })
}
