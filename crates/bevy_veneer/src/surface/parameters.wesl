// Reads the mesh's row of numbers, which `pages.rs` lays out.
//
// A technique finds its numbers through a shader def that `pack_choices` has made: a constant with five choices of
// four bits each, and the offset of its parameters in the row. Branches on a choice cost nothing, because the compiler
// drops the ones that are not taken.

import bevy_pbr::{prepass::bindings::previous_view_uniforms, render::mesh_view_bindings::view};
import bevy_render::globals::Globals;

@if(!PREPASS_PIPELINE)
import bevy_pbr::render::mesh_view_bindings::globals;

@if(PREPASS_PIPELINE)
@group(0) @binding(1) var<uniform> globals: Globals;

@if(VENEER_UNIFORM_TABLE)
@group(constants::MATERIAL_BIND_GROUP) @binding(900)
var<uniform> table: array<vec4<f32>, u32(constants::VENEER_UNIFORM_TABLE)>;
@else
@group(constants::MATERIAL_BIND_GROUP) @binding(900) var<storage, read> table: array<vec4<f32>>;

@if(VENEER_LINEAR_SAMPLER)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_LINEAR_SAMPLER) var linear_sampler: sampler;

@if(VENEER_ENTITY_SPACES) {
    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_ENTITY_SPACES)
    var<uniform> spaces: array<mat4x4<f32>, 232>;
    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_PREVIOUS_ENTITY_SPACES)
    var<uniform> previous_spaces: array<mat4x4<f32>, 232>;
}

var<private> row_start: u32;
var<private> parameters_start: u32;
var<private> is_previous_frame: bool;

fn choice(choices: u32, index: u32) -> u32 {
    return (choices >> (4u * index)) & 15u;
}

fn offset_of(choices: u32) -> u32 {
    return choices >> 20u;
}

// Where the row in this material slot starts.
fn row_of_slot(slot: u32) -> u32 {
    return 1u + slot * u32(table[0].x);
}

// Each entry point calls this before anything reads a number.
fn select_row(start: u32) {
    row_start = start;
    parameters_start = start;
}

// Makes the functions below answer for the last frame, or for this one again. Running the same code for both frames
// gives the motion vectors of whatever it moves.
fn select_previous_frame(is_previous: bool) {
    is_previous_frame = is_previous;
    parameters_start = row_start + select(0u, u32(table[0].y), is_previous);
}

// One of the vectors at the start of the row, which hold the `StandardMaterial`.
fn material_vector(index: u32) -> vec4<f32> {
    return table[row_start + index];
}

fn parameter(offset: u32) -> vec4<f32> {
    return table[parameters_start + offset];
}

// One number of an array that starts at `offset`.
fn parameter_number(offset: u32, index: u32) -> f32 {
    return table[parameters_start + offset + index / 4u][index % 4u];
}

// An affine matrix that is stored as three rows.
fn parameter_affine(offset: u32) -> mat4x4<f32> {
    return transpose(mat4x4(parameter(offset), parameter(offset + 1u), parameter(offset + 2u), vec4(0.0, 0.0, 0.0, 1.0)));
}

fn parameter_matrix(offset: u32) -> mat3x3<f32> {
    return mat3x3(parameter(offset).xyz, parameter(offset + 1u).xyz, parameter(offset + 2u).xyz);
}

@if(VENEER_ADAPTED_FRAGMENT) {
    // A game's prepass shader declares Bevy's globals itself, and two variables cannot share a binding. So the time
    // comes from the vertex stage.
    var<private> time: f32;

    fn set_time(seconds: f32) {
        time = seconds;
    }

    fn frame_time() -> f32 {
        return time;
    }
} @else {
    fn frame_time() -> f32 {
        return globals.time - select(0.0, globals.delta_time, is_previous_frame);
    }
}

fn frame_view_from_world() -> mat4x4<f32> {
    @if(PREPASS_PIPELINE && MOTION_VECTOR_PREPASS)
    if is_previous_frame {
        return previous_view_uniforms.view_from_world;
    }
    return view.view_from_world;
}

// From the world to the space of an entity that a mapping follows.
fn entity_from_world(index: u32) -> mat4x4<f32> {
    @if(VENEER_ENTITY_SPACES) {
        if is_previous_frame {
            return previous_spaces[index];
        }
        return spaces[index];
    } @else {
        return mat4x4<f32>();
    }
}
