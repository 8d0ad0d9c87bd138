// Each fragment function covers the viewport with one picture or two. An sRGB target encodes it on the way.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var sampling: sampler;
@group(1) @binding(0) var second: texture_2d<f32>;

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

// No further than a sheet can hold.
fn limited(color: vec3f, under: vec4f) -> vec4f {
    return vec4f(clamp(color, vec3f(-65504.0), vec3f(65504.0)), under.a);
}

@fragment
fn extend(in: Fragment) -> @location(0) vec4f {
    return textureLoad(picture, min(vec2u(in.position.xy), textureDimensions(picture) - 1u), 0);
}

@fragment
fn add(in: Fragment) -> @location(0) vec4f {
    let under = textureLoad(second, vec2u(in.position.xy), 0);
    return limited(under.rgb + pixel(in).rgb, under);
}

@fragment
fn multiply(in: Fragment) -> @location(0) vec4f {
    let top = pixel(in);
    let under = textureLoad(second, vec2u(in.position.xy), 0);
    return limited(under.rgb * (top.rgb + 1.0 - top.a), under);
}

// The weights 1, 3, 3, 1 along each axis, in four linear samples.
@fragment
fn halve(in: Fragment) -> @location(0) vec4f {
    let reach = 0.75 / vec2f(textureDimensions(picture));
    let across = vec2f(reach.x, -reach.y);
    let one = textureSampleLevel(picture, sampling, in.place + reach, 0.0) + textureSampleLevel(picture, sampling, in.place - reach, 0.0);
    let other = textureSampleLevel(picture, sampling, in.place + across, 0.0) + textureSampleLevel(picture, sampling, in.place - across, 0.0);
    return (one + other) / 4.0;
}

@fragment
fn middle(in: Fragment) -> @location(0) vec4f {
    return textureLoad(picture, vec2u(in.position.xy) + (textureDimensions(picture) - textureDimensions(second)) / 2u, 0);
}
