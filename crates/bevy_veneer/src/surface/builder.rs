//! What a technique writes to.

use std::sync::Arc;

use bevy::{
    camera::primitives::Aabb, image::ImageAddressMode, material::OpaqueRendererMethod, math::FloatOrd,
    pbr::StandardMaterialFlags as Flags, prelude::*, render::render_resource::ShaderStages,
};

use super::{
    BindingValue, OptionalPart, Priority, SamplerChoice, Stage,
    base_material::{BASE_VECTORS, BaseMaterial},
    bindings::Binding,
    bounds::AabbPadding,
    key::{BlendOverride, MaterialKey},
    spaces::SpaceBank,
};
use crate::diagnostics::ValidationError;

/// The plugin's own bindings start here, far above those of custom materials. WebGPU has 1,000 in a group.
pub(super) const TABLE_BINDING: u32 = 900;

/// Packs up to five choices of four bits each, the first lowest, and the offset of their parameters, into one number.
/// As a shader def it is a constant, so one WGSL function can serve every choice and the compiler drops the rest.
pub(crate) fn pack_choices<const N: usize>(choices: [u32; N], parameters: u32) -> u32 {
    const { assert!(N <= 5) };
    choices.into_iter().rev().fold(0, |packed, choice| packed << 4 | choice) | parameters << 20
}

/// Packs up to four flags, the first lowest, into one choice.
pub(crate) fn pack_flags<const N: usize>(flags: [bool; N]) -> u32 {
    const { assert!(N <= 4) };
    flags.into_iter().rev().fold(0, |packed, flag| packed << 1 | u32::from(flag))
}

/// Marks a mesh that is drawn with a derived material, and tells other modules what its techniques do to it.
#[derive(Component, Clone, Copy, Default, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct DerivedMaterial {
    /// Whether a bump map tilts the normal.
    pub has_bump_map: bool,
    /// Whether the normal changes within a triangle in a way that its vertices do not tell.
    pub changes_normal: bool,
    /// Whether the vertices are displaced, so that the mesh's own shape is not what is drawn.
    pub moves_vertices: bool,
    /// Whether the surface has holes that its alpha does not tell.
    pub discards: bool,
    /// Whether the material's alpha cuts out a reflection that is blended over it.
    pub cuts_reflection: bool,
    /// The entity about which the mesh turns to face each view.
    pub turns_about: Option<Entity>,
    pub draw_order: DrawOrder,
    pub skips_shadows: bool,
    pub skips_culling: bool,
    /// Whether it draws in the transparent pass.
    pub is_blended: bool,
    /// Whether the picture depends on the order in which its triangles blend.
    pub blends_in_order: bool,
    /// Whether it is cut out, and what remains can fade. It then both blends and writes its depth.
    pub fades_cut_out: bool,
    /// Whether its size is given in pixels.
    pub is_sized_in_pixels: bool,
    /// Whether its shader reads the depth prepass.
    pub reads_depth: bool,
    /// Whether the material's own shader shows the mirror's reflection.
    pub reads_reflection: bool,
    /// Whether the plugin's lighting shows it.
    pub lights_with_reflection: bool,
}

/// Where a mesh draws among the others of the transparent pass.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum DrawOrder {
    #[default]
    ByDistance,
    /// After all others, and without a depth test.
    Last,
    /// By distance, and once more before all others, where it is hidden.
    AlsoWhereHidden,
}

/// Which of the base material's textures go through our coordinates and sampling, with mipmaps. The others are read
/// as Bevy reads them.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) enum MappedTextures {
    #[default]
    None,
    /// Those on the mesh's first set of UVs.
    FirstUvs,
    All,
}

/// The extent of a mesh that consists of separate quads, each of which turns about its own origin.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct PartBounds {
    /// The greatest width and height of any quad.
    pub largest: Vec2,
    pub origins: Aabb,
}

/// What techniques can change about the base material, and tell each other.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct MaterialOverrides {
    pub alpha_mode: AlphaMode,
    /// Draws and lights both sides.
    pub is_double_sided: bool,
    /// Draws in the forward pass even under a deferred camera, for what a G-buffer cannot hold.
    pub is_forward: bool,
    pub is_unlit: bool,
    /// Leaves the mesh out of shadow maps.
    pub is_shadowless: bool,
    /// Whether a technique supplies the base colour texture itself.
    pub replaces_base_color: bool,
    /// The sampler of the mapped textures, if it is not that of each image.
    pub sampler: Option<SamplerChoice>,
    /// Draws in the transparent pass whatever the alpha mode is, so that lighting can give it an alpha. What the alpha
    /// mode cuts out stays cut out.
    pub is_always_blended: bool,
    /// Writes its depth wherever it is not clear, though it is blended.
    pub writes_depth: bool,
    /// Whether the vertex shader makes up the vertices, and `ChunkedMeshes` says how many there are.
    pub is_chunked: bool,
    /// The mesh itself, if some of its bindings will be replaced in each view.
    pub varies_by_view: Option<Entity>,
    pub(super) mapped_textures: MappedTextures,
    /// The technique that asked for mapped textures. Errors in them are reported as its own.
    pub(super) mapping_technique: usize,
}

