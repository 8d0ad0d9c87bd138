// Each line is one quad about a stroke with round ends. Where two strokes of a trail overlap, a pixel
// belongs to the one that it is deeper in, so that a translucent trail has no beads at its points.

struct Line {
    @location(0) start: vec4f,
    @location(1) start_color: vec4f,
    @location(2) end: vec4f,
    @location(3) end_color: vec4f,
    @location(4) before: vec4f,
    @location(5) after: vec4f,
}

// Each of the four points is a place and a radius in real pixels. A missing one's radius is negative.
struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) before: vec3f,
    @location(1) @interpolate(flat) start: vec3f,
    @location(2) @interpolate(flat) end: vec3f,
    @location(3) @interpolate(flat) after: vec3f,
    @location(4) @interpolate(flat) start_color: vec4f,
    @location(5) @interpolate(flat) end_color: vec4f,
}

// How far a place is beyond the plane that cuts away what is too near.
fn clearance(seen: vec4f) -> f32 {
    return seen.w - seen.z;
}

// An end of a line, moved along it to that plane if it is too near.
fn end_on_sheet(own: vec4f, size: f32, other: vec4f) -> vec4f {
    if clearance(own) >= 0.0 {
        return on_sheet(own, size);
    }
    var cut = mix(own, other, clearance(own) / (clearance(own) - clearance(other)));
    cut.w = cut.z;
    return on_sheet(cut, size);
}

fn neighbour(point: vec4f, shared_end: vec4f) -> vec3f {
    let seen = cloud.clip * vec4f(point.xyz, 1.0);
    let place = on_sheet(seen, point.w);
    let is_whole = clearance(seen) >= 0.0 && clearance(shared_end) >= 0.0;
    return select(vec3f(-1.0), place.xyz, is_point(point) && is_whole && is_near(place));
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, line: Line) -> Fragment {
    var out: Fragment;
    out.position = NOWHERE;
    out.start_color = checked_light(line.start_color);
    out.end_color = checked_light(line.end_color);
    let first = cloud.clip * vec4f(line.start.xyz, 1.0);
    let second = cloud.clip * vec4f(line.end.xyz, 1.0);
    let start = end_on_sheet(first, line.start.w, second);
    let end = end_on_sheet(second, line.end.w, first);
    let is_seen = max(clearance(first), clearance(second)) > 0.0 && is_near(start) && is_near(end);
    let opacity = (out.start_color.a + out.end_color.a) / 2.0;
    if !(is_point(line.start) && is_point(line.end) && is_seen && is_wanted(opacity)) {
        return out;
    }
    out.before = neighbour(line.before, first);
    out.start = start.xyz;
    out.end = end.xyz;
    out.after = neighbour(line.after, second);

    let way = end.xy - start.xy;
    let along = select(vec2f(1.0, 0.0), normalize(way), dot(way, way) > 1e-12);
    let corner = corner_of(index);
    let own = select(start, end, corner.x > 0.0);
    let outward = along * corner.x + vec2f(-along.y, along.x) * corner.y;
    let place = own.xy + outward * (max(start.z, end.z) + cloud.margin);
    out.position = vec4f(place / view.half, own.w, 1.0);
    return out;
}

// How far a place is inside a stroke's edge, the stroke's radius there, and how far along it that is.
fn within(place: vec2f, start: vec3f, end: vec3f) -> vec3f {
    let way = end.xy - start.xy;
    let along = saturate(dot(place - start.xy, way) / max(dot(way, way), 1e-12));
    let nearest = start * (1.0 - along) + end * along;
    return vec3f(nearest.z - distance(place, nearest.xy), nearest.z, along);
}

// So that rounding cannot make two strokes both leave a pixel to the other.
const TIE = 0.001;

@fragment
fn fragment(in: Fragment) -> Covered {
    let place = from_centre(in.position);
    let own = within(place, in.start, in.end);
    let is_earlier = in.before.z >= 0.0 && within(place, in.before, in.start).x >= own.x - TIE;
    let is_later = in.after.z >= 0.0 && within(place, in.end, in.after).x - TIE > own.x;
    let coverage = clamp(own.x + 0.5, 0.0, min(2.0 * own.y, 1.0));
    let color = mix(in.start_color, in.end_color, own.z);
    return covered(color, select(coverage, 0.0, is_earlier || is_later));
}
