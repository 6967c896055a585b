//! Computing a camera's atmosphere tables before its mirrors and probes draw, in place of Bevy's later pass.
//!
//! Assumes: Bevy's four shaders have these paths, bindings and workgroup sizes, and its own pass leaves out a camera
//! that has no `GpuAtmosphereSettings`.
//!
//! Checked by: `a_lake_follows_the_sun_in_the_same_frame_and_leaves_the_sky_above_it_unchanged`.

use bevy::{
    core_pipeline::schedule::camera_driver,
    ecs::{entity::EntityHashMap, query::QueryData, system::SystemParam},
    pbr::{resources::*, *},
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderSystems,
        extract_component::{ComponentUniforms, DynamicUniformIndex},
        render_asset::RenderAssets,
        render_resource::{binding_types::*, *},
        renderer::{RenderContext, RenderDevice, RenderGraph, RenderGraphSystems},
        view::{ViewUniform, ViewUniformOffset, ViewUniforms},
    },
};

use super::has_views_with_atmosphere;
use crate::bevy_internals::internal_views::ExtractedInternalView;

/// Each needs those before it.
const TABLES: [(&str, TextureViewDimension); 4] = [
    ("transmittance_lut", TextureViewDimension::D2),
    ("multiscattering_lut", TextureViewDimension::D2),
    ("sky_view_lut", TextureViewDimension::D2),
    ("aerial_view_lut", TextureViewDimension::D3),
];
const OUTPUT_BINDING: u32 = 13;

pub(super) fn plugin(app: &mut App) {
    app.sub_app_mut(RenderApp)
        .init_gpu_resource::<AtmosphereTables>()
        .add_systems(
            Render,
            (
                request_table_pipelines.in_set(RenderSystems::PrepareViews),
                prepare_atmosphere_tables
                    .after(RenderSystems::Prepare)
                    .before(RenderSystems::Render)
                    .in_set(PrepareAtmosphereTables),
            )
                .run_if(has_views_with_atmosphere.and_then(resource_exists::<AtmosphereSampler>)),
        )
        .add_systems(
            RenderGraph,
            compute_atmosphere_tables
                .run_if(has_views_with_atmosphere)
                .in_set(RenderGraphSystems::Render)
                .before(camera_driver),
        );
}

/// It comes after Bevy has read the settings of each camera, which it removes.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PrepareAtmosphereTables;

#[derive(Resource, Default)]
pub(super) struct AtmosphereTables {
    /// They are compiled when a view first needs them.
    pipelines: Option<[CachedComputePipelineId; 4]>,
    pub cameras: EntityHashMap<CameraTables>,
}

pub(super) struct CameraTables {
    /// It has the layout of `input_layout`.
    pub inputs: BindGroup,
    pub offsets: [u32; 5],
    /// The pipeline, the bind group and the workgroups of each table. It is empty while Bevy still computes them.
    passes: Vec<(ComputePipeline, BindGroup, UVec2)>,
}

/// What `bevy_pbr::atmosphere::bindings` declares, but for the aerial table.
pub(super) fn input_layout(stage: ShaderStages) -> BindGroupLayoutDescriptor {
    let (texture, filter) = (texture_2d(default()), sampler(SamplerBindingType::Filtering));
    let entries = (
        (0, uniform_buffer::<GpuAtmosphere>(true)),
        (1, uniform_buffer::<GpuAtmosphereSettings>(true)),
        (2, uniform_buffer::<AtmosphereTransform>(true)),
        (3, uniform_buffer::<ViewUniform>(true)),
        (4, uniform_buffer::<GpuLights>(true)),
        (5, texture),
        (6, texture),
        (7, filter),
        (8, texture),
        (9, texture),
        (10, texture),
        (12, filter),
    );
    BindGroupLayoutDescriptor::new("veneer_atmosphere", &BindGroupLayoutEntries::with_indices(stage, entries))
}

fn table_layout(view_dimension: TextureViewDimension) -> BindGroupLayoutDescriptor {
    let output = BindingType::StorageTexture {
        access: StorageTextureAccess::WriteOnly,
        format: TextureFormat::Rgba16Float,
        view_dimension,
    };
    let mut layout = input_layout(ShaderStages::COMPUTE);
    layout
        .entries
        .push(output.into_bind_group_layout_entry_builder().build(OUTPUT_BINDING, ShaderStages::COMPUTE));
    layout
}

#[derive(QueryData)]
struct AtmosphereCamera {
    atmosphere: &'static ExtractedAtmosphere,
    settings: &'static GpuAtmosphereSettings,
    textures: &'static AtmosphereTextures,
    atmosphere_index: &'static DynamicUniformIndex<GpuAtmosphere>,
    settings_index: &'static DynamicUniformIndex<GpuAtmosphereSettings>,
    transform: &'static AtmosphereTransformsOffset,
    view: &'static ViewUniformOffset,
    lights: &'static ViewLightsUniformOffset,
}

#[derive(SystemParam)]
struct AtmosphereInputs<'w> {
    atmospheres: Res<'w, ComponentUniforms<GpuAtmosphere>>,
    settings: Res<'w, ComponentUniforms<GpuAtmosphereSettings>>,
    transforms: Res<'w, AtmosphereTransforms>,
    views: Res<'w, ViewUniforms>,
    lights: Res<'w, LightMeta>,
    media: Res<'w, RenderAssets<GpuScatteringMedium>>,
    medium_sampler: Res<'w, ScatteringMediumSampler>,
    sampler: Res<'w, AtmosphereSampler>,
    device: Res<'w, RenderDevice>,
    cache: Res<'w, PipelineCache>,
}

