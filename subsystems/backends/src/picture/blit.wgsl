// Each fragment function covers the viewport with a picture. An sRGB target encodes it on the way.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var sampling: sampler;

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) place: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Fragment {
    let place = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
    return Fragment(vec4f(place * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), place);
}

fn pixel(in: Fragment) -> vec4f {
    return textureLoad(picture, vec2u(in.position.xy), 0);
}

@fragment
fn stretch(in: Fragment) -> @location(0) vec4f {
    return textureSample(picture, sampling, in.place);
}

@fragment
fn same(in: Fragment) -> @location(0) vec4f {
    return pixel(in);
}

@fragment
fn over_black(in: Fragment) -> @location(0) vec4f {
    return vec4f(pixel(in).rgb, 1.0);
}

@fragment
fn premultiply(in: Fragment) -> @location(0) vec4f {
    let color = pixel(in);
    return vec4f(color.rgb * color.a, color.a);
}

// The numbers come as bits, since not every card can sample 32-bit floats.
@fragment
fn grey(in: Fragment) -> @location(0) vec4f {
    let bits = pack4x8unorm(pixel(in));
    let is_finite = (bits & 0x7f800000u) != 0x7f800000u;
    return vec4f(vec3f(clamp(bitcast<f32>(select(0u, bits, is_finite)), -65504.0, 65504.0)), 1.0);
}
