//! What Bevy or another plugin culls or queues in its own way is reflected too.

use bevy::{
    asset::uuid_handle,
    camera::visibility::{NoCpuCulling, VisibilityClass, VisibilityRange, add_visibility_class},
    core_pipeline::{
        core_3d::{CORE_3D_DEPTH_FORMAT, Transparent3d, TransparentSortingInfo3d},
        prepass::DepthPrepass,
    },
    ecs::system::lifetimeless::{Read, SRes},
    light::NotShadowCaster,
    render::{
        Render, RenderApp, RenderSystems,
        occlusion_culling::OcclusionCulling,
        render_phase::*,
        render_resource::{binding_types::uniform_buffer, *},
        renderer::RenderDevice,
        view::{ExtractedView, RenderVisibleEntities, ViewUniform, ViewUniformOffset, ViewUniforms},
    },
};
use veneer_testkit::Options;

use super::{contents::still_life, *};

#[test]
fn a_mesh_without_cpu_culling_is_reflected_by_a_later_mirror_and_after_the_camera_turns_back() {
    let mut app = TestApp::shared();
    let camera = app.camera(at(0.0, 0.0, 3.0));
    let ball = app.put(Sphere::new(0.5), paint(RED), (NoCpuCulling, at(0.0, 0.0, 5.0)));
    let glass = app.put(square(2.0), paint(GREY), ());
    assert_eq!(app.render().center(), GREY);
    app.set(glass, Mirror::default());
    assert_eq!(app.render().center(), RED);
    app.set(camera, looking(Vec3::Z * 3.0, Vec3::new(9.0, 0.0, 3.0)));
    assert_eq!((app.render().center(), views(&app)), (BLACK, 0));
    app.set(camera, at(0.0, 0.0, 3.0));
    assert_eq!(app.next_frame().center(), RED);
    app.set(ball, NotReflected::default());
    assert_eq!(app.next_frame().center(), BLACK);
    app.entity_mut(ball).remove::<NotReflected>();
    assert_eq!(app.next_frame().center(), RED);
    app.despawn(ball);
    assert_eq!(app.next_frame().center(), BLACK);
}

#[test]
fn a_mesh_under_occlusion_culling_is_reflected_with_its_shadow() {
    let mut app = TestApp::shared();
    still_life(&mut app);
    let sun = app.sun(Vec3::new(-1.0, 1.0, -1.5), true);
    let expected = assert_reflected(&mut app, (), 0.999);

    app.set(sun, OcclusionCulling);
    let meshes: Vec<_> = app.query_filtered::<Entity, With<Mesh3d>>().iter(&app).collect();
    app.set(meshes[0], NoCpuCulling);
    app.camera((eye(), DepthPrepass, OcclusionCulling));
    let glass = app.put(square(60.0), paint(GREY), NotShadowCaster);
    for mirror in [Mirror::default(), through_texture()] {
        app.settle();
        app.set(glass, mirror);
        app.render().assert_matches(&expected, 3, 0.999);
    }
}

#[test]
fn a_mirror_shows_the_level_of_detail_for_the_whole_distance() {
    let mut app = TestApp::shared();
    let camera = app.camera(());
    app.put(square(9.0), paint(GREY), Mirror::default());
    for (rgb, near, far) in [(RED, 0.0, 7.0), (GREEN, 7.0, 50.0)] {
        app.put(Sphere::new(0.5), paint(rgb), (VisibilityRange::abrupt(near, far), at(0.0, 0.0, 5.0)));
    }
    for (distance, expected) in [(1.0, RED), (3.0, GREEN)] {
        app.set(camera, at(0.0, 0.0, distance));
        assert_eq!(app.render().center(), expected);
    }
}

#[test]
fn a_mirror_far_from_the_origin_hides_a_mesh_whose_shader_rounds_differently() {
    #[derive(Asset, TypePath, AsBindGroup, Clone)]
    struct Premultiplied {}
    const SHADER: Handle<Shader> = uuid_handle!("3b1d6c0a-77e2-4f58-b1c4-52e90a6d7f13");
    impl Material for Premultiplied {
        fn vertex_shader() -> bevy::shader::ShaderRef {
            SHADER.into()
        }
        fn fragment_shader() -> bevy::shader::ShaderRef {
            SHADER.into()
        }
    }
    let mut app =
        TestApp::new(default(), |app| _ = app.add_plugins(MaterialPlugin::<Premultiplied>::default()));
    let source = "import bevy_pbr::render::{mesh_functions::get_world_from_local, mesh_view_bindings::view};
        @vertex fn vertex(@builtin(instance_index) index: u32, @location(0) at: vec3<f32>) -> @builtin(position) vec4<f32> {
            return (view.clip_from_world * get_world_from_local(index)) * vec4(at, 1.0);
        }
        @fragment fn fragment() -> @location(0) vec4<f32> { return vec4(0.0, 1.0, 0.0, 1.0); }";
    app.resource_mut::<Assets<Shader>>()
        .insert(&SHADER, Shader::from_wesl(source, "premultiplied.wesl"))
        .unwrap();
    let far = at(3000.0, 100.0, -4000.0).with_rotation(Quat::from_euler(EulerRot::YXZ, 0.7, 0.2, 0.1));
    let (mesh, material) = (app.add_asset(square(20.0)), app.add_asset::<Premultiplied>(Premultiplied {}));
    let glass = app.spawn((Mesh3d(mesh), MeshMaterial3d(material), far)).id();
    app.put(Cuboid::new(90.0, 90.0, 0.1), paint(RED), far * at(0.0, 0.0, 9.0));
    let camera = app.camera(far * eye());
    for mirror in [Mirror::default(), through_texture()] {
        app.set(glass, mirror);
        app.settle();
        for step in 0..20 {
            app.set(camera, far * looking(Vec3::new(0.07 * step as f32, 0.5, 3.0), Vec3::ZERO));
            assert_eq!(app.next_frame().count(RED), 160 * 120, "step {step}");
        }
    }
}