/// How far the techniques got with a mesh's key and inputs, and what they decided about its base material. The rest of
/// the key follows from these, so an edit that leaves them as they were needs only its numbers written.
#[derive(PartialEq)]
pub(super) struct TechniqueSummary {
    shader_defs: usize,
    bindings: usize,
    inputs: usize,
    warnings: usize,
    material: MaterialOverrides,
    flags: DerivedMaterial,
}

/// A technique, or a part of one, that is left out because its input is not valid.
pub(super) struct Rejection {
    /// The technique's place among those of the mesh.
    pub technique: usize,
    /// The part's field. It is `None` for the whole technique.
    pub part: Option<&'static str>,
    pub error: ValidationError,
}

/// A derived material in the making. One builder serves all meshes in turn, so that it rarely allocates.
#[derive(Default)]
pub(crate) struct SurfaceBuilder {
    pub material: MaterialOverrides,
    pub flags: DerivedMaterial,
    pub padding: AabbPadding,
    /// It is set for a mesh whose quads the vertex shader makes.
    pub parts: Option<PartBounds>,
    pub(super) base: Option<Arc<BaseMaterial>>,
    pub(super) key: MaterialKey,
    pub(super) row: Vec<Vec4>,
    /// The place of the current technique among those of the mesh.
    pub(super) technique: usize,
    /// The place of the current layer, or other part with rates of its own, within its technique.
    pub part: usize,
    pub(super) rejected: Vec<Rejection>,
    pub(super) spaces: SpaceBank,
    pub(super) included: Vec<OptionalPart>,
    pub(super) omitted: Vec<OptionalPart>,
    /// What each technique has had to leave out.
    pub(super) warnings: Vec<(usize, ValidationError)>,
    pub(super) summary: Option<TechniqueSummary>,
}

impl SurfaceBuilder {
    /// Starts over from `base`. It keeps the lists of omitted and rejected parts.
    pub(super) fn start(&mut self, base: &Arc<BaseMaterial>) {
        let is_unlit = base.flags & Flags::UNLIT.bits() != 0;
        self.material = MaterialOverrides { alpha_mode: base.alpha_mode, is_unlit, ..default() };
        (self.flags, self.padding, self.parts, self.key.varyings) = default();
        self.warnings.clear();
        self.spaces.start();
        self.key.shader_defs.clear();
        self.key.bindings.clear();
        self.included.clear();
        self.row.clear();
        self.row.extend_from_slice(&base.vectors);
        if !self.base.as_ref().is_some_and(|current| Arc::ptr_eq(current, base)) {
            self.base = Some(base.clone());
        }
    }

    /// Call it when the last technique has been applied, with the number of inputs that have been read.
    pub(super) fn summarize(&self, inputs: usize) -> TechniqueSummary {
        TechniqueSummary {
            shader_defs: self.key.shader_defs.len(),
            bindings: self.key.bindings.len(),
            inputs,
            warnings: self.warnings.len(),
            material: self.material.clone(),
            flags: self.flags,
        }
    }

    /// Appends numbers to the mesh's row, and returns the offset at which the shader's `parameters` module finds them.
    pub fn add_parameters(&mut self, vectors: &[Vec4]) -> u32 {
        self.row.extend_from_slice(vectors);
        (self.row.len() - vectors.len()) as u32
    }

    /// Appends the three rows of an affine matrix, which the shader's `parameter_affine` reads.
    pub fn add_affine(&mut self, matrix: Mat4) -> u32 {
        self.add_parameters(&[0, 1, 2].map(|row| matrix.row(row)))
    }

    /// Sets a shader def, unless it is set already.
    pub fn define(&mut self, name: &'static str) {
        if !self.is_defined(name) {
            self.key.shader_defs.push((name, None));
        }
    }

    pub fn define_if(&mut self, name: &'static str, condition: bool) {
        if condition {
            self.define(name);
        }
    }

    /// Sets a shader def that an earlier technique may have set to another number.
    pub fn redefine_number(&mut self, name: &'static str, number: u32) {
        self.key.shader_defs.retain(|&(known, _)| known != name);
        self.define_number(name, number);
    }

