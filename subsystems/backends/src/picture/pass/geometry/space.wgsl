// What the shaders of geometry share. Its numbers reach the card unchecked.

// Whether each is less than ten million from 0. A compiler may assume that floats are never NaN,
// so this compares their bits.
fn is_near(values: vec4f) -> bool {
    return all((bitcast<vec4u>(values) & vec4u(0x7fffffffu)) < vec4u(0x4b189680u));
}

// Like `light`, for any numbers. NaN and negative ones, whose bits are above infinity's, become 0.
fn checked_light(color: vec4f) -> vec4f {
    let is_positive = bitcast<vec4u>(color) <= vec4u(0x7f800000u);
    return light(select(vec4f(0.0), min(color, vec4f(1.0)), is_positive));
}

// A position that is cut away.
const NOWHERE = vec4f(0.0, 0.0, -1.0, 1.0);

