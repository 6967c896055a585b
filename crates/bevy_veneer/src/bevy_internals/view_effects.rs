//! Which of Bevy's rendering effects a camera has, and so which of them its reflected views need.
//!
//! Assumes: Bevy runs each effect under the condition that is repeated below.
//!
//! Checked by: `a_camera_without_effects_and_a_mirror_that_turns_them_off_stay_on_the_stencil_route` and
//! `a_device_that_is_too_small_for_ambient_occlusion_reflects_without_it_and_says_so_once`.

use bevy::{
    core_pipeline::{oit::OrderIndependentTransparencySettings, prepass::*},
    ecs::{query::QueryData, system::SystemParam},
    light::{Atmosphere, FogVolume, VolumetricFog, VolumetricLight},
    pbr::{wireframe::WireframeConfig, *},
    post_process::dof::DepthOfField,
    prelude::*,
    render::renderer::RenderDevice,
};

bitflags::bitflags! {
    /// What a view draws beyond lit meshes and a skybox.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub(crate) struct ViewEffects: u16 {
        const ATMOSPHERE = 1 << 0;
        const DISTANCE_FOG = 1 << 1;
        const VOLUMETRIC_FOG = 1 << 2;
        const TRANSMISSION = 1 << 3;
        const SCENE_DEPTH = 1 << 4;
        const DEPTH_OF_FIELD = 1 << 5;
        const MOTION_VECTORS = 1 << 6;
        const AMBIENT_OCCLUSION = 1 << 7;
        const CONTACT_SHADOWS = 1 << 8;
        const ORDER_INDEPENDENT_TRANSPARENCY = 1 << 9;
        const WIREFRAMES = 1 << 10;
        const DEFERRED = 1 << 11;
        const SCREEN_SPACE_REFLECTIONS = 1 << 12;
        const DEPTH_PREPASS = 1 << 13;
        const NORMAL_PREPASS = 1 << 14;
    }
}

impl ViewEffects {
    /// These change nothing by themselves, and only serve other effects.
    pub const PREPASSES: Self = Self::DEPTH_PREPASS.union(Self::NORMAL_PREPASS);
    /// These matter only to a view that sees a mesh which uses them.
    pub const OF_MESHES: Self = Self::TRANSMISSION.union(Self::SCENE_DEPTH).union(Self::WIREFRAMES);
    /// These read the depth of the finished picture.
    pub const OF_POST_PROCESSING: Self = Self::DEPTH_OF_FIELD.union(Self::MOTION_VECTORS);
    /// The effects whose shaders write storage textures, each with its component and how many it writes at once.
    pub const STORAGE_TEXTURES: [(Self, &str, u32); 2] = [
        (Self::ATMOSPHERE, "AtmosphereSettings", 1),
        (Self::AMBIENT_OCCLUSION, "ScreenSpaceAmbientOcclusion", 5),
    ];

    /// Whether a reflected view with these runs all of `Core3d`, in textures of its own.
    pub fn need_full_view(self) -> bool {
        !self.difference(Self::DISTANCE_FOG).is_empty()
    }
}

#[derive(QueryData)]
struct EffectComponents {
    msaa: Option<&'static Msaa>,
    transmission: Option<&'static ScreenSpaceTransmission>,
    atmosphere: Has<AtmosphereSettings>,
    distance_fog: Has<DistanceFog>,
    volumetric_fog: Has<VolumetricFog>,
    depth_of_field: Has<DepthOfField>,
    ambient_occlusion: Has<ScreenSpaceAmbientOcclusion>,
    contact_shadows: Has<ContactShadows>,
    order_independent_transparency: Has<OrderIndependentTransparencySettings>,
    reflections: Has<ScreenSpaceReflections>,
    depth: Has<DepthPrepass>,
    normals: Has<NormalPrepass>,
    motion: Has<MotionVectorPrepass>,
    deferred: Has<DeferredPrepass>,
}

#[derive(SystemParam)]
pub(crate) struct CameraEffects<'w, 's> {
    cameras: Query<'w, 's, EffectComponents>,
    atmospheres: Query<'w, 's, (), With<Atmosphere>>,
    volumetric_lights: Query<'w, 's, (), With<VolumetricLight>>,
    fog_volumes: Query<'w, 's, (), With<FogVolume>>,
    wireframes: Option<Res<'w, WireframeConfig>>,
    device: Option<Res<'w, RenderDevice>>,
}

impl CameraEffects<'_, '_> {
    /// What the camera draws on this device.
    pub fn drawn(&self, camera: Entity) -> ViewEffects {
        let mut effects = self.requested(camera);
        for (effect, _, needed) in ViewEffects::STORAGE_TEXTURES {
            if effects.contains(effect) && self.storage_textures() < needed {
                effects.remove(effect);
            }
        }
        effects
    }

    /// How many storage textures a shader may write on this device.
    pub fn storage_textures(&self) -> u32 {
        self.device.as_ref().map_or(0, |device| device.limits().max_storage_textures_per_shader_stage)
    }

    /// What the camera would draw on a device that is large enough.
    pub fn requested(&self, camera: Entity) -> ViewEffects {
        let Ok(has) = self.cameras.get(camera) else { return ViewEffects::empty() };
        let has_lit_fog = || !(self.volumetric_lights.is_empty() || self.fog_volumes.is_empty());
        let conditions = [
            (ViewEffects::ATMOSPHERE, has.atmosphere && !self.atmospheres.is_empty()),
            (ViewEffects::DISTANCE_FOG, has.distance_fog),
            (ViewEffects::VOLUMETRIC_FOG, has.volumetric_fog && has_lit_fog()),
            (ViewEffects::TRANSMISSION, has.transmission.is_some_and(|settings| settings.steps > 0)),
            (ViewEffects::SCENE_DEPTH | ViewEffects::DEPTH_PREPASS, has.depth),
            (ViewEffects::DEPTH_OF_FIELD, has.depth_of_field),
            (ViewEffects::MOTION_VECTORS, has.motion),
            (
                ViewEffects::AMBIENT_OCCLUSION,
                has.ambient_occlusion && has.depth && has.normals && has.msaa == Some(&Msaa::Off),
            ),
            (ViewEffects::CONTACT_SHADOWS, has.contact_shadows),
            (ViewEffects::ORDER_INDEPENDENT_TRANSPARENCY, has.order_independent_transparency),
            (ViewEffects::WIREFRAMES, self.wireframes.is_some()),
            (ViewEffects::DEFERRED, has.deferred),
            (ViewEffects::SCREEN_SPACE_REFLECTIONS, has.reflections && has.deferred),
            (ViewEffects::NORMAL_PREPASS, has.normals),
        ];
        conditions.into_iter().filter_map(|(effect, is_on)| is_on.then_some(effect)).collect()
    }
}