    pub fn define_number(&mut self, name: &'static str, number: u32) {
        self.key.shader_defs.push((name, Some(number)));
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.key.shader_defs.iter().any(|&(known, _)| known == name)
    }

    /// Binds `value` at the next free number, and sets the shader def `name` to that number. It does nothing if that def
    /// is set already, so that techniques can share a binding.
    pub fn bind(&mut self, name: &'static str, stages: ShaderStages, value: BindingValue) {
        if !self.is_defined(name) {
            let taken = self.key.bindings.iter().filter(|binding| binding.number > TABLE_BINDING).count();
            let number = TABLE_BINDING + 1 + taken as u32;
            self.define_number(name, number);
            self.key.bindings.push(Binding { number, stages, value });
        }
    }

    /// What is bound under the shader def `name`.
    pub fn bound(&self, name: &str) -> Option<&BindingValue> {
        let number = self.key.binding_number(name)?;
        self.key.bindings.iter().find(|binding| binding.number == number).map(|binding| &binding.value)
    }

    /// Binds `linear_sampler` of `parameters.wesl`, which repeats.
    pub fn bind_linear_sampler(&mut self) {
        let linear = SamplerChoice::Default([ImageAddressMode::Repeat; 2]).smooth();
        self.bind("VENEER_LINEAR_SAMPLER", ShaderStages::VERTEX_FRAGMENT, BindingValue::Sampler(linear));
    }

    /// Reserves `count` locations in a row, and sets the shader def `name` to the first.
    pub fn add_varyings(&mut self, name: &'static str, count: u32) {
        self.define_number(name, self.key.varyings);
        self.key.varyings += count;
    }

    /// Reserves varyings for `part` if they fit, unless they are reserved already. It returns whether they are.
    pub fn add_optional_varyings(
        &mut self,
        name: &'static str,
        count: u32,
        part: &'static str,
        priority: Priority,
    ) -> bool {
        // A custom vertex shader would not write them.
        if self.supports(Stage::Vertex)
            && !self.is_defined(name)
            && self.include(OptionalPart::varyings(part, priority, count))
        {
            self.add_varyings(name, count);
        }
        self.is_defined(name)
    }

    /// Whether the base material lets techniques act on this stage.
    pub fn supports(&self, stage: Stage) -> bool {
        self.base.as_ref().is_none_or(|base| base.supports(stage))
    }

    pub fn has_custom_shader(&self) -> bool {
        self.base.as_ref().is_some_and(|base| base.custom.is_some())
    }

    /// Whether the device has room for `part`. If it has not, the technique must do without.
    pub fn include(&mut self, mut part: OptionalPart) -> bool {
        part.technique = self.technique;
        let is_included = !self.omitted.contains(&part);
        self.included.extend(is_included.then_some(part));
        is_included
    }

    /// Reports the part in this field. The mesh is then built again, and the technique must leave the part out.
    pub fn reject(&mut self, part: &'static str, error: ValidationError) {
        self.rejected.push(Rejection { technique: self.technique, part: Some(part), error });
    }

    pub fn is_rejected(&self, part: &str) -> bool {
        self.rejected.iter().any(|rejection| rejection.part == Some(part))
    }

    /// The value of a setting that the technique can do without. An error is reported, and gives `None`.
    pub fn valid<T>(&mut self, setting: Result<T, ValidationError>) -> Option<T> {
        setting.map_err(|error| self.warn(error)).ok()
    }

    /// Reports a problem that the technique has a fallback for.
    pub fn warn(&mut self, error: ValidationError) {
        self.warnings.push((self.technique, error));
    }

    pub fn map_textures(&mut self, which: MappedTextures) {
        if which > self.material.mapped_textures {
            (self.material.mapped_textures, self.material.mapping_technique) = (which, self.technique);
        }
    }

    /// The base material's texture in the field of this name.
    pub fn base_texture(&self, field: &str) -> Option<&Handle<Image>> {
        self.base
            .as_ref()?
            .textures
            .iter()
            .find(|texture| texture.slot.field == field)
            .map(|texture| &texture.image)
    }

    pub fn has_uv_transform(&self) -> bool {
        self.row[2] != Vec4::new(1.0, 0.0, 0.0, 1.0) || self.row[3].xy() != Vec2::ZERO
    }

    pub fn is_double_sided(&self) -> bool {
        self.material.is_double_sided
            || self.base.as_ref().is_some_and(|base| base.flags & Flags::DOUBLE_SIDED.bits() != 0)
    }

