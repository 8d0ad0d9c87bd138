//! What a matching view allocates, and how far memory peaks while a ten-minute WAV file loads.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use triveni::kakshya::file::SoundWriter;
use triveni::prelude::*;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// It has no `realloc`, so growing a block counts both the old and the new, which is the worst case.
struct Counting;

// SAFETY: every call goes unchanged to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: as the caller's.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: as the caller's.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The result of `work`, and the most bytes that it had allocated at one time.
fn peak_of<R>(work: impl FnOnce() -> R) -> (R, usize) {
    let before = IN_USE.load(Relaxed);
    PEAK.store(before, Relaxed);
    (work(), PEAK.load(Relaxed) - before)
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (path, second) = (folder.path().join("long.wav"), [0.25, -0.25].repeat(48_000));
    println!(
        "| File | Decoded | Peak while loading | Ratio | A matching view allocates |\n|---|---|---|---|---|"
    );
    for encoding in [Encoding::Wav16, Encoding::WavFloat] {
        let mut writer = SoundWriter::create(&path, 48_000, 2, encoding)?;
        (0..600).try_for_each(|_| writer.write(&second))?;
        writer.finish()?;
        let (sound, peak) = peak_of(|| Sound::load(&path));
        let sound = sound?;
        let (view, copied) = peak_of(|| sound.data().view::<f32>());
        let [decoded, peak] = [size_of_val(view?), peak].map(|bytes| bytes as f64 / 1e6);
        println!(
            "| {encoding:?} | {decoded:.1} MB | {peak:.1} MB | {:.3} | {copied} bytes |",
            peak / decoded
        );
    }
    Ok(())
}
