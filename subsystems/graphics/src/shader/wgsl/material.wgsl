
// Materials. The backend's shader for meshes has its own `Vertex`, `Surface`, `lit` and entry points,
// and calls `triveni_displace` and `triveni_surface`. Those here only let a material be checked.

struct Vertex {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
    color: vec4f,
    instance: u32,
}

struct Surface {
    position: vec3f,
    normal: vec3f,
    to_eye: vec3f,
    uv: vec2f,
    color: vec4f,
    emission: vec3f,
    shininess: f32,
}

fn lit(at: Surface) -> vec4f {
    return at.color;
}

@vertex
fn triveni_mesh_vertex() -> @builtin(position) vec4f {
    return triveni_displace(Vertex()).color;
}

@fragment
fn triveni_mesh_fragment() -> @location(0) vec4f {
    return triveni_surface(Surface()) + lit(Surface());
}

// A coordinate that cannot be drawn is left as it was.
fn triveni_displace(at: Vertex) -> Vertex {
    triveni_begin();
    var own = triveni_own_displace(at);
    own.position = select(at.position, own.position, bitcast<vec3u>(abs(own.position)) < vec3u(triveni_FAR));
    own.normal = triveni_finite(own.normal.xyzz).xyz;
    return own;
}

fn triveni_surface(at: Surface) -> vec4f {
    triveni_begin();
    return triveni_blendable(triveni_own_surface(at));
}
