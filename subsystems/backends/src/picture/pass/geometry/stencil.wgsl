// A path's kept triangles, which are white, or grey for a line that is thinner than a pixel.

struct Coat {
    clip: mat4x4f,
    color: vec4f,
}

@group(0) @binding(2) var<uniform> coat: Coat;

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
}

@vertex
fn vertex(@location(0) place: vec2f, @location(1) color: vec4f) -> Fragment {
    return Fragment(coat.clip * vec4f(place, 0.0, 1.0), color * coat.color);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    return in.color;
}
