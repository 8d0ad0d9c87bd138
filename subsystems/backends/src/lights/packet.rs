//! The bytes of Art-Net's ArtDmx packet and of E1.31's data packet.

use triveni_input::lights::DmxFrame;

const OP_DMX: u16 = 0x5000;
const ART_NET_VERSION: u16 = 14;

const SACN_LENGTH: usize = 638;
const VECTOR_ROOT_DATA: u32 = 4;
const VECTOR_DATA_PACKET: u32 = 2;
const VECTOR_SET_PROPERTY: u8 = 2;
const STREAM_TERMINATED: u8 = 1 << 6;
const NAME_FIELD: usize = 64;

/// All 512 channels always go, which is an even number, as Art-Net requires.
pub fn art_net(frame: &DmxFrame, sequence: u8) -> Vec<u8> {
    let physical_port = 0;
    [
        &b"Art-Net\0"[..],
        &OP_DMX.to_le_bytes(),
        &ART_NET_VERSION.to_be_bytes(),
        &[sequence, physical_port],
        &frame.line.universe.to_le_bytes(),
        &(frame.levels.len() as u16).to_be_bytes(),
        &frame.levels[..],
    ]
    .concat()
}

pub fn sacn(frame: &DmxFrame, sequence: u8, cid: &[u8; 16], is_terminated: bool) -> Vec<u8> {
    // Each layer begins with four bits of flags, and its length from there to the packet's end.
    let layer_at = |offset: usize| (0x7000 | (SACN_LENGTH - offset) as u16).to_be_bytes();
    let name = &frame.source[..frame.source.floor_char_boundary(NAME_FIELD - 1)];
    let (preamble_size, postamble_size, no_synchronization) = ([0, 16], [0, 0], [0, 0]);
    let (address_type, first_address, increment, start_code) = (0xa1, [0, 0], [0, 1], 0);
    [
        &preamble_size[..],
        &postamble_size,
        b"ASC-E1.17\0\0\0",
        &layer_at(16),
        &VECTOR_ROOT_DATA.to_be_bytes(),
        cid,
        &layer_at(38),
        &VECTOR_DATA_PACKET.to_be_bytes(),
        name.as_bytes(),
        &[0; NAME_FIELD][name.len()..],
        &[frame.priority],
        &no_synchronization,
        &[sequence, if is_terminated { STREAM_TERMINATED } else { 0 }],
        &frame.line.universe.to_be_bytes(),
        &layer_at(115),
        &[VECTOR_SET_PROPERTY, address_type],
        &first_address,
        &increment,
        &(1 + frame.levels.len() as u16).to_be_bytes(),
        &[start_code],
        &frame.levels[..],
    ]
    .concat()
}
