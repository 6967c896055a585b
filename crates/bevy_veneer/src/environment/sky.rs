//! One downloaded picture as a camera's skybox and its light.

use std::mem::take;

use bevy::{ecs::entity::EntityHashMap, light::Skybox, prelude::*};

use super::Surroundings;
use crate::{
    diagnostics::{
        Reporter, ResolveError, ValidationError, VeneerProblems, VeneerStatus, require_finite,
        require_rotation,
    },
    images::{DerivedImages, ImageOperation, ResolvedImage},
    reflect::Unit,
    schedule::VeneerSystems,
    surface::MarkDirtySurfaces,
};

pub(super) fn plugin(app: &mut App) {
    let has_work =
        |skies: Query<(), With<Sky>>, states: Res<SkyStates>| !(skies.is_empty() && states.0.is_empty());
    app.init_resource::<SkyStates>().add_systems(
        PostUpdate,
        update_skies.run_if(has_work).in_set(VeneerSystems::Surfaces).before(MarkDirtySurfaces),
    );
}

/// Gives a camera a `Skybox` and an `EnvironmentMapLight`, made from a picture in any layout.
///
/// They are inserted once the picture is converted, and the entity's own come back when this is removed.
/// To have the cubemaps for other uses, put a `Sky` on any entity and read them from those two.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn go_outside(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Camera3d::default(), Sky::new(assets.load("beach.hdr"))));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("skybox", "image-based lighting", "IBL"))]
pub struct Sky {
    /// The picture, which cannot be a probe's. Default: plain white.
    pub source: Surroundings,
    /// The skybox's brightness, in cd/m². At 0 there is none. Default: 1000, which at Bevy's default
    /// exposure matches an `EnvironmentMap`.
    #[reflect(@0.0..=4000.0_f32, @Unit::Nits)]
    pub brightness: f32,
    /// The light's intensity, in cd/m². At 0 there is none. Default: 1000.
    #[reflect(@0.0..=4000.0_f32, @Unit::Nits)]
    pub light: f32,
    /// Turns both. Default: none.
    pub rotation: Quat,
}

impl Sky {
    /// The image's layout is recognised by its shape.
    pub fn new(image: Handle<Image>) -> Self {
        Self::of(image.into())
    }

    /// A sky of any picture.
    pub fn of(source: Surroundings) -> Self {
        Self { source, brightness: 1000.0, light: 1000.0, rotation: Quat::IDENTITY }
    }

    /// Sets [`brightness`](Self::brightness).
    pub fn with_brightness(self, brightness: f32) -> Self {
        Self { brightness, ..self }
    }

    /// Sets [`light`](Self::light).
    pub fn with_light(self, light: f32) -> Self {
        Self { light, ..self }
    }

    /// Sets [`rotation`](Self::rotation).
    pub fn with_rotation(self, rotation: Quat) -> Self {
        Self { rotation, ..self }
    }

    /// Gives the cubemap and the components that are made of it. The cubemap is provisional while any of them is.
    fn build(
        &self,
        world: &World,
        images: &mut DerivedImages,
    ) -> Result<(ResolvedImage, SkyComponents), ResolveError> {
        require_finite(self)?;
        let rotation = require_rotation(self.rotation)?;
        let (sources, operation) = self
            .source
            .sources()
            .map_err(|_| ValidationError::new("its `source` is a probe", "Give it an image"))?;
        let mut cubemap = images.get(world, sources, operation)?;
        let mut light = None;
        if self.light > 0.0 {
            let [diffuse, specular] = [ImageOperation::DiffuseLight, ImageOperation::SpecularLight]
                .map(|operation| images.get(world, std::slice::from_ref(&cubemap.handle), operation));
            let (diffuse, specular) = (diffuse?, specular?);
            cubemap.is_provisional |= diffuse.is_provisional || specular.is_provisional;
            let (diffuse_map, specular_map) = (diffuse.handle, specular.handle);
            light = Some(EnvironmentMapLight {
                diffuse_map,
                specular_map,
                intensity: self.light,
                rotation,
                ..default()
            });
        }
        let skybox = (self.brightness > 0.0).then(|| Skybox {
            image: Some(cubemap.handle.clone()),
            brightness: self.brightness,
            rotation,
        });
        Ok((cubemap, SkyComponents { skybox, light }))
    }
}

impl Default for Sky {
    fn default() -> Self {
        Self::new(default())
    }
}

#[derive(Clone, Default)]
struct SkyComponents {
    skybox: Option<Skybox>,
    light: Option<EnvironmentMapLight>,
}

impl SkyComponents {
    /// Inserts these components, or `fallback`'s where there are none, and removes the rest.
    fn apply(self, fallback: Self, entity: &mut EntityWorldMut) {
        fn apply<C: Component>(part: Option<C>, entity: &mut EntityWorldMut) {
            match part {
                Some(part) => _ = entity.insert(part),
                None => _ = entity.remove::<C>(),
            }
        }
        apply(self.skybox.or(fallback.skybox), entity);
        apply(self.light.or(fallback.light), entity);
    }
}

struct SkyState {
    /// What the entity had before.
    own: SkyComponents,
    shown: Option<(Sky, Handle<Image>)>,
}

#[derive(Resource, Default)]
struct SkyStates(EntityHashMap<SkyState>);

/// Skies are few, so each is looked at in every frame.
fn update_skies(world: &mut World, skies: &mut QueryState<(Entity, &Sky)>) {
    let mut states = take(&mut world.resource_mut::<SkyStates>().0);
    for (entity, entry) in
        states.extract_if(|&entity, _| world.get::<Sky>(entity).is_none()).collect::<Vec<_>>()
    {
        world.resource_mut::<VeneerProblems>().report(entity, Reporter::Sky, Vec::new());
        if let (Ok(mut entity), Some(_)) = (world.get_entity_mut(entity), entry.shown) {
            entry.own.apply(default(), &mut entity);
        }
    }
    let mut images = take(&mut *world.resource_mut::<DerivedImages>());
    let mut waiting = 0;
    for (entity, sky) in skies.iter(world).map(|(entity, sky)| (entity, sky.clone())).collect::<Vec<_>>() {
        let entry = states.entry(entity).or_insert_with(|| SkyState { own: default(), shown: None });
        let (shown, components, error) = match sky.build(world, &mut images) {
            Ok((cubemap, components)) => {
                waiting += usize::from(cubemap.is_provisional);
                (Some((sky, cubemap.handle)), components, None)
            }
            Err(ResolveError::Invalid(error)) => {
                (None, default(), Some(error.on(entity, world.get(entity), "Sky")))
            }
            Err(ResolveError::Pending) => {
                waiting += 1;
                continue;
            }
        };
        world.resource_mut::<VeneerProblems>().report(entity, Reporter::Sky, error.into_iter().collect());
        if entry.shown != shown {
            if entry.shown.is_none() {
                entry.own =
                    SkyComponents { skybox: world.get(entity).cloned(), light: world.get(entity).cloned() };
            }
            components.apply(entry.own.clone(), &mut world.entity_mut(entity));
            entry.shown = shown;
        }
    }
    world.resource_mut::<VeneerStatus>().waiting_skies = waiting;
    *world.resource_mut::<DerivedImages>() = images;
    world.resource_mut::<SkyStates>().0 = states;
}
