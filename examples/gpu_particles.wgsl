// Each grain's place, from -1 to 1 both ways.
var<storage, read_write> grains: array<vec2f>;
var<storage, read_write> restless: array<atomic<u32>>;
var<uniform> waves: vec2f;
var<uniform> level: f32;

// How far the plate swings at a grain: one of Chladni's figures.
fn swing(grain: vec2f) -> f32 {
    let at = grain * vec2f(16.0 / 9.0, 1.0) * PI / 2.0;
    return cos(waves.x * at.x) * cos(waves.y * at.y) + cos(waves.y * at.x) * cos(waves.x * at.y);
}

fn compute(index: u32) {
    let grain = grains[index];
    let here = swing(grain);
    let slope = vec2f(swing(grain + vec2f(0.001, 0.0)) - here, swing(grain + vec2f(0.0, 0.001)) - here) / 0.001;
    // It slides towards stillness, and hops where the plate moves. Light grains hop the farthest.
    let lightness = pow(random(index, 0u), 3.0);
    let slide = -here * slope * level * delta * 0.08;
    let height = level * sqrt(delta) * (0.1 + 1.6 * lightness) * (0.25 + abs(here));
    let moved = grain + (slide + rotate(vec2f(height, 0.0), TAU * random(index, frame + 1u))) * vec2f(9.0 / 16.0, 1.0);
    grains[index] = 2.0 * clamp(moved, vec2f(-1.0), vec2f(1.0)) - moved;
    if abs(here) > 0.5 {
        atomicAdd(&restless[0], 1u);
    }
}

fn spot(index: u32) -> Spot {
    let grain = grains[index];
    let color = mix(rgb(1.0, 0.72, 0.38), rgb(0.25, 0.55, 1.0), smoothstep(0.05, 0.5, abs(swing(grain))));
    return Spot(grain * size * 0.52, 0.6, vec4f(color * 0.35, 0.0));
}
