//! The template of each component that holds an asset or an entity.

use bevy::{
    ecs::template::{EntityTemplate, FromTemplate, SpecializeFromTemplate, Template, TemplateContext},
    prelude::*,
};

use super::{FieldTemplate, LayerTemplate};
use crate::{
    billboard::{Billboard, sprite::BillboardSprite},
    environment::{EnvironmentMap, Sky, Surroundings, probe::EnvironmentProbe},
    mirror::{Mirror, Portal},
    relief::{
        bump::{BumpMap, BumpSource},
        displacement::Displacement,
    },
    texture::{Layer, Source, Space, layers::TextureLayers, texgen::TexGen},
};

type ImageTemplate = FieldTemplate<Handle<Image>>;

/// Bevy's derive would give each field its type's default, and not the component's. So a template declares only the
/// fields that need building, and dereferences to the component for the rest.
macro_rules! templates {
    ($($name:ident for $component:ident { $($field:ident: $template:ty),* })*) => {$(
        #[doc = concat!("The template of a [`", stringify!($component), "`]. It has that component's other fields too.")]
        #[derive(Deref, DerefMut)]
        pub struct $name {
            $(
                #[doc = concat!("Builds [`", stringify!($component), "::", stringify!($field), "`].")]
                pub $field: $template,
            )*
            #[deref]
            rest: $component,
        }

        impl From<$component> for $name {
            fn from(rest: $component) -> Self {
                Self { $($field: Clone::clone(&rest.$field).into(),)* rest }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                $component::default().into()
            }
        }

        impl Template for $name {
            type Output = $component;

            fn build_template(&self, context: &mut TemplateContext) -> Result<$component> {
                let mut component = self.rest.clone();
                $(component.$field = self.$field.build_template(context)?;)*
                Ok(component)
            }

            fn clone_template(&self) -> Self {
                Self { $($field: self.$field.clone_template(),)* rest: self.rest.clone() }
            }
        }
    )*};
}

templates! {
    BillboardSpriteTemplate for BillboardSprite {
        image: FieldTemplate<Handle<Image>>,
        sheet: FieldTemplate<Option<Handle<TextureAtlasLayout>>>
    }
    BillboardTemplate for Billboard { target: FieldTemplate<Option<Entity>> }
    BumpMapTemplate for BumpMap { source: FieldTemplate<BumpSource> }
    DisplacementTemplate for Displacement { source: FieldTemplate<Source> }
    EnvironmentMapTemplate for EnvironmentMap { source: FieldTemplate<Surroundings> }
    EnvironmentProbeTemplate for EnvironmentProbe { camera: FieldTemplate<Option<Entity>> }
    MirrorTemplate for Mirror { mask: FieldTemplate<Option<Handle<Image>>> }
    PortalTemplate for Portal { exit: EntityTemplate }
    SkyTemplate for Sky { source: FieldTemplate<Surroundings> }
    TexGenTemplate for TexGen { space: FieldTemplate<Space> }
    TextureLayersTemplate for TextureLayers { layers: FieldTemplate<Vec<Layer>> }
}

macro_rules! from_templates {
    ($($component:ident => $template:ident,)*) => {$(
        impl FromTemplate for $component {
            type Template = $template;
        }

        // Bevy makes every `Unpin` type with a default its own template. This bound, which never holds, opts out.
        impl Unpin for $component where for<'a> [()]: SpecializeFromTemplate {}
    )*};
}

from_templates! {
    BillboardSprite => BillboardSpriteTemplate,
    BumpMap => BumpMapTemplate,
    Displacement => DisplacementTemplate,
    EnvironmentMap => EnvironmentMapTemplate,
    Mirror => MirrorTemplate,
    Portal => PortalTemplate,
    Sky => SkyTemplate,
    TextureLayers => TextureLayersTemplate,
}

impl BillboardSpriteTemplate {
    /// See [`BillboardSprite::new`].
    pub fn new(image: impl Into<ImageTemplate>) -> Self {
        Self { image: image.into(), ..default() }
    }
}

impl BillboardTemplate {
    /// A billboard whose [`target`](Billboard::target) is this entity.
    pub fn toward(target: impl Into<FieldTemplate<Entity>>) -> Self {
        Self { target: target.into().map(Some), ..default() }
    }
}

impl BumpMapTemplate {
    /// See [`BumpMap::of`].
    pub fn of(heights: impl Into<FieldTemplate<Source>>) -> Self {
        Self { source: heights.into().map(BumpSource::Height), ..default() }
    }

