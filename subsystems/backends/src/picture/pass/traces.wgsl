// Triangles, in real pixels from the centre.

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
}

@vertex
fn vertex(@location(0) place: vec2f, @location(1) color: vec4f) -> Fragment {
    return Fragment(clip(place), color);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    return in.color * blendable(pattern_at(in.position));
}
