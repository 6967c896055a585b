//! Editing, culling and sorting large crowds.

use bevy::{
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass},
    diagnostic::DiagnosticsStore,
    render::{
        batching::NoAutomaticBatching, diagnostic::RenderDiagnosticsPlugin,
        occlusion_culling::OcclusionCulling,
    },
};
use bevy_veneer::{CrowdMember, VeneerStatus};
use veneer_testkit::Options;

use super::*;
use crate::robustness::{options_for_motion_vectors, options_with, smallest};

/// In no order, over a square of this side in the xy plane. No two have the same z.
fn scattered(count: usize, side: f32) -> Vec<CrowdMember> {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut depths: Vec<_> = (0..count).map(|index| index as f32 / count as f32).collect();
    rng.shuffle(&mut depths);
    let member = |z| {
        CrowdMember::at(((Vec2::new(rng.f32(), rng.f32()) - 0.5) * side).extend(z)).with_tint(Color::hsl(
            rng.f32() * 360.0,
            1.0,
            0.5,
        ))
    };
    depths.into_iter().map(member).collect()
}

fn blended(app: &mut TestApp, alpha: f32) -> MeshMaterial3d<StandardMaterial> {
    MeshMaterial3d(app.add_asset(StandardMaterial {
        alpha_mode: AlphaMode::Blend,
        ..unlit(Color::WHITE.with_alpha(alpha))
    }))
}

#[test]
fn an_edit_uploads_only_the_members_that_have_changed() {
    let mut app = TestApp::shared();
    app.camera(head_on());
    let sprite = BillboardSprite::default().with_height(0.05);
    let crowd = app.spawn((BillboardCrowd::new(scattered(40_000, 20.0)), sprite.clone())).id();
    // The first growth moves it to an image with room to spare.
    app.settle();
    app.get_mut::<BillboardCrowd>(crowd)
        .unwrap()
        .members
        .extend(scattered(1000, 20.0).iter().map(|it| it.with_size(0.0)));
    let mut before = app.render();
    let large = |x: f32, z: f32| CrowdMember::at(Vec3::new(x, 0.0, z)).with_size(6.0);
    let edits: [(&dyn Fn(&mut Vec<CrowdMember>), std::ops::RangeInclusive<usize>); 5] = [
        (&|members| members[31_234] = large(-0.9, 2.0), 1..=1),
        (&|members| [members[0], members[39_999]] = [large(-0.3, 2.1), large(0.3, 2.2)], 2..=2),
        (&|members| members.push(large(0.9, 2.3)), 1..=1),
        (&|members| _ = members.swap_remove(0), 1..=2),
        (&|members| members[31_234].size = 0.0, 1..=1),
    ];
    for (edit, uploads) in edits {
        edit(&mut app.get_mut::<BillboardCrowd>(crowd).unwrap().members);
        let after = app.next_frame();
        let uploaded = app.resource::<VeneerStatus>().uploaded_members;
        assert!(uploads.contains(&uploaded), "{uploaded} members, not {uploads:?}");
        after.assert_differs(&before, 0.01);
        let members = app.get::<BillboardCrowd>(crowd).unwrap().clone();
        let fresh = app.spawn((members, sprite.clone())).id();
        app.set(crowd, Visibility::Hidden);
        app.render().assert_matches(&after, 0, 1.0);
        app.despawn(fresh);
        app.set(crowd, Visibility::Visible);
        before = app.render();
    }
    app.get_mut::<BillboardCrowd>(crowd).unwrap().set_changed();
    app.update();
    assert_eq!(app.resource::<VeneerStatus>().uploaded_members, 0);
}

#[test]
fn the_parts_of_a_crowd_that_are_out_of_view_are_not_drawn() {
    let mut app = TestApp::new(Options::default(), |app| _ = app.add_plugins(RenderDiagnosticsPlugin));
    app.camera(head_on());
    let (members, sprite) = (scattered(200_000, 16.0), BillboardSprite::default().with_height(0.06));
    let crowd = app.spawn((BillboardCrowd::new(members.clone()), sprite)).id();
    let vertices = |app: &mut TestApp| {
        app.settle();
        let mut all = app.resource::<DiagnosticsStore>().iter();
        let found =
            all.find(|it| it.path().as_str().ends_with("main_opaque_pass_3d/vertex_shader_invocations"));
        found.unwrap().value().unwrap() as usize
    };
    // A fiftieth of them is in view.
    let (picture, drawn) = (app.render(), vertices(&mut app) / 6);
    assert!((4000..20_000).contains(&drawn), "{drawn}");
    let in_view =
        members.into_iter().filter(|member| member.position.xy().abs().cmplt(Vec2::new(1.4, 1.1)).all());
    app.set(crowd, (BillboardCrowd::new(in_view), NoAutomaticBatching));
    assert!(picture.count(BLACK) < 3000);
    app.render().assert_matches(&picture, 0, 1.0);
    app.entity_mut(crowd).remove::<BillboardCrowd>();
    app.update();
    assert!(app.entity(crowd).contains::<NoAutomaticBatching>());
}

