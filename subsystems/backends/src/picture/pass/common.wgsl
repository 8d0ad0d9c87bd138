// What the shader of every kind of mark begins with. Colours are linear and premultiplied.

struct View {
    // Half the sheet's size, in real pixels.
    half: vec2f,
    // Real pixels per logical pixel.
    scale: f32,
}

struct Pattern {
    // From real pixels, as `from_centre` gives them, to the source.
    axes: vec4f,
    origin: vec2f,
    source: u32,
    // Those past the last stop are out of all reach.
    positions: array<vec4f, 4>,
    colors: array<vec4f, 16>,
}

const LINEAR = 0u;
const RADIAL = 1u;

// These are set by number, since a material may take their names.
@id(0) override has_pattern: bool;
// The most light that a mark can have: so much when it is clear, and so much more when it is opaque.
@id(1) override clear_limit: f32;
@id(2) override opaque_limit: f32;

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> pattern: Pattern;
@group(1) @binding(0) var picture: texture_2d<f32>;
@group(1) @binding(1) var sampling: sampler;

// A fragment's position in real pixels from the centre, with y up.
fn from_centre(position: vec4f) -> vec2f {
    return (position.xy - view.half) * vec2f(1.0, -1.0);
}

// The position that a vertex shader gives for such a place.
fn clip(place: vec2f) -> vec4f {
    return vec4f(place / view.half, 0.0, 1.0);
}

// An sRGB colour with an opacity, as it is blended.
fn light(color: vec4f) -> vec4f {
    let curved = pow((color.rgb + 0.055) / 1.055, vec3f(2.4));
    return vec4f(select(curved, color.rgb / 12.92, color.rgb <= vec3f(0.04045)), 1.0) * color.a;
}

// However often such a colour is blended in, a sheet's 16-bit floats stop short of infinity. Nothing
// could fade that, and what covered it would be NaN.
fn blendable(color: vec4f) -> vec4f {
    let opacity = saturate(color.a);
    let most = vec3f(clear_limit + opaque_limit * opacity);
    return vec4f(clamp(color.rgb, -most, most), opacity);
}

fn stop_position(stop: u32) -> f32 {
    return pattern.positions[stop / 4u][stop % 4u];
}

// What the mark's colour is multiplied by. Call it before any `discard`.
fn pattern_at(position: vec4f) -> vec4f {
    if !has_pattern {
        return vec4f(1.0);
    }
    let place = mat2x2f(pattern.axes.xy, pattern.axes.zw) * from_centre(position) + pattern.origin;
    let sampled = textureSample(picture, sampling, place);
    let along = select(length(place), place.x, pattern.source == LINEAR);
    var color = pattern.colors[0];
    // No branch or loop depends on uniforms alone: lavapipe would compile anew for every draw call.
    for (var stop = 1u; stop < 16u && along > stop_position(stop - 1u); stop++) {
        let start = stop_position(stop - 1u);
        let fraction = saturate((along - start) / max(stop_position(stop) - start, 1e-9));
        color = mix(color, pattern.colors[stop], fraction);
    }
    return select(color, sampled, pattern.source > RADIAL);
}
