// Stretches a sheet over the viewport. An sRGB target encodes it on the way.

@group(0) @binding(0) var sheet: texture_2d<f32>;
@group(0) @binding(1) var smoothly: sampler;

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) place: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Fragment {
    let place = vec2f(f32(index & 1u), f32(index >> 1u));
    return Fragment(vec4f(place * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), place);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    return vec4f(textureSample(sheet, smoothly, in.place).rgb, 1.0);
}
