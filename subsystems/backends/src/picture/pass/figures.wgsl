// Each figure is one quad. A pixel's coverage follows from the figure's equation, so no
// multisampling is needed.

struct Figure {
    @location(0) centre: vec2f,
    @location(1) axes: vec4f,
    // Half its width and height, the radius of its corners, and the width of its stroke.
    @location(2) form: vec4f,
    @location(3) color: vec4f,
}

struct Fragment {
    @builtin(position) position: vec4f,
    // Its centre in real pixels, and the size of a real pixel along each of its own axes.
    @location(0) @interpolate(flat) place: vec4f,
    // From real pixels to its own units, by rows.
    @location(1) @interpolate(flat) inverse: vec4f,
    // Half the size and the corner's radius, of its outer and inner edges. A fill's inner edge is zero.
    @location(2) @interpolate(flat) outer: vec3f,
    @location(3) @interpolate(flat) inner: vec3f,
    @location(4) @interpolate(flat) color: vec4f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, figure: Figure) -> Fragment {
    let axes = figure.axes * view.scale;
    let area = axes.x * axes.w - axes.y * axes.z;
    var out: Fragment;
    if !(abs(area) > 1e-20) {
        return out;
    }
    let reach = max(figure.form.w, 0.0) / 2.0;
    out.outer = figure.form.xyz + vec3f(reach, reach, select(0.0, reach, figure.form.z > 0.0));
    out.inner = select(vec3f(0.0), max(figure.form.xyz - reach, vec3f(0.0)), figure.form.w >= 0.0);
    out.inverse = vec4f(axes.w, -axes.z, -axes.y, axes.x) / area;
    out.place = vec4f(figure.centre * view.scale, length(out.inverse.xy), length(out.inverse.zw));
    out.color = light(figure.color);
    // The margin holds every sample of a pixel that is partly covered.
    let corner = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
    let own = corner * (out.outer.xy + out.place.zw);
    out.position = clip(out.place.xy + axes.xy * own.x + axes.zw * own.y);
    return out;
}

// How much of a pixel, `distance` from the middle, lies within `reach` of the middle.
fn overlap(distance: vec2f, reach: vec2f) -> vec2f {
    return clamp(reach - distance + 0.5, vec2f(0.0), min(2.0 * reach, vec2f(1.0)));
}

fn coverage(in: Fragment, own: vec2f, edge: vec3f) -> f32 {
    let beyond = abs(own) - (edge.xy - edge.z);
    if edge.z > 0.0 && all(beyond >= vec2f(0.0)) {
        let distance = max(length(beyond), 1e-12);
        let outward = select(-beyond, beyond, own >= vec2f(0.0)) / distance;
        let slope = length(in.inverse.xy * outward.x + in.inverse.zw * outward.y);
        let pixel = select(slope, in.place.z, distance <= 1e-12);
        // One that is thinner than a pixel is as faint as it is small.
        let most = min(2.0 * edge.xy / in.place.zw, vec2f(1.0));
        let inside = (edge.z - distance) / pixel + 0.5;
        return clamp(inside, 0.0, min(most.x, most.y)) * max(most.x, most.y);
    }
    let covered = overlap(abs(own) / in.place.zw, edge.xy / in.place.zw);
    return covered.x * covered.y;
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let color = in.color * blendable(pattern_at(in.position));
    let offset = from_centre(in.position) - in.place.xy;
    let own = vec2f(dot(in.inverse.xy, offset), dot(in.inverse.zw, offset));
    var covered = coverage(in, own, in.outer);
    if in.inner.x > 0.0 {
        covered -= coverage(in, own, in.inner);
    }
    return color * max(covered, 0.0);
}
