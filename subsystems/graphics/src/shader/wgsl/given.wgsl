// What every shader can use. Colours are linear light, multiplied by their opacity.
//
// Where a shader declares one of these names itself, every word here that spells it is renamed. So no
// member of a struct that shaders see may share its name with a declaration.

struct triveni_Block {
    // Whole seconds, and the rest in parts of 2³².
    clock: vec2u,
    number: u32,
    count: u32,
    extent: vec2f,
    seconds: f32,
    blend: u32,
    // Half the sheet in real pixels, and how many of those make a logical one.
    half: vec2f,
    scale: f32,
    seed: u32,
    // From the shader's places to the sheet's, and back: two matrices, then both origins.
    outward: vec4f,
    inward: vec4f,
    origins: vec4f,
    rows: array<vec4u, 64>,
}

@group(0) @binding(0) var<uniform> triveni_block: triveni_Block;
@group(0) @binding(1) var clamped: sampler;
@group(0) @binding(2) var repeating: sampler;
@group(0) @binding(3) var triveni_canvas: texture_2d<f32>;
@group(0) @binding(4) var triveni_previous: texture_2d<f32>;

const PI = 3.141592653589793;
const TAU = 6.283185307179586;

var<private> size: vec2f;
var<private> pixel: vec2f;
var<private> frame: u32;
var<private> delta: f32;

fn triveni_begin() {
    size = triveni_block.extent;
    pixel = 1.0 / (triveni_block.extent * triveni_block.scale);
    frame = triveni_block.number;
    delta = triveni_block.seconds;
    triveni_before();
}

// Time

// Time and rate are both 32.32 fixed point, so the whole turns overflow away and lose nothing.
fn phase(hz: f32) -> f32 {
    let clock = triveni_block.clock;
    let rest = fract(abs(hz));
    var turn = clock.x * u32(rest * 4294967296.0) + clock.y * u32(abs(hz)) + u32(f32(clock.y) * rest);
    turn = select(turn, 0u - turn, hz < 0.0);
    return f32(turn >> 8u) / 16777216.0;
}

fn wave(hz: f32) -> f32 {
    return sin(TAU * phase(hz));
}

// It wraps where `noise` repeats.
fn drift(speed: f32) -> f32 {
    return 256.0 * phase(speed / 256.0);
}

fn since(seconds: f32) -> f32 {
    let whole = i32(triveni_block.clock.x) - i32(floor(seconds));
    return f32(whole) + (f32(triveni_block.clock.y) / 4294967296.0 - fract(seconds));
}

// Places

fn triveni_outward(place: vec2f) -> vec2f {
    return mat2x2f(triveni_block.outward.xy, triveni_block.outward.zw) * place + triveni_block.origins.xy;
}

fn uv_of(place: vec2f) -> vec2f {
    return triveni_outward(place) / triveni_block.extent * vec2f(1.0, -1.0) + 0.5;
}

fn rotate(place: vec2f, angle: f32) -> vec2f {
    return mat2x2f(cos(angle), sin(angle), -sin(angle), cos(angle)) * place;
}

// Colours

fn rgb(r: f32, g: f32, b: f32) -> vec3f {
    let color = max(vec3f(r, g, b), vec3f(0.0));
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}

fn hsl(hue: f32, saturation: f32, lightness: f32) -> vec3f {
    let middle = saturate(lightness);
    let hour = 12.0 * fract(vec3f(0.0, 8.0, 4.0) / 12.0 + hue);
    let slope = clamp(min(hour - 3.0, 9.0 - hour), vec3f(-1.0), vec3f(1.0));
    let color = middle - saturate(saturation) * min(middle, 1.0 - middle) * slope;
    return rgb(color.r, color.g, color.b);
}

fn over(top: vec4f, under: vec4f) -> vec4f {
    return top + under * (1.0 - top.a);
}

// Chance

