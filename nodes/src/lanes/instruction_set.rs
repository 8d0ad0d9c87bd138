//! Choosing the vector instructions at run time, so that a default build is fast.

use fearless_simd::Level;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
use fearless_simd::Simd;

/// The vector instructions that kernels run on.
///
/// Those with a fused multiply-add (AVX2, AVX-512) give the same bits as each other. The others
/// differ from them in the last places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every processor of this architecture has: SSE2 on x86-64, NEON on 64-bit ARM.
    Plain,
    /// SSE4.2.
    Sse4,
    /// AVX2 with fused multiply-add.
    Avx2,
    /// AVX-512, as of Ice Lake and Zen 4.
    Avx512,
}

impl InstructionSet {
    /// Those that this processor has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let all = [Self::Plain, Self::Sse4, Self::Avx2, Self::Avx512];
        all.into_iter().filter(|set| set.level().is_some())
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::Plain)
    }

    pub(crate) fn level(self) -> Option<Level> {
        match self {
            Self::Plain => Some(Level::baseline()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Sse4 => Level::new().as_sse4_2().map(Simd::level),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map(Simd::level),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().map(Simd::level),
            #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
            _ => None,
        }
    }
}
