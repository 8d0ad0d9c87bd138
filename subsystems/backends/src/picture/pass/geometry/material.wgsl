// The standard material.

fn displace(vertex: Vertex) -> Vertex {
    return vertex;
}

fn shade(surface: Surface) -> vec4f {
    return lit(surface);
}