    pub fn is_blended(&self) -> bool {
        !matches!(
            self.material.alpha_mode,
            AlphaMode::Opaque | AlphaMode::Mask(_) | AlphaMode::AlphaToCoverage
        )
    }

    /// Whether the game's material has a texture that cuts holes in it.
    pub fn has_cut_out_texture(&self) -> bool {
        self.base.as_ref().is_some_and(|base| base.is_cut_out())
    }

    /// Lets alpha make holes in an opaque material.
    pub fn cut_out(&mut self) {
        if self.material.alpha_mode == AlphaMode::Opaque {
            self.material.alpha_mode = AlphaMode::Mask(0.5);
        }
    }

    /// The texel alpha at which the material is cut out. It is rounded, so that a material that fades needs only a few
    /// sets of mipmaps.
    pub fn cutout(&self) -> Option<FloatOrd> {
        const STEPS: f32 = 20.0;
        let threshold = match self.material.alpha_mode {
            AlphaMode::Mask(threshold) => threshold / self.row[0].w.max(1e-3),
            AlphaMode::AlphaToCoverage => 0.5,
            _ => return None,
        };
        (threshold > 0.0).then(|| FloatOrd((threshold * STEPS).round().clamp(0.0, STEPS + 1.0) / STEPS))
    }

    /// Applies the overrides to `base`, which completes the key and the row.
    pub(super) fn finish(&mut self, base: &BaseMaterial, extra_flags: Flags) {
        let material = &self.material;
        // The flags are a constant in the shader, so those that it does not read must not tell pipelines apart.
        let kept = Flags::DOUBLE_SIDED
            | Flags::FOG_ENABLED
            | Flags::ATTENUATION_ENABLED
            | Flags::ALPHA_MODE_RESERVED_BITS;
        let mut flags = (Flags::from_bits_retain(base.flags) & kept) | extra_flags;
        flags.set(Flags::UNLIT, material.is_unlit);
        (self.key.standard, self.key.alpha_mode, self.row[3].z) = (base.key, material.alpha_mode, 0.5);
        let is_overridden = material.alpha_mode != base.alpha_mode;
        if let AlphaMode::Mask(threshold) =
            if is_overridden { material.alpha_mode } else { base.shader_alpha_mode }
        {
            flags = flags.difference(Flags::ALPHA_MODE_RESERVED_BITS) | Flags::ALPHA_MODE_MASK;
            self.row[3].z = threshold;
        }
        if let AlphaMode::Mask(threshold) = &mut self.key.alpha_mode {
            *threshold = 0.0;
        }
        (self.key.is_double_sided, self.key.varies_by_view) =
            (material.is_double_sided, material.varies_by_view);
        self.key.is_shadowless = material.is_shadowless;
        self.key.custom.clone_from(&base.custom);
        if material.is_double_sided {
            flags |= Flags::DOUBLE_SIDED;
        }
        self.key.render_method =
            if material.is_forward { OpaqueRendererMethod::Forward } else { base.render_method };
        self.key.depth_bias = base.depth_bias;
        self.key.parameters = (self.row.len() - BASE_VECTORS) as u32;
        self.key.is_chunked = material.is_chunked;
        self.flags.blends_in_order =
            matches!(material.alpha_mode, AlphaMode::Blend | AlphaMode::Premultiplied);
        self.flags.fades_cut_out = material.is_always_blended && !self.is_blended();
        self.override_blending();
        self.flags.is_blended = self.is_blended() || self.key.blend_override.is_some();
        self.define_if("VENEER_NO_PBR_LIGHTING", self.material.is_unlit);
        self.define_if("VENEER_HOLES", self.flags.discards);
        self.define_number("VENEER_MATERIAL_FLAGS", flags.bits());
    }

    fn override_blending(&mut self) {
        let is_blended = self.is_blended();
        let order = self.flags.draw_order;
        let needs_transparent_pass = self.flags.fades_cut_out || order != DrawOrder::ByDistance;
        let is_overridden = needs_transparent_pass || self.material.writes_depth;
        self.key.blend_override = is_overridden.then_some(BlendOverride {
            needs_transparent_pass,
            tests_depth: order != DrawOrder::Last,
            writes_depth: self.material.writes_depth || (order != DrawOrder::Last && !is_blended),
        });
        self.define_if("VENEER_DISCARDS_CLEAR", self.material.writes_depth);

        if needs_transparent_pass && !is_blended {
            // The shader keeps the material's alpha mode, so a cut-out still discards.
            self.key.alpha_mode = AlphaMode::Blend;
            self.key.render_method = OpaqueRendererMethod::Forward;
            self.define("MAY_DISCARD");
        }
    }
}
