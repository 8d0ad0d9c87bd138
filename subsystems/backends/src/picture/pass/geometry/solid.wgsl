// Opaque points and lines in space. Each takes only as many of a pixel's four samples as it covers,
// so that what is drawn behind it later shows at its edge.

struct Covered {
    @location(0) color: vec4f,
    @builtin(sample_mask) samples: u32,
}

fn is_wanted(opacity: f32) -> bool {
    return opacity >= 1.0;
}

fn covered(color: vec4f, coverage: f32) -> Covered {
    let samples = ceil(coverage * 4.0);
    return Covered(color * (coverage * 4.0 / max(samples, 1.0)), (1u << u32(samples)) - 1u);
}

