// Each fragment function covers its target with something made of one or two pictures.

@group(0) @binding(0) var first: texture_2d<f32>;
@group(0) @binding(1) var sampling: sampler;
@group(1) @binding(0) var second: texture_2d<f32>;

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Fragment {
    let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
    return Fragment(vec4f(uv * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), uv);
}

fn pixel(picture: texture_2d<f32>, in: Fragment) -> vec4f {
    return textureLoad(picture, vec2u(in.position.xy), 0);
}

// No further than a sheet can hold.
fn limited(color: vec3f, under: vec4f) -> vec4f {
    return vec4f(clamp(color, vec3f(-65504.0), vec3f(65504.0)), under.a);
}

@fragment
fn extend(in: Fragment) -> @location(0) vec4f {
    return textureLoad(first, min(vec2u(in.position.xy), textureDimensions(first) - 1u), 0);
}

@fragment
fn add(in: Fragment) -> @location(0) vec4f {
    let under = pixel(second, in);
    return limited(under.rgb + pixel(first, in).rgb, under);
}

@fragment
fn multiply(in: Fragment) -> @location(0) vec4f {
    let top = pixel(first, in);
    let under = pixel(second, in);
    return limited(under.rgb * (top.rgb + 1.0 - top.a), under);
}

// The weights 1, 3, 3, 1 along each axis, in four linear samples.
@fragment
fn halve(in: Fragment) -> @location(0) vec4f {
    let reach = 0.75 / vec2f(textureDimensions(first));
    let across = vec2f(reach.x, -reach.y);
    let one = textureSampleLevel(first, sampling, in.uv + reach, 0.0) + textureSampleLevel(first, sampling, in.uv - reach, 0.0);
    let other = textureSampleLevel(first, sampling, in.uv + across, 0.0) + textureSampleLevel(first, sampling, in.uv - across, 0.0);
    return (one + other) / 4.0;
}

@fragment
fn middle(in: Fragment) -> @location(0) vec4f {
    return textureLoad(first, vec2u(in.position.xy) + (textureDimensions(first) - textureDimensions(second)) / 2u, 0);
}
