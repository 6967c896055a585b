//! Sparing Bevy the upload of an edited material that no mesh is drawn with.
//!
//! Bevy makes new buffers and a new bind group at each edit of a material, even if all its meshes are drawn with derived
//! materials. So such an edit is held back. Bevy gets it in the first frame in which a mesh needs it, or in which the
//! game has stopped editing, so that a still scene has nothing to check.

use std::hash::Hash;

use bevy::{
    platform::collections::HashSet,
    prelude::*,
    render::{
        Extract, RenderApp,
        erased_render_asset::{AssetExtractionSystems, ExtractedAssets},
    },
};

use super::{ExtractSurfaces, context::Input, pages::MaterialPages, surfaces::Surfaces};

type ExtractedMaterials<M> = ExtractedAssets<MeshMaterial3d<M>>;

/// The edits that were held back in the last frame.
#[derive(Resource)]
struct HeldEdits<M: Material>(Vec<(AssetId<M>, M)>);

pub(super) fn hold_edits_of_type<M: Material<Data: Eq + Hash + Clone>>(app: &mut App) {
    let has_edits = |extracted: Option<Res<ExtractedMaterials<M>>>, held: Res<HeldEdits<M>>| {
        extracted.is_some_and(|extracted| !extracted.modified.is_empty() || !held.0.is_empty())
    };
    app.sub_app_mut(RenderApp).insert_resource(HeldEdits::<M>(Vec::new())).add_systems(
        ExtractSchedule,
        hold_material_edits::<M>.run_if(has_edits).after(AssetExtractionSystems).after(ExtractSurfaces),
    );
}

fn hold_material_edits<M: Material<Data: Eq + Hash + Clone>>(
    (surfaces, pages): (Extract<Res<Surfaces>>, Extract<Res<MaterialPages>>),
    meshes: Extract<Query<(Entity, &MeshMaterial3d<M>)>>,
    extracted: ResMut<ExtractedMaterials<M>>,
    mut held: ResMut<HeldEdits<M>>,
) {
    let ExtractedAssets { extracted, added, modified, removed } = extracted.into_inner();
    let has_techniques = |id: &AssetId<M>| surfaces.users.of(Input::Asset(id.untyped())).next().is_some();
    let mut unused: HashSet<_> = modified.iter().copied().filter(has_techniques).collect();
    for (entity, material) in &meshes {
        if unused.is_empty() {
            break;
        } else if unused.contains(&material.id()) && pages.needs_own_material(entity) {
            unused.remove(&material.id());
        }
    }
    // `added` has every asset that was extracted in this frame, and that version is the newer one.
    extracted.extend(held.0.drain(..).filter(|(id, _)| !removed.contains(id) && added.insert(*id)));
    held.0.extend(extracted.extract_if(.., |(id, _)| unused.contains(id)));
}
