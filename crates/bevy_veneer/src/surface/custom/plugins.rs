//! The plugins with which a game registers its own material types.

use std::{
    any::{TypeId, type_name},
    fmt,
    hash::Hash,
    marker::PhantomData,
    sync::Arc,
};

use bevy::{
    ecs::system::SystemParamItem,
    pbr::{ExtendedMaterial, MaterialExtension},
    prelude::*,
    render::{render_resource::*, renderer::RenderDevice},
    shader::ShaderRef,
};

use super::{
    CustomMaterials, analysis, bind_groups,
    material_type::{MaterialType, Registration},
    shaders::CustomShaders,
};
use crate::{
    bevy_internals::ExtensionPatchesPlugin,
    surface::{base_material::BaseMaterial, changes::track_material, switching::replace_materials_of_type},
};

type Extended<E> = ExtendedMaterial<StandardMaterial, E>;

/// A plugin that makes this crate's components work on meshes with an `ExtendedMaterial<StandardMaterial, E>`.
///
/// You do not have to edit the extension's shaders. In them, `pbr_input_from_standard_material` applies the generated
/// coordinates, the layers and the bump map, and `apply_pbr_lighting` includes the environment map. Add this plugin as
/// well as the type's `MaterialPlugin`, in either order.
///
/// ```no_run
/// # use bevy::{pbr::{ExtendedMaterial, MaterialExtension}, prelude::*, render::render_resource::AsBindGroup};
/// # use {bevy::shader::ShaderRef, bevy_veneer::prelude::*};
/// #[derive(Asset, AsBindGroup, TypePath, Clone)]
/// struct Toon {
///     #[uniform(100)]
///     steps: f32,
/// }
///
/// impl MaterialExtension for Toon {
///     fn fragment_shader() -> ShaderRef {
///         "toon.wesl".into()
///     }
/// }
///
/// App::new()
///     .add_plugins((DefaultPlugins, VeneerPlugin))
///     .add_plugins(MaterialPlugin::<ExtendedMaterial<StandardMaterial, Toon>>::default())
///     .add_plugins(VeneerExtensionPlugin::<Toon>::default())
///     .run();
/// ```
#[doc(alias("ExtendedMaterial", "MaterialExtension"))]
pub struct VeneerExtensionPlugin<E>(PhantomData<fn() -> E>);

/// A plugin that makes some of this crate's components work on meshes with your own material type `M`.
///
/// If `M` has no vertex shader of its own, [`Billboard`](crate::Billboard), sprites, crowds and
/// [`Displacement`](crate::Displacement) move its vertices, a [`Lattice`](crate::Lattice) cuts holes in it, and its
/// fragment shader gets a [`TexGen`](crate::TexGen)'s coordinates as UVs. Any `M` can read the reflection of its
/// [`Mirror`](crate::Mirror). Add this plugin as well as the type's `MaterialPlugin`, in either order.
///
/// ```no_run
/// # use {bevy::{prelude::*, render::render_resource::AsBindGroup, shader::ShaderRef}, bevy_veneer::prelude::*};
/// #[derive(Asset, AsBindGroup, TypePath, Clone)]
/// struct Hologram {
///     #[uniform(0)]
///     color: LinearRgba,
/// }
///
/// impl Material for Hologram {
///     fn fragment_shader() -> ShaderRef {
///         "hologram.wesl".into()
///     }
/// }
///
/// App::new()
///     .add_plugins((DefaultPlugins, VeneerPlugin))
///     .add_plugins((MaterialPlugin::<Hologram>::default(), VeneerMaterialPlugin::<Hologram>::default()))
///     .run();
/// ```
#[doc(alias("custom material", "custom shader"))]
pub struct VeneerMaterialPlugin<M>(PhantomData<fn() -> M>);

/// Derives would ask the same of the type parameter.
macro_rules! impl_plugin_traits {
    ($($plugin:ident),*) => {$(
        impl<T> Default for $plugin<T> {
            fn default() -> Self {
                Self(PhantomData)
            }
        }

        impl<T> fmt::Debug for $plugin<T> {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str(type_name::<Self>())
            }
        }
    )*};
}

impl_plugin_traits!(VeneerExtensionPlugin, VeneerMaterialPlugin);

