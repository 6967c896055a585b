//! Editing any number of any component makes no new material, pipeline or draw call.

use bevy::mesh::UvChannel;
use bevy_veneer::{
    editing::{kinds, part_mut, parts},
    *,
};

use super::*;

/// The GPU's sampler holds the first, and the second is a number of views. The other exceptions in
/// `docs/animation.md` are thresholds, and the values below start beyond them.
const EXCEPTIONS: [&str; 2] = ["anisotropy", "faces_per_frame"];

/// The indices that lead to each number within `value`, and its path by name.
fn numbers(value: &dyn PartialReflect, indices: &[usize], path: &str, found: &mut Vec<(Vec<usize>, String)>) {
    if value.represents::<f32>()
        || value.represents::<u32>()
        || value.represents::<Dir3>()
        || value.represents::<Quat>()
    {
        found.push((indices.to_vec(), path.to_owned()));
    }
    for (index, part) in parts(value).enumerate() {
        let path = format!("{path}.{}", part.name().map_or(index.to_string(), str::to_owned));
        numbers(part.value, &[indices, &[index]].concat(), &path, found);
    }
}

fn nudge(value: &mut dyn PartialReflect, indices: &[usize]) {
    let turn = Quat::from_rotation_x(0.1);
    let value = indices.iter().fold(value, |value, &index| part_mut(value, index).unwrap());
    if let Some(number) = value.try_downcast_mut::<f32>() {
        *number = *number * 0.9 + 0.03;
    } else if let Some(count) = value.try_downcast_mut::<u32>() {
        *count += 1;
    } else if let Some(direction) = value.try_downcast_mut::<Dir3>() {
        *direction = turn * *direction;
    } else {
        *value.try_downcast_mut::<Quat>().unwrap() *= turn;
    }
}

/// Between them, these have every number of every surface component. Each group goes on one mesh.
fn surface_looks(app: &mut TestApp) -> Vec<Vec<Box<dyn Reflect>>> {
    let (image, cube) = (app.quarters(), app.colored_cube());
    let sheet = app.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(8), 8, 8, None, None));
    let halves = app.add_asset(TextureAtlasLayout::from_grid(UVec2::new(32, 64), 2, 1, None, None));
    let ramp = Ramp::even([Color::srgba(1.0, 0.0, 0.0, 0.9), Color::WHITE]);
    let pattern = Pattern::marble().with_ramp(ramp.clone()).with_period(4).with_octaves(2);
    let volume = pattern.bake(4, &mut app.resource_mut()).unwrap().with_spacing(Vec3::ONE);
    let sampling = Sampling::default().with_supersampling(2).with_anisotropy(2);
    let layer = |mapping| Layer::image(image.clone()).with_coordinates(TexGen::new(mapping));
    let material = PhongMaterial::new(Color::WHITE);
    // A cut-out sprite or text moves to the transparent pass when it begins to fade.
    let fading = Color::WHITE.with_alpha(0.9);
    let sprite = BillboardSprite::new(image.clone())
        .with_tint(fading)
        .with_sheet(sheet)
        .with_flipbook(Flipbook::new(2, 1.0));
    vec![
        vec![
            Box::new(TexGen::planar(Vec4::X, Vec4::Y)),
            Box::new(sampling),
            Box::new(
                BumpMap::height(image.clone())
                    .with_parallax(2)
                    .with_coordinates(TexGen::new(Mapping::MeshUvs(UvChannel::Uv0))),
            ),
            Box::new(Billboard::cylindrical(Dir3::Y).with_pixels_per_unit(60.0)),
        ],
        vec![
            Box::new(TexGen::new(Mapping::TwoPart(
                TwoPart::new(Shape::Sphere).with_bounds(Vec3::ZERO, Vec3::ONE),
            ))),
            Box::new(TextureLayers::new([
                layer(Mapping::Decal(Decal::default().with_depth(1.0).with_aspect(1.0)))
                    .with_sampling(sampling),
                layer(Mapping::CylinderDecal(CylinderDecal::default().with_radius(1.0).with_aspect(1.0))),
                layer(Mapping::Projector(Lens::default().with_aspect(1.0)))
                    .with_combine(Combine::Blend(Color::WHITE)),
                layer(Mapping::Homography(default())).with_slope(0.0..2.0, 0.1).with_height(-1.0..1.0, 0.1),
            ])),
        ],
        vec![Box::new(TextureLayers::new([
            Layer::color_map(ColorMap::new(Scalar::Height, -1.0..=1.0, ramp)),
            Layer::isolines(Scalar::Height, 0.2),
            Layer::of(pattern),
            Layer::of(volume),
        ]))],
        vec![
            Box::new(Displacement::height(image.clone()).with_coordinates(TexGen::triplanar(1.0))),
            Box::new(Lattice::default()),
            Box::new(Phong::new(material).with_back(material)),
        ],
        vec![Box::new(
            EnvironmentMap::new(cube.clone())
                .with_reflectivity(0.9)
                .with_room(Room::default().seen_from(Vec3::ZERO)),
        )],
        vec![Box::new(EnvironmentMap::new(cube).with_glass(1.5).with_combine(Combine::Blend(Color::WHITE)))],
        vec![Box::new(sprite.with_directions(Directions::new(2))), Box::new(Billboard::axial(Dir3::Y))],
        vec![
            Box::new(
                BillboardSprite::new(image.clone())
                    .with_tint(fading)
                    .with_sheet(halves)
                    .with_trim(SheetTrim::new(Vec2::splat(70.0), [Vec2::ONE; 2])),
            ),
            Box::new(
                Billboard::screen()
                    .with_min_pixels_per_unit(20.0)
                    .with_max_pixels_per_unit(50.0)
                    .with_near_fade(1.0..2.0)
                    .with_far_fade(4.0..40.0)
                    .with_depth_mode(DepthMode::TintHidden(Color::WHITE)),
            ),
        ],
        vec![Box::new(
            BillboardText::new("Shop")
                .with_tint(fading)
                .with_pixel_size(0.02)
                .with_outline(default())
                .with_plate(default()),
        )],
    ]
}

