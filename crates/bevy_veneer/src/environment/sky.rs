//! One downloaded picture as a camera's skybox and its light.

use std::mem::take;

use bevy::{ecs::entity::EntityHashMap, light::Skybox, prelude::*};

use super::Surroundings;
use crate::{
    diagnostics::{Reporter, ResolveError, VeneerProblems, VeneerStatus, require_finite, require_rotation},
    images::{DerivedImages, ImageOperation, ResolvedImage},
    reflect::Unit,
    schedule::VeneerSystems,
    surface::MarkDirtySurfaces,
};

pub(super) fn plugin(app: &mut App) {
    let has_work = |skies: Query<(), Or<(With<Sky>, With<ReplacedBySky>)>>, shown: Res<ShownSkies>| {
        !(skies.is_empty() && shown.0.is_empty())
    };
    app.init_resource::<ShownSkies>().add_systems(
        PostUpdate,
        update_skies.run_if(has_work).in_set(VeneerSystems::Surfaces).before(MarkDirtySurfaces),
    );
}

/// A component that gives a camera a `Skybox` and an `EnvironmentMapLight`, made from a picture in any layout.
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
#[doc(alias("skybox", "equirectangular", "panorama", "image-based lighting", "IBL"))]
pub struct Sky {
    /// The picture, which cannot be a probe's. Default: plain white.
    #[entities]
    pub source: Surroundings,
    /// The skybox's brightness, in cd/m². At 0 there is none. Default: 1000, which matches an
    /// `EnvironmentMap`.
    #[reflect(@0.0..=4000.0_f32, @Unit::Nits)]
    pub brightness: f32,
    /// The light's intensity, in cd/m². At 0 there is none. Default: 1000.
    #[reflect(@0.0..=4000.0_f32, @Unit::Nits)]
    pub light: f32,
    /// Turns the skybox and the light. Default: no rotation.
    pub rotation: Quat,
}

impl Sky {
    /// A sky of one image, whose layout is detected.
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
        let (sources, operation) = self.source.sources(|face| images.find_faces(face, world))?;
        let mut cubemap = images.get(world, &sources, operation)?;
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

#[derive(Reflect, Clone, Default)]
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

/// What the entity had before its [`Sky`] was shown. It is saved and cloned with the entity, so that a copy can tell
/// its own components from those that the original's sky has inserted.
#[derive(Component, Reflect, Clone)]
#[reflect(Component, Clone)]
pub(crate) struct ReplacedBySky(SkyComponents);

/// For each entity with a sky, the settings and the cubemap that it shows.
#[derive(Resource, Default)]
struct ShownSkies(EntityHashMap<Option<(Sky, Handle<Image>)>>);

/// Gives the entity its own components again.
fn restore_replaced(entity: &mut EntityWorldMut) {
    if let Some(ReplacedBySky(own)) = entity.take() {
        own.apply(default(), entity);
    }
}

/// Bevy saves a cubemap that has no file as the default image, and fails if it must draw that as a cubemap.
fn has_unsaved_cubemap(entity: &EntityWorldMut) -> bool {
    entity.get::<Skybox>().is_some_and(|skybox| skybox.image == Some(default()))
        || entity.get::<EnvironmentMapLight>().is_some_and(|light| light.specular_map == Handle::default())
}

/// Skies are few, so each is looked at in every frame.
fn update_skies(
    world: &mut World,
    skies: &mut QueryState<(Entity, &Sky)>,
    former: &mut QueryState<Entity, (With<ReplacedBySky>, Without<Sky>)>,
) {
    let mut states = take(&mut world.resource_mut::<ShownSkies>().0);
    for (entity, _) in states.extract_if(|&entity, _| world.get::<Sky>(entity).is_none()).collect::<Vec<_>>()
    {
        world.resource_mut::<VeneerProblems>().report(entity, Reporter::Sky, Vec::new());
    }
    for entity in former.iter(world).collect::<Vec<_>>() {
        restore_replaced(&mut world.entity_mut(entity));
    }
    let mut images = take(&mut *world.resource_mut::<DerivedImages>());
    let mut waiting = 0;
    for (entity, sky) in skies.iter(world).map(|(entity, sky)| (entity, sky.clone())).collect::<Vec<_>>() {
        let mut copy = world.entity_mut(entity);
        if !states.contains_key(&entity) || has_unsaved_cubemap(&copy) {
            restore_replaced(&mut copy);
            // A scene may have been saved without `ReplacedBySky`.
            if has_unsaved_cubemap(&copy) {
                copy.remove::<(Skybox, EnvironmentMapLight)>();
            }
            states.insert(entity, None);
        }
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
        if states.get(&entity) == Some(&shown) {
            continue;
        }
        let mut entity = world.entity_mut(entity);
        if shown.is_some() {
            let present = SkyComponents { skybox: entity.get().cloned(), light: entity.get().cloned() };
            let own = entity.entry().or_insert(ReplacedBySky(present)).get().0.clone();
            components.apply(own, &mut entity);
        } else {
            restore_replaced(&mut entity);
        }
        states.insert(entity.id(), shown);
    }
    world.resource_mut::<VeneerStatus>().waiting_skies = waiting;
    *world.resource_mut::<DerivedImages>() = images;
    world.resource_mut::<ShownSkies>().0 = states;
}
