// Each glyph is a rectangle of whole pixels, whose coverage is copied from a page of the atlas.

@group(2) @binding(0) var page: texture_2d<f32>;

struct Fragment {
    @builtin(position) position: vec4f,
    // From a pixel of the sheet to its texel.
    @location(0) @interpolate(flat) shift: vec2f,
    @location(1) @interpolate(flat) color: vec4f,
}

// `box` is its top left corner on the sheet, then its size; `texel` is that corner on the page.
@vertex
fn vertex(
    @builtin(vertex_index) index: u32,
    @location(0) box: vec4f,
    @location(1) texel: vec2f,
    @location(2) color: vec4f,
) -> Fragment {
    let pixel = box.xy + box.zw * vec2f(f32(index & 1u), f32(index >> 1u));
    return Fragment(clip(from_centre(vec4f(pixel, 0.0, 1.0))), texel - box.xy, light(color));
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let coverage = textureLoad(page, vec2u(in.position.xy + in.shift), 0).r;
    return in.color * blendable(pattern_at(in.position)) * coverage;
}
