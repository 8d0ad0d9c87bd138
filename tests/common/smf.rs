//! Standard MIDI files, built byte by byte.

pub const END: &[u8] = &[0xff, 0x2f, 0];

/// A track of events, each after so many ticks.
pub fn track(events: &[(u32, &[u8])]) -> Vec<u8> {
    let delta = |ticks: u32| {
        let high = [21, 14, 7].into_iter().filter(move |&shift| ticks >> shift > 0);
        high.map(move |shift| (ticks >> shift) as u8 | 0x80).chain([ticks as u8 & 0x7f])
    };
    let bytes: Vec<_> =
        events.iter().flat_map(|&(ticks, event)| delta(ticks).chain(event.to_vec())).collect();
    chunk(b"MTrk", &bytes)
}

pub fn chunk(kind: &[u8; 4], bytes: &[u8]) -> Vec<u8> {
    [kind, &(bytes.len() as u32).to_be_bytes(), bytes].concat()
}

/// A file whose `division` is ticks to the beat, or SMPTE's two bytes.
pub fn smf(format: u16, division: u16, tracks: &[Vec<u8>]) -> Vec<u8> {
    let header = [format, tracks.len() as u16, division].map(u16::to_be_bytes).concat();
    [chunk(b"MThd", &header), tracks.concat()].concat()
}
