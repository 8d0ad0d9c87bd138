// What points and the lines between them share.

struct Cloud {
    clip: mat4x4f,
    // Real pixels to a unit, where w is 1.
    zoom: f32,
    // How far a quad reaches beyond its shape, in real pixels.
    margin: f32,
    // Whether the opaque ones have been drawn already.
    leaves_out_opaque: u32,
}

@group(0) @binding(2) var<uniform> cloud: Cloud;

// Whether a point, with its size in w, can be drawn.
fn is_point(point: vec4f) -> bool {
    return is_near(point) && point.w >= 0.0;
}

// Where such a point falls, in real pixels from the centre; then its radius there, and its depth.
fn on_sheet(seen: vec4f, size: f32) -> vec4f {
    return vec4f(seen.xy * view.half, size * cloud.zoom / 2.0, seen.z) / seen.w;
}

// One of a quad's four corners.
fn corner_of(index: u32) -> vec2f {
    return vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
}