impl AtmosphereInputs<'_> {
    fn bind_group(
        &self,
        camera: &AtmosphereCameraItem,
        layout: &BindGroupLayoutDescriptor,
        output: Option<&TextureView>,
    ) -> Option<BindGroup> {
        let (medium, textures) = (self.media.get(camera.atmosphere.medium)?, camera.textures);
        // A texture cannot be read and written at once, so any other takes the place of the one that is written.
        let [transmittance, multiscattering, sky] =
            [&textures.transmittance_lut, &textures.multiscattering_lut, &textures.sky_view_lut].map(
                |table| {
                    let is_written = output.is_some_and(|output| output.id() == table.default_view.id());
                    if is_written { &medium.density_lut_view } else { &table.default_view }
                },
            );
        let mut entries = BindGroupEntries::with_indices((
            (0, self.atmospheres.binding()?),
            (1, self.settings.binding()?),
            (2, self.transforms.uniforms().binding()?),
            (3, self.views.uniforms.binding()?),
            (4, self.lights.view_gpu_lights.binding()?),
            (5, &medium.density_lut_view),
            (6, &medium.scattering_lut_view),
            (7, self.medium_sampler.sampler()),
            (8, transmittance),
            (9, multiscattering),
            (10, sky),
            (12, &**self.sampler),
        ))
        .to_vec();
        entries.extend(
            output.map(|view| BindGroupEntry { binding: OUTPUT_BINDING, resource: view.into_binding() }),
        );
        Some(self.device.create_bind_group(
            "veneer_atmosphere",
            &self.cache.get_bind_group_layout(layout),
            &entries,
        ))
    }

    fn tables(
        &self,
        camera: &AtmosphereCameraItem,
        pipelines: [CachedComputePipelineId; 4],
    ) -> Option<CameraTables> {
        let (settings, textures) = (camera.settings, camera.textures);
        let tiles = |size: UVec2| size.map(|side| side.div_ceil(16));
        let outputs = [
            (&textures.transmittance_lut, tiles(settings.transmittance_lut_size)),
            (&textures.multiscattering_lut, settings.multiscattering_lut_size),
            (&textures.sky_view_lut, tiles(settings.sky_view_lut_size)),
            (&textures.aerial_view_lut, tiles(settings.aerial_view_lut_size.xy())),
        ];
        let pass = |index: usize| {
            let (output, workgroups) = outputs[index];
            let pipeline = self.cache.get_compute_pipeline(pipelines[index])?.clone();
            let bind_group =
                self.bind_group(camera, &table_layout(TABLES[index].1), Some(&output.default_view))?;
            Some((pipeline, bind_group, workgroups))
        };
        Some(CameraTables {
            inputs: self.bind_group(camera, &input_layout(ShaderStages::FRAGMENT), None)?,
            offsets: [
                camera.atmosphere_index.index(),
                camera.settings_index.index(),
                camera.transform.index(),
                camera.view.offset,
                camera.lights.offset,
            ],
            passes: (0..TABLES.len()).map(pass).collect::<Option<_>>().unwrap_or_default(),
        })
    }
}

fn request_table_pipelines(
    mut tables: ResMut<AtmosphereTables>,
    mut cache: ResMut<PipelineCache>,
    server: Res<AssetServer>,
) {
    if tables.pipelines.is_none() {
        tables.pipelines = Some(TABLES.map(|(name, dimension)| {
            cache.queue_compute_pipeline(ComputePipelineDescriptor {
                label: Some(name.into()),
                layout: vec![table_layout(dimension)],
                shader: server.load(format!("embedded://bevy_pbr/atmosphere/{name}.wesl")),
                ..default()
            })
        }));
        // With synchronous compilation, this finishes them for the frame that first needs them.
        cache.process_queue();
    }
}

fn prepare_atmosphere_tables(
    mut commands: Commands,
    (views, cameras): (Query<&ExtractedInternalView>, Query<AtmosphereCamera>),
    inputs: AtmosphereInputs,
    mut tables: ResMut<AtmosphereTables>,
) {
    tables.cameras.clear();
    for entity in views.iter().filter_map(|view| view.camera) {
        if !tables.cameras.contains_key(&entity)
            && let (Ok(camera), Some(pipelines)) = (cameras.get(entity), tables.pipelines)
            && let Some(prepared) = inputs.tables(&camera, pipelines)
        {
            if !prepared.passes.is_empty() {
                commands.entity(entity).remove::<GpuAtmosphereSettings>();
            }
            tables.cameras.insert(entity, prepared);
        }
    }
}

fn compute_atmosphere_tables(tables: Res<AtmosphereTables>, mut context: RenderContext) {
    let descriptor = ComputePassDescriptor { label: Some("veneer_atmosphere_tables"), ..default() };
    let mut pass = context.command_encoder().begin_compute_pass(&descriptor);
    for camera in tables.cameras.values() {
        for (pipeline, bind_group, workgroups) in &camera.passes {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, bind_group, &camera.offsets);
            pass.dispatch_workgroups(workgroups.x, workgroups.y, 1);
        }
    }
}
