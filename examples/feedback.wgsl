var sound: texture_2d<f32>;
var<uniform> level: f32;
var<uniform> hue: f32;

// A slow wind, which blows along the contours of a noise.
fn wind(place: vec2f) -> vec2f {
    let at = vec3f(place / 170.0, drift(0.12));
    let here = noise(at);
    return vec2f(noise(at + vec3f(0.0, 0.01, 0.0)) - here, here - noise(at + vec3f(0.01, 0.0, 0.0))) / 0.01;
}

fn paint(at: Pixel) -> vec3f {
    // What was here drifts outward, sways and fades. Blue lasts the longest, so it cools as it ages.
    let distance = length(at.place);
    let outward = at.place / max(distance, 1.0) * (60.0 + 0.25 * distance);
    let velocity = outward + wind(at.place) * (0.33 * distance - 15.0);
    let smoke = previous(uv_of(at.place - velocity * delta)).rgb * exp(-delta * vec3f(1.1, 0.95, 0.62));

    // The wave runs up both sides of the ring.
    let along = abs(atan2(at.place.x, at.place.y)) / PI;
    let radius = 110.0 + 60.0 * sample(sound, vec2f(along, 0.5)).r;
    let line = exp(-0.5 * (distance - radius) * (distance - radius));
    let ink = hsl(hue + 0.06 * along, 0.9, 0.62) * min(0.02 + 150.0 * pow(level, 3.0), 2.0);
    return smoke + ink * line * 45.0 * delta;
}
