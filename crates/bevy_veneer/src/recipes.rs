//! The whole program of each recipe in the guide. This module exists only in the documentation.

/// The programs are links to the workspace's examples, so that a packaged crate has them too.
macro_rules! recipes {
    ($($example:ident: $title:literal, $page:literal;)*) => {$(
        #[doc = concat!($title, ".\n\nThe repository's `docs/guide/", $page, "` explains this program. Paste it over a game's ")]
        #[doc = concat!("`src/main.rs`, or run it in a checkout with `cargo run --example ", stringify!($example), "`.\n")]
        #[doc = concat!("```rust\n", include_str!(concat!("../recipes/", stringify!($example), ".rs")), "\n```")]
        pub mod $example {}
    )*};
}

recipes! {
    first_mirror: "Your first mirror", "first-mirror.md";
    bathroom_mirror: "A bathroom mirror that shows the player's body", "bathroom-mirror.md";
    wet_floor: "A wet street at night", "wet-street.md";
    lake: "A lake under Bevy's sky", "lake.md";
    portal: "Portals", "portals.md";
    rock_and_terrain: "A rock and a terrain without UVs", "rock-and-terrain.md";
    decals: "Decals and projectors", "decals.md";
    environment: "Chrome, glass and a sky", "chrome-and-glass.md";
    name_tags: "Name tags, health bars and a forest", "name-tags.md";
    material_extension: "Your own shader", "own-shader.md";
    blender_level: "From Blender to a shipped look", "blender.md";
    shipping: "Making it fast, and shipping it on the web", "shipping.md";
}
