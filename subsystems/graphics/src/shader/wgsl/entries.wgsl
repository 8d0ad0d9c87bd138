// The entry points of each job. They call the shader's functions as `triveni_own_…`.

// NaN and infinity become 0. The bits are tested, since a compiler may assume that floats are finite.
fn triveni_finite(value: vec4f) -> vec4f {
    let bits = bitcast<vec4u>(value);
    let exponent = vec4u(0x7f800000u);
    return bitcast<vec4f>(select(bits, vec4u(0u), (bits & exponent) == exponent));
}

const triveni_ADD = 1u;
const triveni_MULTIPLY = 2u;

// The bits of ten million, beyond which nothing is drawn.
const triveni_FAR = 0x4b189680u;

// However often such a colour is blended in, a sheet's 16-bit floats stop short of infinity.
fn triveni_blendable(color: vec4f) -> vec4f {
    let own = clamp(triveni_finite(color), vec4f(0.0), vec4f(vec3f(15.0), 1.0));
    return select(own, min(own, vec4f(own.a)), triveni_block.blend == triveni_MULTIPLY);
}

// Paint

struct Pixel {
    place: vec2f,
    uv: vec2f,
}

@vertex
fn triveni_cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn triveni_pixel(@builtin(position) real: vec4f) -> @location(0) vec4f {
    triveni_begin();
    let down = (real.xy - triveni_block.half) / triveni_block.scale;
    let inward = mat2x2f(triveni_block.inward.xy, triveni_block.inward.zw);
    let place = inward * vec2f(down.x, -down.y) + triveni_block.origins.zw;
    var color = triveni_finite(triveni_own_paint(Pixel(place, down / triveni_block.extent + 0.5)));
    // Blending here, and not in the card's blender, lets the result be kept within a sheet's range.
    if triveni_block.blend != 0u {
        let under = textureLoad(triveni_canvas, vec2u(real.xy), 0);
        let filtered = under.rgb * (color.rgb + 1.0 - color.a);
        let mixed = select(filtered, under.rgb + color.rgb, triveni_block.blend == triveni_ADD);
        color = triveni_finite(vec4f(mixed, under.a));
    }
    return clamp(color, vec4f(-65504.0), vec4f(65504.0));
}

// Spots

struct Spot {
    place: vec2f,
    radius: f32,
    color: vec4f,
}

struct triveni_Corner {
    @builtin(position) clip: vec4f,
    // From the centre in real pixels, then the radius.
    @location(0) offset: vec3f,
    @location(1) @interpolate(flat) color: vec4f,
}

@vertex
fn triveni_corner(@builtin(vertex_index) index: u32) -> triveni_Corner {
    triveni_begin();
    let own = triveni_own_spot(index / 3u);
    let axes = triveni_block.outward;
    let radius = abs(own.radius) * sqrt(abs(axes.x * axes.w - axes.y * axes.z)) * triveni_block.scale;
    let disc = vec4f(triveni_outward(own.place) * triveni_block.scale, radius, 0.0);
    if any(bitcast<vec4u>(abs(disc)) > vec4u(triveni_FAR)) {
        return triveni_Corner(vec4f(2.0, 2.0, 0.0, 1.0), vec3f(0.0), vec4f(0.0));
    }
    // A spot smaller than a pixel grows dimmer instead. The soft edge adds 1/12 to the radius squared.
    let drawn = max(radius, 0.75);
    let share = radius * radius / (drawn * drawn + 1.0 / 12.0);
    let corner = index % 3u;
    let side = vec2f(select(-1.7320509, 1.7320509, corner == 1u), -1.0);
    let offset = select(side, vec2f(0.0, 2.0), corner == 0u) * (drawn + 0.5);
    let clip = vec4f((disc.xy + offset) / triveni_block.half, 0.0, 1.0);
    return triveni_Corner(clip, vec3f(offset, drawn), triveni_blendable(own.color) * share);
}

@fragment
fn triveni_disc(corner: triveni_Corner) -> @location(0) vec4f {
    let offset = corner.offset;
    return corner.color * saturate(offset.z + 0.5 - sqrt(dot(offset.xy, offset.xy)));
}

// Compute

@compute @workgroup_size(64)
fn triveni_element(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let index = id.y * groups.x * 64u + id.x;
    if index < triveni_block.count {
        triveni_begin();
        triveni_own_compute(index);
        triveni_after(index);
    }
}
