//! Fields of a file, by their offsets.

/// Past its end, a field is 0 and a part is short.
#[derive(Clone, Copy)]
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn len(self) -> usize {
        self.0.len()
    }

    pub fn after(self, at: usize) -> Self {
        Self(self.0.get(at..).unwrap_or_default())
    }

    pub fn part(self, at: usize, length: usize) -> &'a [u8] {
        let rest = self.after(at).0;
        &rest[..length.min(rest.len())]
    }

    pub fn u8(self, at: usize) -> u8 {
        self.0.get(at).copied().unwrap_or(0)
    }

    pub fn has_bit(self, at: usize, bit: u8) -> bool {
        self.u8(at) >> bit & 1 != 0
    }

    pub fn u16(self, at: usize) -> u16 {
        u16::from_le_bytes([self.u8(at), self.u8(at + 1)])
    }

    pub fn u32(self, at: usize) -> u32 {
        u32::from(self.u16(at)) | u32::from(self.u16(at + 2)) << 16
    }
}
