//! The piece's musical time, as a plugin is told it.

use clack_host::events::EventFlags;
use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::prelude::EventHeader;
use triveni_vruta::{DomainContext, bar, bars, beat, beats, tempo};

/// So small a part of a bar or a beat that neither a ramp nor swing bends it.
const SLIVER: f64 = 1e-7;

/// The transport at `sample`, which is in the quantum that is being rendered.
pub fn at(sample: u64) -> TransportEvent {
    DomainContext::current("a plugin", |here| {
        let rate = f64::from(here.runtime().config().rate);
        let (tempo, beat_here) = (tempo(), beat());
        let beat = beat_here + (sample as f64 - here.sample() as f64) / rate * tempo / 60.0;
        let length = bars(SLIVER).samples(here, 0.0) / beats(SLIVER).samples(here, 0.0);
        // The piece keeps only a bar's length, so 6/8 is told as 3/4.
        let sixty_fourths = ((length * 16.0).round() as u32).clamp(1, u16::MAX.into());
        let halvings = sixty_fourths.trailing_zeros().min(4);
        let length = f64::from(sixty_fourths) / 16.0;
        let bar = bar() + (beat - beat_here) / length;
        let number = (bar + 1e-9).floor();
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: TransportFlags::HAS_TEMPO
                | TransportFlags::HAS_BEATS_TIMELINE
                | TransportFlags::HAS_SECONDS_TIMELINE
                | TransportFlags::HAS_TIME_SIGNATURE
                | TransportFlags::IS_PLAYING,
            song_pos_beats: beat.into(),
            song_pos_seconds: (sample as f64 / rate).into(),
            tempo,
            tempo_inc: 0.0,
            loop_start_beats: Default::default(),
            loop_end_beats: Default::default(),
            loop_start_seconds: Default::default(),
            loop_end_seconds: Default::default(),
            bar_start: (beat - (bar - number) * length).into(),
            bar_number: number as i32,
            time_signature_numerator: (sixty_fourths >> halvings) as u16,
            time_signature_denominator: 64 >> halvings,
        }
    })
}