/// Edits each number of each of the entity's components in turn, one in a frame, and gives how many there were.
fn edit_every_number(app: &mut TestApp, entity: Entity) -> usize {
    let kinds = kinds(&app.resource::<AppTypeRegistry>().read());
    app.settle();
    let (before, mut count) = (costs(app), 0);
    for kind in kinds {
        let Some(mut value) = kind.cloned(app, entity) else { continue };
        let mut found = Vec::new();
        numbers(value.as_partial_reflect(), &[], kind.name(), &mut found);
        for (indices, path) in
            found.into_iter().filter(|(_, path)| !EXCEPTIONS.iter().any(|field| path.ends_with(field)))
        {
            nudge(value.as_partial_reflect_mut(), &indices);
            kind.set(app, entity, Some(&*value));
            app.update();
            assert_eq!((costs(app), app.take_log()), (before, Vec::new()), "after an edit of {path}");
            count += 1;
        }
    }
    count
}

#[test]
fn editing_any_number_of_any_component_makes_no_material_pipeline_or_draw_call() {
    let mut app = TestApp::shared();
    let mut unvisited = kinds(&app.resource::<AppTypeRegistry>().read());
    let all = unvisited.clone();
    let mut visit = |app: &mut TestApp, entity: Entity| {
        unvisited.retain(|kind| kind.get(app, entity).is_none());
        edit_every_number(app, entity)
    };
    let (image, mut edits) = (app.quarters(), 0);
    let camera = app.camera(head_on());
    for look in surface_looks(&mut app) {
        // The second mesh keeps its numbers, and must stay in the same draw call as the first.
        let shape = (
            Mesh3d(app.add_asset(square(1.6))),
            MeshMaterial3d::<StandardMaterial>(app.add_asset(unlit(image.clone()))),
        );
        let [edited, unedited] = [0.0, -2.0].map(|z| app.spawn((shape.clone(), at(0.0, 0.0, z))).id());
        for (entity, component) in [edited, unedited]
            .into_iter()
            .flat_map(|entity| look.iter().map(move |component| (entity, component)))
        {
            all.iter().for_each(|kind| kind.set(&mut app, entity, Some(&**component)));
        }
        let first = app.render();
        edits += visit(&mut app, edited);

        // The edits must have reached the GPU, and have left what a new entity with those numbers shows.
        let last = app.next_frame();
        last.assert_differs(&first, 0.01);
        let copy = app.spawn(shape).id();
        for kind in &all {
            let value = kind.cloned(&app, edited);
            kind.set(&mut app, copy, value.as_deref());
        }
        app.despawn(edited);
        app.render().assert_matches(&last, 0, 1.0);
        [copy, unedited].into_iter().for_each(|entity| _ = app.despawn(entity));
    }

    let mirror = Mirror::default().with_reflectivity(0.5).with_roughness(0.5).with_plane(Vec3::ZERO, Vec3::Z);
    // It reflects nothing, or a turn of its plane would bring other meshes and their pipelines into the reflection.
    let mirror = mirror.with_layers(bevy::camera::visibility::RenderLayers::none());
    let quality =
        MirrorQuality::default().with_max_distance(6.0).with_fade_fraction(0.9).with_draw_distance(50.0);
    let others = [
        app.put(square(1.0), matte(), (mirror, quality, NotReflected::default())),
        app.spawn((
            BillboardCrowd::new([default()]),
            BillboardSprite::new(image).with_tint(Color::WHITE.with_alpha(0.9)).with_sheet(default()),
        ))
        .id(),
        app.spawn(PhongLight::spot(0.5, 2.0)).id(),
    ];
    let frames = app.add_asset(TextureAtlasLayout::from_grid(UVec2::splat(8), 8, 8, None, None));
    app.get_mut::<BillboardSprite>(others[1]).unwrap().sheet = Some(frames);
    app.put(square(0.5), matte(), (Phong::default(), at(0.8, 0.0, 0.0)));
    edits += others.into_iter().map(|entity| visit(&mut app, entity)).sum::<usize>();
    app.despawn(others[0]);
    let nothing = Mirror::physical().with_layers(bevy::camera::visibility::RenderLayers::none());
    let exit = app.spawn(at(0.0, 900.0, 0.0)).id();
    let (floor, doorway) = (
        app.put(square(1.0), matte(), nothing),
        app.put(square(1.0), matte(), (Portal::to(exit), at(0.0, 0.0, 1.0))),
    );
    edits += visit(&mut app, doorway);
    app.despawn(doorway);
    edits += visit(&mut app, floor);
    app.despawn(floor);
    let surface = Plane3d::new(Vec3::Z, Vec2::ONE).mesh().subdivisions(7);
    let lake = app.put(surface, matte(), (Water::default(), at(0.0, 0.0, 2.0)));
    edits += visit(&mut app, lake);
    app.despawn(lake);

    let sky = Sky::new(app.colored_cube());
    app.set(
        camera,
        (
            sky,
            MirrorLimits::default(),
            ViewReference::new(Vec3::Z * 5.0, Vec3::Z, Vec3::Y),
            ObliqueProjection::cabinet(),
        ),
    );
    edits += visit(&mut app, camera);
    app.entity_mut(camera).remove::<ObliqueProjection>().insert(OffCenterProjection::default());
    edits += visit(&mut app, camera);
    // An edit would start a new capture, whose views have draw calls of their own, so the probe is paused.
    let probe = app.spawn(EnvironmentProbe::default()).id();
    app.get_mut::<EnvironmentProbe>(probe).unwrap().faces_per_frame = 0;
    edits += visit(&mut app, probe);

    assert_eq!(unvisited, [], "these components were not edited");
    assert!(edits > 400, "only {edits} numbers were found");
}

