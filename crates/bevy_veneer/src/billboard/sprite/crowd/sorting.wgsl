// A bitonic sort of a crowd's members by depth. `sorting.rs` lists the dispatches.
//
// Sorted runs of 2, 4, 8 and more entries are merged in turn. A merge compares entries that lie half a run apart, then a
// quarter, and so on down to neighbours.

struct Step {
    // The plane that gives a member's z in the view.
    depth: vec4<f32>,
    // `write_keys` copies `count` members from this slot to this entry, and pads them to `padded_count`.
    first_slot: u32,
    first_entry: u32,
    count: u32,
    padded_count: u32,
    // The lengths of the shortest and the longest run that a merge makes.
    first_run: u32,
    last_run: u32,
    // How far apart the entries are that `merge_far` compares.
    distance: u32,
}

struct Entry {
    key: f32,
    slot: u32,
}

@group(0) @binding(0) var<uniform> step: Step;
@group(0) @binding(1) var members: texture_2d<u32>;
@group(0) @binding(2) var<storage, read_write> entries: array<Entry>;
@group(0) @binding(3) var<storage, read_write> indices: array<u32>;

const THREADS: u32 = 256u;

// Padding has this key, and no member has, so it ends up last.
const NEAREST: f32 = 3e38;

var<workgroup> block: array<Entry, 512>;

@compute @workgroup_size(THREADS)
fn write_keys(@builtin(global_invocation_id) id: vec3<u32>) {
    var entry = Entry(NEAREST, step.first_slot + id.x);
    if id.x < step.count {
        let texel = textureLoad(members, vec2((entry.slot % 1024u) * 2u, entry.slot / 1024u), 0);
        let z = dot(step.depth, vec4(bitcast<vec3<f32>>(texel.xyz), 1.0));
        entry.key = select(0.0, z, abs(z) < NEAREST);
    }
    if id.x < step.padded_count {
        entries[step.first_entry + id.x] = entry;
    }
}

// The first of the two entries that a thread compares.
fn lower_index(thread: u32, distance: u32) -> u32 {
    return 2u * thread - (thread & (distance - 1u));
}

// Every other run descends, so that each pair of them can be merged. Slots break ties, so that those do not flicker.
fn must_swap(low: Entry, high: Entry, index: u32, run: u32) -> bool {
    let descends = low.key > high.key || (low.key == high.key && low.slot > high.slot);
    return descends == ((index & run) == 0u);
}

@compute @workgroup_size(THREADS)
fn merge_far(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = lower_index(id.x, step.distance);
    let low = entries[index];
    let high = entries[index + step.distance];
    if must_swap(low, high, index, step.last_run) {
        entries[index] = high;
        entries[index + step.distance] = low;
    }
}

// Makes all the comparisons that stay within one block.
@compute @workgroup_size(THREADS)
fn merge_blocks(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let start = group.x * 2u * THREADS;
    block[thread] = entries[start + thread];
    block[thread + THREADS] = entries[start + thread + THREADS];
    for (var run = step.first_run; run <= step.last_run; run *= 2u) {
        for (var distance = min(run / 2u, THREADS); distance > 0u; distance /= 2u) {
            workgroupBarrier();
            let index = lower_index(thread, distance);
            let low = block[index];
            let high = block[index + distance];
            if must_swap(low, high, start + index, run) {
                block[index] = high;
                block[index + distance] = low;
            }
        }
    }
    workgroupBarrier();
    entries[start + thread] = block[thread];
    entries[start + thread + THREADS] = block[thread + THREADS];
}

@compute @workgroup_size(THREADS)
fn write_indices(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < step.count {
        for (var corner = 0u; corner < 6u; corner++) {
            indices[6u * id.x + corner] = 6u * entries[id.x].slot + corner;
        }
    }
}