impl<E: MaterialExtension> Plugin for VeneerExtensionPlugin<E>
where
    <Extended<E> as AsBindGroup>::Data: PartialEq + Eq + Hash + Clone,
{
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<ExtensionPatchesPlugin>() {
            app.add_plugins(ExtensionPatchesPlugin);
        }
    }

    fn finish(&self, app: &mut App) {
        register::<Self>(app);
    }
}

impl<M: Material> Plugin for VeneerMaterialPlugin<M>
where
    M::Data: PartialEq + Eq + Hash + Clone,
{
    fn build(&self, _: &mut App) {}

    fn finish(&self, app: &mut App) {
        register::<Self>(app);
    }
}

/// It runs when all plugins have been built, so that their order does not matter.
fn register<R: Registration>(app: &mut App) {
    // On a server, with WebGL 2 or without `VeneerPlugin`, nothing draws the components.
    let Some(registered) = app.world().get_resource::<CustomMaterials>() else { return };
    let (name, asset_type) = (R::Material::short_type_path(), TypeId::of::<R::Material>());
    if registered.get(asset_type).is_some() || asset_type == TypeId::of::<StandardMaterial>() {
        return warn!(
            "`{}` has no effect: the components already work on `{name}`. Remove it.",
            type_name::<R>()
        );
    } else if !app.world().contains_resource::<Assets<R::Material>>() {
        return error!(
            "`{}` has no effect. Add `MaterialPlugin::<{name}>::default()` too.",
            type_name::<R>()
        );
    }
    let material = Arc::new(MaterialType::new::<R>(app.world().resource()));
    app.world_mut().resource_mut::<CustomMaterials>().0.push(Arc::new(CustomShaders::loading(material)));
    track_material::<R::Material>(app);
    replace_materials_of_type::<R::Material>(app);
    analysis::add_systems::<R::Material>(app);
    bind_groups::add_systems::<R>(app);
}

impl<E: MaterialExtension> Registration for VeneerExtensionPlugin<E>
where
    <Extended<E> as AsBindGroup>::Data: PartialEq + Eq + Hash + Clone,
{
    type Material = Extended<E>;
    const IS_EXTENSION: bool = true;

    fn shaders() -> [[ShaderRef; 2]; 3] {
        [
            [E::vertex_shader(), E::fragment_shader()],
            [E::prepass_vertex_shader(), E::prepass_fragment_shader()],
            [E::deferred_vertex_shader(), E::deferred_fragment_shader()],
        ]
    }

    fn base(material: &Extended<E>, world: &World) -> BaseMaterial {
        BaseMaterial::new(&material.base, world)
    }

    fn own_layout(device: &RenderDevice) -> Vec<BindGroupLayoutEntry> {
        E::bind_group_layout_entries(device, true)
    }

    fn own_bindings(
        material: &Extended<E>,
        layout: &BindGroupLayout,
        device: &RenderDevice,
        (_, param): &mut SystemParamItem<<Extended<E> as AsBindGroup>::Param>,
        output: &mut BindGroupBuilder,
    ) -> Result<(), AsBindGroupError> {
        material.extension.build_bind_group(layout, device, param, true, output)
    }
}

impl<M: Material> Registration for VeneerMaterialPlugin<M>
where
    M::Data: PartialEq + Eq + Hash + Clone,
{
    type Material = M;
    const IS_EXTENSION: bool = false;

    fn shaders() -> [[ShaderRef; 2]; 3] {
        [
            [M::vertex_shader(), M::fragment_shader()],
            [M::prepass_vertex_shader(), M::prepass_fragment_shader()],
            [M::deferred_vertex_shader(), M::deferred_fragment_shader()],
        ]
    }

    fn base(material: &M, world: &World) -> BaseMaterial {
        let white = StandardMaterial {
            alpha_mode: material.alpha_mode(),
            depth_bias: material.depth_bias(),
            opaque_render_method: material.opaque_render_method(),
            ..default()
        };
        BaseMaterial::new(&white, world)
    }

    fn own_layout(device: &RenderDevice) -> Vec<BindGroupLayoutEntry> {
        M::bind_group_layout_entries(device, true)
    }

    fn own_bindings(
        material: &M,
        layout: &BindGroupLayout,
        device: &RenderDevice,
        param: &mut SystemParamItem<M::Param>,
        output: &mut BindGroupBuilder,
    ) -> Result<(), AsBindGroupError> {
        material.build_bind_group(layout, device, param, true, output)
    }
}
