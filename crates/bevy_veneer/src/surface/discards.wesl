// Discards that wait until a game's fragment shader returns.
//
// On Vulkan, naga's `discard` ends the invocation, and the derivatives of the other pixels in its quad are undefined from
// then on. A game's shader may take derivatives anywhere, so `exits.rs` makes it call `finish` wherever it returns.

var<private> is_pending: bool;

fn request() {
    @if(VENEER_DISCARDS_ON_RETURN) is_pending = true;
    @else discard;
}

// A variant that requests none has no `discard` at all, so that the GPU can test its depth early.
fn finish() {
    @if(VENEER_HOLES || MAY_DISCARD || VISIBILITY_RANGE_DITHER)
    if is_pending {
        discard;
    }
}
