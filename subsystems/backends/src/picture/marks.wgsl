// Each mark is one quad. Everything here is in physical pixels from the centre, with y up, and a
// pixel's coverage is computed from the shape's equation, so no multisampling is needed.

@group(0) @binding(0) var<uniform> half_view: vec4f;

const CIRCLE = 0u;

struct Mark {
    @location(0) centre: vec2f,
    // Half the size of the outline's outer and inner edges. A fill's inner edge is zero.
    @location(1) outer: vec2f,
    @location(2) inner: vec2f,
    @location(3) color: vec4f,
    @location(4) form: u32,
}

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) centre: vec2f,
    @location(1) @interpolate(flat) edges: vec4f,
    @location(2) @interpolate(flat) color: vec4f,
    @location(3) @interpolate(flat) form: u32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, mark: Mark) -> Fragment {
    let corner = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
    let place = clamp((mark.centre + corner * (mark.outer + 1.0)) / half_view.xy, vec2f(-1.0), vec2f(1.0));
    return Fragment(vec4f(place, 0.0, 1.0), mark.centre, vec4f(mark.outer, mark.inner), mark.color, mark.form);
}

// How much of a pixel, `distance` from the middle, lies within `reach` of the middle.
fn overlap(distance: vec2f, reach: vec2f) -> vec2f {
    return clamp(reach - distance + 0.5, vec2f(0.0), min(2.0 * reach, vec2f(1.0)));
}

fn coverage(form: u32, offset: vec2f, reach: vec2f) -> f32 {
    let distance = select(abs(offset), vec2f(length(offset), 0.0), form == CIRCLE);
    let covered = overlap(distance, reach);
    return covered.x * covered.y;
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let offset = (in.position.xy - half_view.xy) * vec2f(1.0, -1.0) - in.centre;
    let covered = coverage(in.form, offset, in.edges.xy) - coverage(in.form, offset, in.edges.zw);
    if covered <= 0.0 {
        discard;
    }
    return in.color * covered;
}
