//! Each coordinate is read through a ramp, magnified so much that one step of a byte is 1/25,500.

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::{Mapping, Planes, prelude::*};
use serde::Deserialize;
use veneer_testkit::TestApp;

use crate::fixtures::*;

const GAIN: f32 = 100.0;
const TOLERANCE: f32 = 1e-4;

#[derive(Deserialize)]
struct Case {
    id: u32,
    mode: String,
    model: [f32; 16],
    view: [f32; 16],
    position: [f32; 3],
    normal: [f32; 3],
    planes: Option<[[f32; 4]; 4]>,
    plane_modelview: Option<[f32; 16]>,
    plane_space: Option<String>,
    strq: [f32; 4],
}

struct Rig {
    app: TestApp,
    camera: Entity,
    patch: Entity,
    /// An entity whose space the mapping may use.
    frame: Entity,
}

impl Rig {
    fn new() -> Self {
        let mut app = TestApp::shared();
        app.retarget(UVec2::ONE, TextureFormat::Rgba8Unorm);
        let ramps = app.coordinates();
        let (camera, frame) = (app.camera(()), app.spawn(Transform::IDENTITY).id());
        let patch =
            app.put(square(1.0), StandardMaterial { cull_mode: None, ..unlit(ramps) }, TexGen::default());
        Self { app, camera, patch, frame }
    }

    /// Makes the camera's one pixel look at the case's point, on a tiny triangle with the case's normal.
    fn pose(&mut self, case: &Case) {
        let (model, view) = (Mat4::from_cols_array(&case.model), Mat4::from_cols_array(&case.view));
        let seen = (view * model).transform_point3(case.position.into());
        let (middle, half) = (seen.xy() / -seen.z, 1e-3 / -seen.z);
        let lens = off_center(middle - half, middle + half);
        self.app.set(self.camera, (lens, Transform::from_matrix(view.inverse())));
        let corners = [Vec3::new(-1.0, -1.0, 0.0), Vec3::new(1.0, -1.0, 0.0), Vec3::Y];
        let corners = corners.map(|corner| (view * model).inverse().transform_point3(seen + corner * 5e-3));
        let mesh = triangles(corners).with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![case.normal; 3]);
        let mesh = Mesh3d(self.app.add_asset(mesh));
        self.app.set(self.patch, (mesh, Transform::from_matrix(model)));
    }

    #[track_caller]
    fn check(&mut self, case: &Case, mapping: TexGen, expected: [f32; 2], tolerance: f32) {
        let expected = Vec2::from(expected);
        self.app.set(self.patch, mapping.with_scale(Vec2::splat(GAIN)).with_offset(0.5 - expected * GAIN));
        let [s, t, drawn] = self.app.first_drawn().center();
        let error = (Vec2::new(s.into(), t.into()) / 255.0 - 0.5) / GAIN;
        assert!(drawn == 255 && error.abs().max_element() <= tolerance, "case {}: off by {error}", case.id);
    }
}

fn each_case(mode: &str, check: impl Fn(&mut Rig, &Case)) {
    let cases: Vec<Case> =
        super::cases("texgen.json").into_iter().filter(|case: &Case| case.mode == mode).collect();
    assert!(!cases.is_empty(), "no {mode} cases");
    let mut rig = Rig::new();
    for case in cases {
        rig.pose(&case);
        check(&mut rig, &case);
    }
}

fn check_planes(rig: &mut Rig, case: &Case, place: impl Fn(Planes) -> TexGen) {
    let ([s, t, r, q], strq) = (case.planes.unwrap().map(Vec4::from), Vec4::from(case.strq));
    rig.check(case, place(Planes::new(s, t)), strq.xy().into(), TOLERANCE);
    rig.check(case, place(Planes::new(r, q)), strq.zw().into(), TOLERANCE);
    // The tolerance of s and of q, carried through the division.
    let divided = strq.xy() / strq.w;
    rig.check(
        case,
        place(Planes::new(s, t).with_q(q)),
        divided.into(),
        TOLERANCE * (1.0 + divided.abs().max_element() / strq.w.abs() + 1.0 / strq.w.abs()),
    );
}

#[test]
fn object_linear() {
    each_case("OBJECT_LINEAR", |rig, case| {
        check_planes(rig, case, |planes| TexGen::new(Mapping::Planar(planes)))
    });
}

#[test]
fn eye_linear() {
    each_case("EYE_LINEAR", |rig, case| {
        let given = Mat4::from_cols_array(&case.view).inverse()
            * Mat4::from_cols_array(&case.plane_modelview.unwrap());
        rig.app.set(rig.frame, Transform::from_matrix(given));
        let space = match case.plane_space.as_deref() {
            Some("eye") => Space::Eye,
            Some("world") => Space::World,
            _ => Space::Entity(rig.frame),
        };
        check_planes(rig, case, |planes| {
            TexGen::new(Mapping::Planar(planes.in_space(space))).in_space(Space::Eye)
        });
    });
}

#[test]
fn sphere_map() {
    // OpenGL's t runs upward.
    each_case("SPHERE_MAP", |rig, case| {
        rig.check(case, TexGen::sphere_map(), [case.strq[0], 1.0 - case.strq[1]], TOLERANCE)
    });
}

/// An image shows only s and t, so r is read in a space whose x is the eye's z.
fn check_vector(rig: &mut Rig, case: &Case, mapping: Mapping) {
    let [s, t, r, _] = case.strq;
    rig.check(case, TexGen::new(mapping.clone()).in_space(Space::Eye), [s, t], TOLERANCE);
    let turned =
        Mat4::from_cols_array(&case.view).inverse() * Mat4::from_cols(Vec4::Z, Vec4::X, Vec4::Y, Vec4::W);
    rig.app.set(rig.frame, Transform::from_matrix(turned));
    rig.check(case, TexGen::new(mapping).in_space(Space::Entity(rig.frame)), [r, s], TOLERANCE);
}

#[test]
fn reflection_map() {
    each_case("REFLECTION_MAP", |rig, case| check_vector(rig, case, Mapping::Reflection));
}

#[test]
fn normal_map() {
    each_case("NORMAL_MAP", |rig, case| check_vector(rig, case, Mapping::Normal));
}