#[test]
fn a_culled_crowd_is_whole_in_shadows_prepasses_and_mirrors() {
    for options in
        [Options::default(), Options { gpu_preprocessing: false, ..options_for_motion_vectors(smallest()) }]
    {
        let has_gpu_culling = options.gpu_preprocessing;
        let mut app = TestApp::new(options, |_| {});
        let camera =
            app.camera((looking(Vec3::new(0.0, 2.0, 3.0), Vec3::ZERO), DepthPrepass, MotionVectorPrepass));
        if has_gpu_culling {
            app.set(camera, OcclusionCulling);
        }
        app.sun(Vec3::new(2.0, 1.0, 0.3), true);
        app.put(ground(60.0), matte(), ());
        app.put(square(2.0), paint(GREY), (Mirror::default(), at(0.0, 1.0, -1.0)));
        let standing = |member: CrowdMember| {
            CrowdMember::at(member.position.xzy().with_y(0.3 + member.position.z)).with_tint(member.tint)
        };
        let members: Vec<_> = scattered(6000, 40.0).into_iter().map(standing).collect();
        let look = (
            BillboardSprite::default().with_height(0.25),
            Billboard::cylindrical(Dir3::Y).with_shadows(true),
        );
        let bare = app.render();
        let crowd = app.spawn((BillboardCrowd::new(members.clone()), look.clone())).id();
        let picture = app.render();
        picture.assert_differs(&bare, 0.2);
        app.despawn(crowd);
        for member in members {
            app.spawn((
                look.0.clone().with_tint(member.tint),
                look.1.clone(),
                Transform::from_translation(member.position),
            ));
        }
        picture.assert_matches(&app.render(), 3, 0.998);
    }
}

#[test]
fn a_sorted_crowd_blends_from_back_to_front_in_each_view_and_an_unsorted_one_in_its_order() {
    let mut app = TestApp::new(options_with(smallest()), |_| {});
    let camera = app.camera(orthographic(2.0));
    let (sprite, material) = (BillboardSprite::default().with_height(0.2), blended(&mut app, 0.6));
    let crowd = app.spawn((sprite, material, Billboard::screen())).id();
    for (count, eye, has_mirror) in
        [(3, 5.0, false), (700, -5.0, false), (9000, 5.0, false), (9000, -2.0, true)]
    {
        let mut members = scattered(count, if count > 1000 { 6.0 } else { count as f32 / 400.0 });
        app.set(camera, looking(Vec3::Z * eye, Vec3::Z * if has_mirror { -9.0 } else { 0.0 }));
        if has_mirror {
            app.put(square(9.0), paint(GREY), (Mirror::default(), at(0.0, 0.0, -4.0)));
        }
        app.set(crowd, BillboardCrowd::new(members.clone()).with_sorted(false));
        let unsorted = app.render();
        app.set(crowd, BillboardCrowd::new(members.clone()));
        let sorted = app.next_frame();
        members.sort_by(|a, b| (a.position.z * eye).total_cmp(&(b.position.z * eye)));
        app.set(crowd, BillboardCrowd::new(members).with_sorted(false));
        sorted.assert_matches(&app.render(), 0, 1.0);
        assert!(sorted.count(BLACK) < 160 * 120 - 100);
        sorted.assert_differs(&unsorted, if count > 3 { 0.3 } else { 0.0 });
    }
}

#[test]
fn a_member_takes_at_most_64_bytes_of_gpu_memory() {
    let mut app = TestApp::new(Options::default(), |_| {});
    app.camera(at(0.0, 0.0, -5.0));
    app.settle();
    let before = app.gpu_bytes();
    let crowd = app.spawn(BillboardCrowd::new(scattered(400_000, 10.0))).id();
    for count in [400_000, 240_000, 150_000] {
        app.get_mut::<BillboardCrowd>(crowd).unwrap().members.truncate(count);
        app.settle();
        let each = (app.gpu_bytes() - before) as f32 / count as f32;
        assert!((32.0..=64.0).contains(&each), "{each} with {count}");
    }
}
