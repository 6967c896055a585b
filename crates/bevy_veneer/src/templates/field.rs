//! The templates of fields that hold an asset or an entity.

use std::sync::Arc;

use bevy::{
    asset::{AssetPath, HandleTemplate},
    ecs::template::{EntityTemplate, Template, TemplateContext},
    prelude::*,
};

use crate::{
    environment::{EnvironmentLayout, Surroundings},
    relief::bump::BumpSource,
    texture::{ColorMap, Isolines, Layer, Pattern, Source, Volume},
};

/// A field's value in `bsn!`. It is made from the value itself, or from the path of an asset.
///
/// As a [`Source`], the path of a MetaImage file gives a [`Volume`], and any other an image. As a [`BumpSource`], a path
/// gives a height map.
pub struct FieldTemplate<T>(Arc<dyn Fn(&mut TemplateContext) -> Result<T> + Send + Sync>);

impl<T: 'static> FieldTemplate<T> {
    pub(super) fn of(template: impl Template<Output = T> + Send + Sync + 'static) -> Self {
        Self(Arc::new(move |context| template.build_template(context)))
    }

    pub(super) fn map<U>(self, convert: impl Fn(T) -> U + Send + Sync + 'static) -> FieldTemplate<U> {
        FieldTemplate(Arc::new(move |context| (self.0)(context).map(&convert)))
    }
}

impl<T> Template for FieldTemplate<T> {
    type Output = T;

    fn build_template(&self, context: &mut TemplateContext) -> Result<T> {
        (self.0)(context)
    }

    fn clone_template(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Clone + Send + Sync + 'static> From<T> for FieldTemplate<T> {
    fn from(value: T) -> Self {
        Self(Arc::new(move |_| Ok(value.clone())))
    }
}

impl From<EntityTemplate> for FieldTemplate<Entity> {
    fn from(entity: EntityTemplate) -> Self {
        Self::of(entity)
    }
}

impl<A: Asset> From<HandleTemplate<A>> for FieldTemplate<Handle<A>> {
    fn from(asset: HandleTemplate<A>) -> Self {
        Self::of(asset)
    }
}

impl<A: Asset> From<HandleTemplate<A>> for FieldTemplate<Option<Handle<A>>> {
    fn from(asset: HandleTemplate<A>) -> Self {
        FieldTemplate::of(asset).map(Some)
    }
}

impl<A: Asset> From<Handle<A>> for FieldTemplate<Option<Handle<A>>> {
    fn from(asset: Handle<A>) -> Self {
        Some(asset).into()
    }
}

fn load<A: Asset>(path: impl Into<AssetPath<'static>>) -> FieldTemplate<Handle<A>> {
    FieldTemplate::of(HandleTemplate::Path(path.into()))
}

fn load_source(path: AssetPath<'static>) -> FieldTemplate<Source> {
    let extension = path.path().extension().unwrap_or_default();
    match extension.eq_ignore_ascii_case("mhd") || extension.eq_ignore_ascii_case("mha") {
        true => load(path).map(|scan| Volume::scan(scan).into()),
        false => load(path).map(Source::Image),
    }
}

macro_rules! from_paths {
    ($($path:ty),*) => {$(
        impl<A: Asset> From<$path> for FieldTemplate<Handle<A>> {
            fn from(path: $path) -> Self {
                load(path)
            }
        }

        impl<A: Asset> From<$path> for FieldTemplate<Option<Handle<A>>> {
            fn from(path: $path) -> Self {
                load(path).map(Some)
            }
        }

        impl From<$path> for FieldTemplate<Surroundings> {
            fn from(path: $path) -> Self {
                load(path).map(Surroundings::Image)
            }
        }

        impl From<$path> for FieldTemplate<Source> {
            fn from(path: $path) -> Self {
                load_source(path.into())
            }
        }

        impl From<$path> for FieldTemplate<BumpSource> {
            fn from(path: $path) -> Self {
                load_source(path.into()).map(BumpSource::Height)
            }
        }

        impl From<$path> for LayerTemplate {
            fn from(path: $path) -> Self {
                Self::new(path, default())
            }
        }
    )*};
}

from_paths!(&'static str, String, AssetPath<'static>);

macro_rules! from_sources {
    ($($source:ty),*) => {$(
        impl From<$source> for FieldTemplate<Source> {
            fn from(source: $source) -> Self {
                Source::from(source).into()
            }
        }
    )*};
}

from_sources!(Handle<Image>, ColorMap, Isolines, Pattern, Volume);

impl FieldTemplate<Source> {
    /// [`Volume::new`], of the 3D image or the array at a path.
    pub fn volume(image: impl Into<FieldTemplate<Handle<Image>>>) -> Self {
        image.into().map(|image| Volume::new(image).into())
    }

    /// [`Volume::slices`], of the images at these paths.
    pub fn slices(images: impl IntoIterator<Item: Into<FieldTemplate<Handle<Image>>>>) -> Self {
        let images: Vec<_> = images.into_iter().map(Into::into).collect();
        Self(Arc::new(move |context| {
            let slices: Result<Vec<_>> = images.iter().map(|image| image.build_template(context)).collect();
            Ok(Volume::slices(slices?).into())
        }))
    }
}

impl FieldTemplate<Surroundings> {
    /// [`Surroundings::FacesOf`] the image at a path.
    pub fn faces_of(face: impl Into<FieldTemplate<Handle<Image>>>) -> Self {
        face.into().map(Surroundings::FacesOf)
    }

    /// [`Surroundings::LaidOut`], of the image at a path.
    pub fn laid_out(image: impl Into<FieldTemplate<Handle<Image>>>, layout: EnvironmentLayout) -> Self {
        image.into().map(move |image| Surroundings::LaidOut(image, layout))
    }
}

/// A [`Layer`] in `bsn!`. It is made from a `Layer`, from a path, or from both.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{prelude::*, templates::LayerTemplate}};
/// fn mossy() -> impl Scene {
///     let moss = LayerTemplate::new("moss.png", Layer::default().with_slope(..0.6, 0.2));
///     bsn! { TextureLayers::new([LayerTemplate::from("rock.png"), moss]) }
/// }
/// ```
pub struct LayerTemplate(FieldTemplate<Layer>);

impl LayerTemplate {
    /// The `layer`, with `source` in place of its own.
    pub fn new(source: impl Into<FieldTemplate<Source>>, layer: Layer) -> Self {
        Self(source.into().map(move |source| Layer { source, ..layer.clone() }))
    }
}

impl From<Layer> for LayerTemplate {
    fn from(layer: Layer) -> Self {
        Self(layer.into())
    }
}

impl From<Vec<LayerTemplate>> for FieldTemplate<Vec<Layer>> {
    fn from(layers: Vec<LayerTemplate>) -> Self {
        Self(Arc::new(move |context| layers.iter().map(|layer| layer.0.build_template(context)).collect()))
    }
}
