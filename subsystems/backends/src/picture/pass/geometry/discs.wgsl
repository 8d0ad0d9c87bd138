// Each point is one quad that faces the viewer.

struct Fragment {
    @builtin(position) position: vec4f,
    // From its centre, in real pixels.
    @location(0) @interpolate(linear) offset: vec2f,
    // Its radius, and how much of its light a small one has.
    @location(1) @interpolate(flat) form: vec2f,
    @location(2) @interpolate(flat) color: vec4f,
}

// A smaller disc would flicker as it crossed pixels.
const LEAST_SQUARE = 0.5;
// What an edge that fades over one pixel adds to the square of a radius.
const EDGE_SQUARE = 1.0 / 12.0;

@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) point: vec4f, @location(1) color: vec4f) -> Fragment {
    var out: Fragment;
    out.position = NOWHERE;
    out.color = checked_light(color);
    let seen = cloud.clip * vec4f(point.xyz, 1.0);
    let disc = on_sheet(seen, point.w);
    if is_point(point) && is_wanted(out.color.a) && seen.w > 0.0 && is_near(disc) {
        let square = disc.z * disc.z;
        let radius = sqrt(max(square - EDGE_SQUARE, LEAST_SQUARE));
        out.form = vec2f(radius, min(square / (LEAST_SQUARE + EDGE_SQUARE), 1.0));
        out.offset = corner_of(index) * (radius + cloud.margin);
        out.position = vec4f((disc.xy + out.offset) / view.half, disc.w, 1.0);
    }
    return out;
}

@fragment
fn fragment(in: Fragment) -> Covered {
    return covered(in.color, saturate(in.form.x + 0.5 - length(in.offset)) * in.form.y);
}