/// A triangle that is no mesh. Like a particle system, it has its own visibility class, pipeline and view bind group.
#[derive(Component)]
#[require(Transform, Visibility, VisibilityClass)]
#[component(on_add = add_visibility_class::<Self>)]
struct Pennant;

const PENNANT: Handle<Shader> = uuid_handle!("9c54e1b7-0d3a-4a86-8f27-e61b40c9d5a2");

#[derive(Resource, Default)]
struct PennantBindGroup(Option<BindGroup>);

fn pennant_layout() -> BindGroupLayoutDescriptor {
    let view = BindGroupLayoutEntries::single(ShaderStages::VERTEX, uniform_buffer::<ViewUniform>(true));
    BindGroupLayoutDescriptor::new("pennant", &view)
}

fn queue_pennants(
    views: Query<(&ExtractedView, &RenderVisibleEntities)>,
    (cache, functions): (Res<PipelineCache>, Res<DrawFunctions<Transparent3d>>),
    mut phases: ResMut<ViewSortedRenderPhases<Transparent3d>>,
    mut pipeline: Local<Option<CachedRenderPipelineId>>,
) {
    let targets = vec![Some(TextureFormat::Rgba8UnormSrgb.into())];
    let descriptor = RenderPipelineDescriptor {
        layout: vec![pennant_layout()],
        vertex: VertexState { shader: PENNANT, ..default() },
        fragment: Some(FragmentState { shader: PENNANT, targets, ..default() }),
        primitive: PrimitiveState { cull_mode: Some(Face::Back), ..default() },
        depth_stencil: Some(DepthStencilState {
            format: CORE_3D_DEPTH_FORMAT,
            depth_write_enabled: Some(false),
            depth_compare: Some(CompareFunction::GreaterEqual),
            stencil: default(),
            bias: default(),
        }),
        ..default()
    };
    for (view, visible) in &views {
        let Some(phase) = phases.get_mut(&view.retained_view_entity) else { continue };
        for &entity in visible.get::<Pennant>().into_iter().flat_map(|class| &class.entities_cpu_culling) {
            phase.add_transient(Transparent3d {
                sorting_info: TransparentSortingInfo3d::Sorted {
                    mesh_center: Vec3::Z * 5.0,
                    depth_bias: 0.0,
                },
                distance: 0.0,
                pipeline: *pipeline.get_or_insert_with(|| cache.queue_render_pipeline(descriptor.clone())),
                entity,
                draw_function: functions.read().id::<(SetItemPipeline, DrawPennant)>(),
                batch_range: 0..1,
                extra_index: PhaseItemExtraIndex::None,
                indexed: false,
            });
        }
    }
}

fn prepare_pennant_bind_group(
    (views, cache, device): (Res<ViewUniforms>, Res<PipelineCache>, Res<RenderDevice>),
    mut group: ResMut<PennantBindGroup>,
) {
    let layout = cache.get_bind_group_layout(&pennant_layout());
    group.0 = views
        .uniforms
        .binding()
        .map(|view| device.create_bind_group(None, &layout, &BindGroupEntries::single(view)));
}

struct DrawPennant;

impl RenderCommand<Transparent3d> for DrawPennant {
    type Param = SRes<PennantBindGroup>;
    type ViewQuery = Read<ViewUniformOffset>;
    type ItemQuery = ();

    fn render<'w>(
        _: &Transparent3d,
        view: &'w ViewUniformOffset,
        _: Option<()>,
        group: Res<'w, PennantBindGroup>,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        pass.set_bind_group(0, group.into_inner().0.as_ref().unwrap(), &[view.offset]);
        pass.draw(0..3, 0..1);
        RenderCommandResult::Success
    }
}

#[test]
fn another_plugins_phase_item_is_reflected() {
    let mut app = TestApp::new(Options::default(), |app| {
        app.sub_app_mut(RenderApp)
            .init_resource::<PennantBindGroup>()
            .add_render_command::<Transparent3d, (SetItemPipeline, DrawPennant)>()
            .add_systems(Render, queue_pennants.in_set(RenderSystems::Queue))
            .add_systems(Render, prepare_pennant_bind_group.in_set(RenderSystems::PrepareBindGroups));
    });
    let source = "import bevy_render::view::View;
        @group(0) @binding(0) var<uniform> view: View;
        @vertex fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4<f32> {
            return view.clip_from_world * vec4(2.0 * f32(index >> 1u), f32(index & 1u), 5.0, 1.0);
        }
        @fragment fn fragment() -> @location(0) vec4<f32> { return vec4(1.0, 1.0, 0.0, 1.0); }";
    app.resource_mut::<Assets<Shader>>().insert(&PENNANT, Shader::from_wesl(source, "pennant.wesl")).unwrap();
    app.spawn(Pennant);
    app.put(Sphere::new(0.5), paint(RED), at(0.2, 0.0, 4.0));
    assert!(assert_reflected(&mut app, (), 0.999).count(YELLOW) > 100);
}
