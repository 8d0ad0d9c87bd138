// Points and lines that hide nothing.

struct Covered {
    @location(0) color: vec4f,
}

fn is_wanted(opacity: f32) -> bool {
    return opacity > 0.0 && (opacity < 1.0 || cloud.leaves_out_opaque == 0u);
}

fn covered(color: vec4f, coverage: f32) -> Covered {
    return Covered(color * coverage);
}

