// Meshes. A material follows this with two functions, as `material.wgsl` does:
//
//     fn displace(vertex: Vertex) -> Vertex
//     fn shade(surface: Surface) -> vec4f
//
// A piece's own material is checked against copies of `Vertex` and `Surface` in the graphics crate.

struct Beam {
    origin: vec4f,
    light: vec3f,
    reach: f32,
}

struct Solid {
    clip: mat4x4f,
    model: mat4x4f,
    normals: mat3x3f,
    eye: vec4f,
    color: vec4f,
    emission: vec3f,
    shininess: f32,
    ambient: vec3f,
    beam_count: u32,
    is_lit: u32,
    is_faceted: u32,
    beams: array<Beam, 8>,
}

@group(0) @binding(2) var<uniform> solid: Solid;

// A vertex in the mesh's own units. Its colour is linear and premultiplied.
struct Vertex {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
    color: vec4f,
    // Which copy of the mesh it is in.
    instance: u32,
}

// What is seen at one pixel, in the scene's units.
struct Surface {
    position: vec3f,
    // Of length 1, on the side that is seen.
    normal: vec3f,
    to_eye: vec3f,
    uv: vec2f,
    // The material's, the texture's, the vertices' and the copy's together: linear and premultiplied.
    color: vec4f,
    emission: vec3f,
    shininess: f32,
}

struct MeshInput {
    @builtin(instance_index) instance: u32,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    @location(4) rotation: vec4f,
    @location(5) tint: vec4f,
    @location(6) offset: vec3f,
    @location(7) scale: vec3f,
}

struct MeshFragment {
    @builtin(position) pixel: vec4f,
    // At an edge a pixel's middle may be outside the triangle, where these would run out of range.
    @location(0) @interpolate(perspective, centroid) normal: vec3f,
    @location(1) @interpolate(perspective, centroid) color: vec4f,
    @location(2) position: vec3f,
    @location(3) uv: vec2f,
}

fn turned_by(rotation: vec4f, vector: vec3f) -> vec3f {
    return vector + 2.0 * cross(rotation.xyz, cross(rotation.xyz, vector) + rotation.w * vector);
}

fn unit_or(vector: vec3f, otherwise: vec3f) -> vec3f {
    let square = dot(vector, vector);
    return select(otherwise, vector * inverseSqrt(square), square > 1e-36);
}

// The way from a place to something that is at `origin`, or in that direction if its w is 0.
fn way_to(origin: vec4f, place: vec3f) -> vec3f {
    return origin.xyz - place * origin.w;
}

@vertex
fn mesh_vertex(in: MeshInput) -> MeshFragment {
    var out: MeshFragment;
    out.pixel = NOWHERE;
    let size = dot(in.rotation, in.rotation);
    if !(is_near(vec4f(in.offset, size)) && is_near(in.scale.xyzz) && size > 0.0) {
        return out;
    }
    let normal = select(vec3f(0.0), in.normal, is_near(in.normal.xyzz));
    let uv = select(vec2f(0.0), in.uv, is_near(in.uv.xyxy));
    let own = displace(Vertex(in.position, normal, uv, checked_light(in.color), in.instance));
    let rotation = in.rotation * inverseSqrt(size);
    let place = solid.model * vec4f(turned_by(rotation, own.position * in.scale) + in.offset, 1.0);
    let stretched = own.normal * in.scale.yzx * in.scale.zxy;
    out.pixel = solid.clip * place;
    out.position = place.xyz;
    out.normal = unit_or(solid.normals * turned_by(rotation, stretched), vec3f(0.0));
    out.uv = own.uv;
    out.color = own.color * checked_light(in.tint) * solid.color;
    return out;
}

// The material's texture, which repeats.
fn texture_at(uv: vec2f) -> vec4f {
    if !has_pattern {
        return vec4f(1.0);
    }
    let axes = mat2x2f(pattern.axes.xy, pattern.axes.zw) * view.scale;
    let across = dpdx(uv);
    let down = dpdy(uv);
    // A pixel on the edge of a picture that is laid on once must not take the far side's colour.
    let is_inside = abs(uv - 0.5) <= 0.5 + abs(across) + abs(down);
    let place = axes * select(fract(uv), saturate(uv), is_inside) + pattern.origin;
    return textureSampleGrad(picture, sampling, place, axes * across, axes * down);
}

// A surface under the scene's lights: Lambert's diffuse light, with Blinn's highlights.
fn lit(surface: Surface) -> vec4f {
    var diffuse = select(vec3f(1.0), solid.ambient, solid.is_lit != 0u);
    var highlights = vec3f(0.0);
    let sharpness = exp2(2.0 + 7.0 * surface.shininess);
    for (var at = 0u; at < solid.beam_count; at++) {
        let beam = solid.beams[at];
        let way = way_to(beam.origin, surface.position);
        let to_light = unit_or(way, surface.normal);
        let distance = length(way) * beam.origin.w / beam.reach;
        let falling = saturate(dot(surface.normal, to_light)) / (1.0 + distance * distance);
        let halfway = unit_or(to_light + surface.to_eye, surface.normal);
        diffuse += beam.light * falling;
        highlights += beam.light * falling * pow(max(dot(surface.normal, halfway), 1e-6), sharpness);
    }
    let added = (highlights * surface.shininess + surface.emission) * surface.color.a;
    return vec4f(surface.color.rgb * diffuse + added, surface.color.a);
}

@fragment
fn mesh_fragment(in: MeshFragment, @builtin(front_facing) is_anticlockwise: bool) -> @location(0) vec4f {
    let to_eye = unit_or(way_to(solid.eye, in.position), vec3f(0.0, 0.0, 1.0));
    let plane = unit_or(cross(dpdy(in.position), dpdx(in.position)), to_eye);
    let is_towards = dot(plane, to_eye) >= 0.0;
    let facet = select(-plane, plane, is_towards);
    // The winding says which side is seen, under any mirror. The normal itself cannot: on a sharp ridge it
    // leans past its triangle's plane. Only one that plainly disagrees with the winding is turned round.
    let wound = unit_or(select(-in.normal, in.normal, is_towards == is_anticlockwise), facet);
    let given = select(wound, facet, solid.is_faceted != 0u);
    let normal = select(-given, given, dot(given, facet) > -0.7);
    let color = in.color * texture_at(in.uv);
    let shaded =
        shade(Surface(in.position, normal, to_eye, in.uv, color, solid.emission, solid.shininess));
    // What cannot be seen must not hide anything.
    if all(shaded == vec4f(0.0)) {
        discard;
    }
    return blendable(shaded);
}

