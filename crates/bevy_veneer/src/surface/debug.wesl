// The colours that `DebugView` shows. They are not tone mapped.

// Each digit is a 3x5 bitmap, in which bit 3 × row + column is a pixel and the top row comes first.
const DIGITS = array(0x7b6fu, 0x749au, 0x73e7u, 0x79e7u, 0x49edu, 0x79cfu, 0x7bcfu, 0x4927u, 0x7befu, 0x79efu);

// Whole steps from 0 give red, yellow, green, cyan, blue and magenta.
fn hue(step: f32) -> vec3<f32> {
    return saturate(abs((step + vec3(0.0, 4.0, 2.0)) % 6.0 - 3.0) - 1.0);
}

fn is_in_digit(digit: f32, position: vec2<f32>) -> bool {
    var digits = DIGITS;
    let dot = vec2<u32>(clamp(position, vec2(0.0), vec2(2.0, 4.0)));
    let is_inside = all(position >= vec2(0.0)) && all(position < vec2(3.0, 5.0));
    return is_inside && ((digits[min(u32(digit), 9u)] >> (3u * dot.y + dot.x)) & 1u) != 0u;
}

// `footprint` is how much s and t change within the pixel.
fn grid(st: vec2<f32>, footprint: vec2<f32>) -> vec3<f32> {
    let cell = floor(fract(st) * 10.0);
    let within = fract(st * 10.0) * 11.0;
    let is_digit = is_in_digit(cell.x, within - vec2(2.0, 3.0)) || is_in_digit(cell.y, within - vec2(6.0, 3.0));
    let legible = 1.0 - smoothstep(0.008, 0.02, max(footprint.x, footprint.y));
    let background = vec3(cell / 10.0, 0.25 * ((cell.x + cell.y) % 2.0));
    let to_edge = (0.5 - abs(fract(st) - 0.5)) / max(footprint, vec2(1e-9));
    return mix(background, vec3(1.0), max(f32(is_digit) * legible, saturate(1.5 - min(to_edge.x, to_edge.y))));
}

fn mip_level(dx: vec2<f32>, dy: vec2<f32>, texture_size: vec2<u32>) -> vec3<f32> {
    let size = select(vec2<f32>(texture_size), vec2(256.0), all(texture_size == vec2(1u)));
    return hue(round(log2(max(max(length(dx * size), length(dy * size)), 1.0))));
}