    /// See [`BumpMap::height`].
    pub fn height(image: impl Into<ImageTemplate>) -> Self {
        Self::with_image(image.into(), BumpMap::height)
    }

    /// See [`BumpMap::depth`].
    pub fn depth(image: impl Into<ImageTemplate>) -> Self {
        Self::with_image(image.into(), BumpMap::depth)
    }

    /// See [`BumpMap::normal`].
    pub fn normal(image: impl Into<ImageTemplate>) -> Self {
        Self::with_image(image.into(), BumpMap::normal)
    }

    /// See [`BumpMap::normal_directx`].
    pub fn normal_directx(image: impl Into<ImageTemplate>) -> Self {
        Self::with_image(image.into(), BumpMap::normal_directx)
    }

    fn with_image(image: ImageTemplate, new: fn(Handle<Image>) -> BumpMap) -> Self {
        Self { source: image.map(move |image| new(image).source), rest: new(default()) }
    }
}

impl DisplacementTemplate {
    /// See [`Displacement::of`].
    pub fn of(heights: impl Into<FieldTemplate<Source>>) -> Self {
        Self { source: heights.into(), ..default() }
    }

    /// See [`Displacement::height`].
    pub fn height(image: impl Into<ImageTemplate>) -> Self {
        Self { source: image.into().map(Source::Image), ..default() }
    }

    /// See [`Displacement::waves`].
    pub fn waves(length: f32, speed: f32) -> Self {
        Displacement::waves(length, speed).into()
    }

    /// See [`Displacement::flag`].
    pub fn flag(pole: f32, length: f32) -> Self {
        Displacement::flag(pole, length).into()
    }
}

impl EnvironmentMapTemplate {
    /// See [`EnvironmentMap::new`].
    pub fn new(image: impl Into<ImageTemplate>) -> Self {
        Self::of(image.into().map(Surroundings::Image))
    }

    /// See [`EnvironmentMap::of`].
    pub fn of(source: impl Into<FieldTemplate<Surroundings>>) -> Self {
        Self { source: source.into(), ..default() }
    }

    /// See [`EnvironmentMap::matcap`].
    pub fn matcap(image: impl Into<ImageTemplate>) -> Self {
        let source = image.into().map(|image| EnvironmentMap::matcap(image).source);
        Self { source, rest: EnvironmentMap::matcap(default()) }
    }

    /// Perfect chrome in what this entity's [`EnvironmentProbe`] captures.
    pub fn of_probe(probe: impl Into<FieldTemplate<Entity>>) -> Self {
        Self::of(probe.into().map(Surroundings::Probe))
    }
}

impl EnvironmentProbeTemplate {
    /// A probe whose [`camera`](EnvironmentProbe::camera) is this entity.
    pub fn for_camera(camera: impl Into<FieldTemplate<Entity>>) -> Self {
        Self { camera: camera.into().map(Some), ..default() }
    }
}

impl MirrorTemplate {
    /// See [`Mirror::physical`].
    pub fn physical() -> Self {
        Mirror::physical().into()
    }
}

impl PortalTemplate {
    /// See [`Portal::to`].
    pub fn to(exit: impl Into<EntityTemplate>) -> Self {
        Self { exit: exit.into(), ..default() }
    }
}

impl SkyTemplate {
    /// See [`Sky::new`].
    pub fn new(image: impl Into<ImageTemplate>) -> Self {
        Self::of(image.into().map(Surroundings::Image))
    }

    /// See [`Sky::of`].
    pub fn of(source: impl Into<FieldTemplate<Surroundings>>) -> Self {
        Self { source: source.into(), ..default() }
    }
}

impl TexGenTemplate {
    /// The mapping of `texgen`, in the space of this entity.
    pub fn in_space_of(entity: impl Into<FieldTemplate<Entity>>, texgen: TexGen) -> Self {
        Self { space: entity.into().map(Space::Entity), rest: texgen }
    }

    /// See [`TexGen::projector`].
    pub fn projector(entity: impl Into<FieldTemplate<Entity>>, fov: f32) -> Self {
        Self::in_space_of(entity, TexGen::projector(Entity::PLACEHOLDER, fov))
    }
}

impl TextureLayersTemplate {
    /// See [`TextureLayers::new`]. Each item is a path, a [`Layer`] or a [`LayerTemplate`].
    pub fn new(layers: impl IntoIterator<Item: Into<LayerTemplate>>) -> Self {
        Self {
            layers: layers.into_iter().map(Into::into).collect::<Vec<LayerTemplate>>().into(),
            ..default()
        }
    }
}