#[test]
fn a_nan_that_an_edit_puts_in_any_number_of_a_surface_is_reported() {
    let mut app = TestApp::shared();
    let kinds = kinds(&app.resource::<AppTypeRegistry>().read());
    let (image, mut count) = (app.quarters(), 0);
    for look in surface_looks(&mut app) {
        let entity = app.put(square(1.6), unlit(image.clone()), ());
        for good in &look {
            let kind = kinds.iter().find(|kind| kind.info().type_id() == (**good).type_id()).unwrap();
            let mut found = Vec::new();
            numbers(good.as_partial_reflect(), &[], kind.name(), &mut found);
            kind.set(&mut app, entity, Some(&**good));
            app.settle();
            for (indices, path) in found {
                let mut bad = good.reflect_clone().unwrap();
                let number = indices
                    .iter()
                    .fold(bad.as_partial_reflect_mut(), |value, &index| part_mut(value, index).unwrap());
                let Some(number) = number.try_downcast_mut::<f32>() else { continue };
                *number = f32::NAN;
                kind.set(&mut app, entity, Some(&*bad));
                app.run_schedule(PostUpdate);
                let problems: Vec<_> =
                    app.resource::<VeneerProblems>().iter().map(|found| &found.cause).collect();
                assert!(matches!(problems[..], [cause] if cause.contains("is NaN")), "{path}: {problems:?}");
                kind.set(&mut app, entity, Some(&**good));
                app.run_schedule(PostUpdate);
                count += 1;
            }
        }
        app.despawn(entity);
    }
    app.update();
    app.take_log();
    assert!(count > 250, "only {count} numbers were found");
}

#[test]
fn edits_that_are_spread_over_threads_draw_what_new_entities_draw() {
    let mut app = TestApp::shared();
    let (image, other_image) = (app.quarters(), app.add_asset(Image::default()));
    app.camera(head_on());
    let shape = (
        Mesh3d(app.add_asset(square(0.06))),
        MeshMaterial3d::<StandardMaterial>(app.add_asset(unlit(Color::WHITE))),
    );
    let place = |index: usize| at((index % 30) as f32 * 0.06 - 0.9, (index / 30) as f32 * 0.06 - 0.7, 0.0);
    // In the last step some meshes get another image and some another way to combine it, which are not numbers.
    let look = |index: usize, step: usize| {
        let coordinates = TexGen::planar(Vec4::X * 8.0, Vec4::Y * 8.0)
            .with_offset(Vec2::splat((index * step) as f32 * 0.137));
        let image = if (step, index % 7) == (3, 0) { &other_image } else { &image };
        let combine = if (step, index % 5) == (3, 0) { Combine::Add } else { Combine::Modulate };
        TextureLayers::from(Layer::image(image.clone()).with_coordinates(coordinates).with_combine(combine))
    };
    let spawn_all = |app: &mut TestApp, step| -> Vec<Entity> {
        (0..720).map(|index| app.spawn((shape.clone(), place(index), look(index, step))).id()).collect()
    };
    let edited = spawn_all(&mut app, 0);
    let mut before = app.render();
    for step in 1..=3 {
        for (index, &entity) in edited.iter().enumerate() {
            *app.get_mut(entity).unwrap() = look(index, step);
        }
        let after = if step < 3 { app.next_frame() } else { app.render() };
        after.assert_differs(&before, 0.05);
        before = after;
    }
    edited.into_iter().for_each(|entity| _ = app.despawn(entity));
    spawn_all(&mut app, 3);
    app.render().assert_matches(&before, 0, 1.0);
}
