//! The filters that OpenGL lacks, and the mipmaps that we build.

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::{Filter, Mipmaps, Wrap, prelude::*};
use veneer_testkit::{Picture, TestApp};

use crate::fixtures::*;

fn grey_image(app: &mut TestApp, size: UVec2, value: impl Fn(UVec2) -> u8) -> Handle<Image> {
    let texel = |st: Vec2| [value((st * size.as_vec2()).as_uvec2()); 3];
    app.add_asset(image(size, TextureFormat::Rgba8Unorm, |st| {
        [texel(st)[0], texel(st)[0], texel(st)[0], 255]
    }))
}

fn sheet(app: &mut TestApp, material: StandardMaterial, extras: impl Bundle) -> Picture {
    app.clear();
    app.retarget(UVec2::new(160, 120), TextureFormat::Rgba8Unorm);
    app.camera(head_on());
    app.put(square(2.0), material, extras);
    app.render()
}

#[test]
fn each_filter_follows_its_curve() {
    let mut app = TestApp::shared();
    let values = [60.0, 200.0, 90.0, 130.0];
    let image = grey_image(&mut app, UVec2::new(4, 1), |texel| values[texel.x as usize] as u8);
    for filter in [Filter::Nearest, Filter::Bilinear, Filter::Hermite, Filter::Bicubic] {
        let picture = sheet(&mut app, unlit(image.clone()), Sampling::filtered(filter));
        for column in 20..140 {
            let place = (column as f32 + 0.5 - 20.0) / 30.0 - 0.5;
            let (f, [a, b, c, d]) = (
                place - place.floor(),
                [-1, 0, 1, 2].map(|step| values[(place.floor() as i32 + step).rem_euclid(4) as usize]),
            );
            let expected = match filter {
                Filter::Nearest => b.lerp(c, f.round()),
                Filter::Bilinear => b.lerp(c, f),
                Filter::Hermite => b.lerp(c, f * f * (3.0 - 2.0 * f)),
                _ => {
                    b + 0.5
                        * f
                        * (c - a + f * (2.0 * a - 5.0 * b + 4.0 * c - d + f * (3.0 * (b - c) + d - a)))
                }
            };
            assert_color(picture.at(column, 60), [expected.round() as u8; 3], 2);
        }
    }
}

#[test]
fn mipmaps_are_averaged_in_linear_light_and_leave_the_games_image_alone() {
    let mut app = TestApp::shared();
    let checker = app.image(64, |st| {
        if ((st.x * 64.0) as u32 + (st.y * 64.0) as u32).is_multiple_of(2) { WHITE } else { BLACK }
    });
    let before = app.resource::<Assets<Image>>().get(&checker).unwrap().clone();
    let tiled = TexGen::mesh_uvs().with_scale(Vec2::splat(17.0));
    assert_eq!(sheet(&mut app, unlit(checker.clone()), tiled).count([128; 3]), 120 * 120);
    assert_eq!(app.resource::<Assets<Image>>().get(&checker), Some(&before));

    app.resource_mut::<Assets<Image>>().get_mut(&checker).unwrap().clear(&[255, 0, 0, 255]);
    assert_eq!(app.render().count(RED), 120 * 120);
}

#[test]
fn a_distant_cut_out_keeps_its_coverage() {
    let mut app = TestApp::shared();
    let is_leaf = |st: Vec2| ((st.x * 91.0).sin() * (st.y * 57.0 + 9.0 * (st.x * 23.0).sin()).sin()) > 0.45;
    let leaves = app.add_asset::<Image>(image(UVec2::splat(256), TextureFormat::Rgba8UnormSrgb, |st| {
        [255, 255, 255, 255 * u8::from(is_leaf(st))]
    }));
    let [near, far] = [1.0, 5.3].map(|repeats| {
        let material = StandardMaterial { alpha_mode: AlphaMode::Mask(0.5), ..unlit(leaves.clone()) };
        let sampling = Sampling::filtered(Filter::Nearest).with_mipmaps(Mipmaps::Nearest);
        sheet(&mut app, material, (TexGen::mesh_uvs().with_scale(Vec2::splat(repeats)), sampling))
            .count(WHITE) as f32
    });
    assert!(near > 2000.0 && (far / near - 1.0).abs() < 0.15, "{near} against {far}");
}

/// The difference between the lightest and the darkest pixel of the sheet's middle.
fn contrast(picture: &Picture) -> u8 {
    let middle = picture.crop(URect::new(40, 20, 120, 100));
    let values: Vec<u8> = middle.pixels().map(|(_, color)| color[0]).collect();
    values.iter().max().unwrap() - values.iter().min().unwrap()
}

#[test]
fn a_bias_blurs_and_anisotropy_keeps_what_runs_along_the_footprint() {
    let mut app = TestApp::shared();
    let stripes = grey_image(&mut app, UVec2::splat(128), |texel| if texel.x / 4 % 2 == 0 { 255 } else { 0 });
    let mut contrast_of = |scale: Vec2, sampling: Sampling| {
        contrast(&sheet(&mut app, unlit(stripes.clone()), (TexGen::mesh_uvs().with_scale(scale), sampling)))
    };
    for filter in [Filter::Bilinear, Filter::Hermite] {
        let (sampling, squeezed) = (Sampling::filtered(filter), Vec2::new(1.0, 8.0));
        assert!(contrast_of(Vec2::ONE, sampling) > 240);
        assert!(contrast_of(Vec2::ONE, sampling.with_bias(3.0)) < 4);
        assert!(contrast_of(squeezed, sampling) < 4);
        assert!(contrast_of(squeezed, sampling.with_anisotropy(16)) > 200, "{filter:?}");
    }
}

#[test]
fn supersampling_takes_the_mean_of_a_pixel_without_mipmaps() {
    let mut app = TestApp::shared();
    let dots = grey_image(&mut app, UVec2::splat(4), |texel| if texel == UVec2::ONE { 240 } else { 0 });
    // Each pixel holds the whole image.
    let sampling = Sampling::filtered(Filter::Nearest).with_mipmaps(Mipmaps::Off).with_supersampling(4);
    let picture = sheet(&mut app, unlit(dots), (TexGen::mesh_uvs().with_scale(Vec2::splat(120.0)), sampling));
    assert_eq!(picture.count([15; 3]), 120 * 120);
}

#[test]
fn a_border_of_any_colour_frames_the_materials_texture() {
    let mut app = TestApp::shared();
    let (quarters, framed) = (
        app.quarters(),
        Sampling::default().with_wraps(Wrap::Border, Wrap::Mirror).with_border(color(MAGENTA)),
    );
    let picture = sheet(&mut app, unlit(quarters), (TexGen::mesh_uvs().with_scale(Vec2::splat(2.0)), framed));
    assert_eq!(
        [picture.at(35, 15), picture.at(35, 75), picture.at(35, 105), picture.at(110, 15)],
        [RED, BLUE, RED, MAGENTA]
    );
}