fn triveni_hash(number: u32) -> u32 {
    var bits = number + triveni_block.seed;
    bits = (bits ^ (bits >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

fn random(first: u32, second: u32) -> f32 {
    return f32(triveni_hash(triveni_hash(first) ^ second) >> 8u) / 16777216.0;
}

fn triveni_slope(cell: vec3i, offset: vec3f, corner: vec3i) -> f32 {
    let wrapped = vec3u((cell + corner) & vec3i(255));
    let bits = triveni_hash(wrapped.x | (wrapped.y << 8u) | (wrapped.z << 16u));
    let slope = vec3f(vec3u(bits, bits >> 10u, bits >> 20u) & vec3u(1023u)) / 511.5 - 1.0;
    return dot(slope, offset - vec3f(corner));
}

fn triveni_layer(cell: vec3i, offset: vec3f, z: i32) -> vec4f {
    return vec4f(
        triveni_slope(cell, offset, vec3i(0, 0, z)),
        triveni_slope(cell, offset, vec3i(1, 0, z)),
        triveni_slope(cell, offset, vec3i(0, 1, z)),
        triveni_slope(cell, offset, vec3i(1, 1, z)),
    );
}

fn noise(place: vec3f) -> f32 {
    let cell = vec3i(floor(place));
    let offset = fract(place);
    let ease = offset * offset * offset * (offset * (offset * 6.0 - 15.0) + 10.0);
    let square = mix(triveni_layer(cell, offset, 0), triveni_layer(cell, offset, 1), ease.z);
    let edge = mix(square.xy, square.zw, ease.y);
    return 1.25 * mix(edge.x, edge.y, ease.x);
}

// Pictures

fn sample(picture: texture_2d<f32>, uv: vec2f) -> vec4f {
    return textureSampleLevel(picture, clamped, uv, 0.0);
}

// In real pixels from the top left. A window of another shape than the piece has margins.
fn triveni_real(uv: vec2f) -> vec2f {
    return (uv - 0.5) * triveni_block.extent * triveni_block.scale + triveni_block.half;
}

// A pixel's centre is read exactly: the least error in filtering would build up in a feedback loop.
fn triveni_read(picture: texture_2d<f32>, uv: vec2f) -> vec4f {
    let real = triveni_real(uv) - 0.5;
    if all(abs(real - round(real)) < vec2f(0.002)) {
        return textureLoad(picture, vec2i(clamp(round(real), vec2f(0.0), 2.0 * triveni_block.half - 1.0)), 0);
    }
    return sample(picture, (real + 0.5) / vec2f(textureDimensions(picture)));
}

fn canvas(uv: vec2f) -> vec4f {
    return triveni_read(triveni_canvas, uv);
}

fn previous(uv: vec2f) -> vec4f {
    return triveni_read(triveni_previous, uv);
}

// One of the canvas's smaller copies, enlarged by a cubic B-spline made of four linear samples.
fn triveni_spline(within: vec2f, level: f32) -> vec4f {
    let extent = vec2f(textureDimensions(triveni_canvas, i32(level)));
    let real = within * extent - 0.5;
    let t = fract(real);
    let second = (4.0 + t * t * (3.0 * t - 6.0)) / 6.0;
    let low = second + (1.0 - t) * (1.0 - t) * (1.0 - t) / 6.0;
    let a = (floor(real) - 0.5 + second / low) / extent;
    let b = (floor(real) + 1.5 + t * t * t / 6.0 / (1.0 - low)) / extent;
    let top = mix(
        textureSampleLevel(triveni_canvas, clamped, vec2f(b.x, a.y), level),
        textureSampleLevel(triveni_canvas, clamped, a, level),
        low.x,
    );
    let bottom = mix(
        textureSampleLevel(triveni_canvas, clamped, b, level),
        textureSampleLevel(triveni_canvas, clamped, vec2f(a.x, b.y), level),
        low.x,
    );
    return mix(bottom, top, low.y);
}

// Whatever reads this is given the smaller copies.
var<private> triveni_blurs: f32 = 0.5833333;

// Level n, enlarged, has a variance of 4ⁿ × 7/12 - 1/4 real pixels. Two are mixed to get any other.
fn blurred(uv: vec2f, radius: f32) -> vec4f {
    let deviation = radius * triveni_block.scale;
    let power = (deviation * deviation + 0.25) / triveni_blurs;
    let within = triveni_real(uv) / vec2f(textureDimensions(triveni_canvas));
    if power < 1.0 {
        return mix(canvas(uv), triveni_spline(within, 0.0), 3.0 * deviation * deviation);
    }
    let last = f32(textureNumLevels(triveni_canvas) - 1u);
    let level = min(floor(log2(power) / 2.0), last);
    let further = saturate((power / exp2(2.0 * level) - 1.0) / 3.0);
    return mix(triveni_spline(within, level), triveni_spline(within, min(level + 1.0, last)), further);
}

