//! Turning a source and its coordinates into what `source.wgsl` reads it by.

use bevy::{
    image::ImageAddressMode, math::bounding::BoundingVolume, prelude::*, render::render_resource::ShaderType,
};

use super::{Pattern, Scalar, Source, Volume, Voxels};
use crate::{
    Evaluation, Mapping, Planes, Space, TexGen,
    images::recipe::Recipe,
    problem::{Fault, Setback, require_rotation},
    surface::{Draft, Subject, bindings::VOLUMES, material::Bound, packed},
    texgen::TexGenUniform,
};

#[derive(ShaderType, Clone)]
pub(crate) struct ReaderUniform {
    texgen: TexGenUniform,
    /// From (s, t, r) to a pattern's or a volume's own space.
    solid_from_mapped: Mat4,
    drift: Vec3,
    /// Or 0.
    period: f32,
    /// The factor on the source's number, and what is then added.
    window: Vec2,
    /// The factors on s and t.
    pub repeat: Vec2,
    /// 1 along each axis on which a height map ends, if its sampler does not see to that.
    pub clamps: Vec2,
    seed: u32,
    octaves: u32,
    distortion: f32,
    line_width: f32,
}

impl Default for ReaderUniform {
    fn default() -> Self {
        Self {
            texgen: default(),
            solid_from_mapped: Mat4::IDENTITY,
            drift: Vec3::ZERO,
            period: 0.0,
            window: Vec2::X,
            repeat: Vec2::ONE,
            clamps: Vec2::ZERO,
            seed: 0,
            octaves: 0,
            distortion: 0.0,
            line_width: 0.0,
        }
    }
}

/// The numbers match the constants of `source.wgsl`.
#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Absent,
    Image,
    ColorMap,
    Isolines,
    Pattern,
    Volume,
}

/// One use of a source: a layer, a bump map, a displacement or a lattice.
#[derive(Default)]
pub(crate) struct Reader {
    pub uniform: ReaderUniform,
    /// How an image goes on beyond 0 and 1, if it has no sampler of its own.
    pub wrap: [ImageAddressMode; 2],
    pub is_at_vertices: bool,
    /// Whether a volume has voxels that are not opaque.
    pub has_alpha: bool,
    kind: Kind,
    /// A pattern's kind, a volume's slot, or the form of a height map.
    variant: u32,
    /// The recipe of its own coordinates.
    mapping: Option<u32>,
    reads_vertices: bool,
    is_colored: bool,
    tiles: bool,
}

impl Reader {
    /// For colours. An image is left for the caller to bind.
    pub fn of_colors(
        source: &Source,
        coordinates: Option<&TexGen>,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<Self, Setback> {
        Self::new(source, coordinates.cloned(), source.ramp().is_none(), subject, draft)
    }

    /// For heights, which are always mapped at each fragment. See [`heights`](Self::heights) for an image.
    pub fn of_numbers(
        source: &Source,
        coordinates: Option<&TexGen>,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<Self, Setback> {
        let coordinates = coordinates.map(|own| own.clone().with_evaluation(Evaluation::PerFragment));
        Self::new(source, coordinates, false, subject, draft)
    }

    /// The image to bind for a height map.
    pub fn heights(
        &mut self,
        source: &Handle<Image>,
        subject: &mut Subject,
    ) -> Result<Handle<Image>, Setback> {
        let image = subject.image(source, Recipe::Slopes)?;
        self.variant = u32::from(image == *source) + u32::from(subject.is_srgb(&image));
        Ok(image)
    }

    /// Sets the shader defs `{name}` and `{name}_TEXGEN`.
    pub fn define(&self, name: &str, draft: &mut Draft) {
        let flags = [self.mapping.is_some(), self.reads_vertices, self.is_colored, self.tiles].map(u32::from);
        draft.choose(name, packed([self.kind as u32, self.variant].into_iter().chain(flags)));
        draft.choose(&format!("{name}_TEXGEN"), self.mapping.unwrap_or(0));
    }

    fn new(
        source: &Source,
        own: Option<TexGen>,
        wants_colors: bool,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<Self, Setback> {
        let mut reader = Self { wrap: draft.wrap, ..default() };
        match source {
            Source::Image(image) => {
                reader.kind = Kind::Image;
                reader.map(own.as_ref(), Some(image), subject, draft)?;
            }
            Source::ColorMap(map) => {
                (reader.kind, reader.uniform.window) = (Kind::ColorMap, window(map.min, map.max)?);
                reader.read_scalar(map.scalar, own, subject, draft)?;
            }
            Source::Isolines(lines) => {
                if lines.interval < f32::MIN_POSITIVE {
                    return Err(Fault::new("its `interval` is not positive", "Set it above zero").into());
                }
                (reader.kind, reader.uniform.window) = (Kind::Isolines, Vec2::X / lines.interval);
                reader.uniform.line_width = lines.width.max(0.0);
                reader.read_scalar(lines.scalar, own, subject, draft)?;
            }
            Source::Pattern(pattern) => {
                reader.map_solid(own, position(1.0), subject, draft)?;
                reader.read_pattern(pattern)?;
            }
            Source::Volume(volume) => {
                let usual = if volume.tile.is_some() { position(1.0) } else { Mapping::Bounds };
                let bounds = reader.map_solid(own, usual, subject, draft)?;
                reader.read_volume(volume, wants_colors, bounds, subject, draft)?;
            }
        }
        Ok(reader)
    }

    fn map(
        &mut self,
        own: Option<&TexGen>,
        image: Option<&Handle<Image>>,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<(), Setback> {
        let Some(own) = own else { return Ok(()) };
        let compiled = own.compile(subject, image)?;
        (self.mapping, self.uniform.texgen) = (Some(compiled.recipe), compiled.uniform);
        (self.wrap, self.is_at_vertices) = (compiled.wrap, compiled.is_at_vertices);
        draft.enable_if("VENEER_MESH_MATRIX", compiled.needs_mesh_matrix);
        Ok(())
    }

    /// Gives the size of the bounds, if those are what the solid is placed by.
    fn map_solid(
        &mut self,
        own: Option<TexGen>,
        usual: Mapping,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<Option<Vec3>, Setback> {
        let own = own.map(|own| (own, subject.owner));
        let (mut coordinates, owner) =
            own.or(draft.coordinates.clone()).unwrap_or((TexGen::new(usual), subject.owner));
        // A solid needs no blending of three sides.
        if let Mapping::Triplanar(triplanar) = coordinates.mapping
            && triplanar.size > 0.0
        {
            coordinates.mapping = position(triplanar.size);
        }
        coordinates.evaluation = Evaluation::PerFragment;
        subject.as_owner(owner, |subject| {
            self.map(Some(&coordinates), None, subject, draft)?;
            Ok(match (coordinates.mapping == Mapping::Bounds, coordinates.space) {
                (true, Space::Object) => Some(subject.model_bounds()?.half_size().into()),
                (is_bounds, _) => is_bounds.then_some(Vec3::ONE),
            })
        })
    }

    fn read_scalar(
        &mut self,
        scalar: Scalar,
        own: Option<TexGen>,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<(), Setback> {
        if scalar == Scalar::Vertex {
            let cure = "Insert `Scalar::ATTRIBUTE`, with a number for each vertex";
            subject.require_attribute(Scalar::ATTRIBUTE, cure)?;
            self.reads_vertices = true;
        }
        // A height is the r of a planar mapping.
        let height = TexGen::new(Mapping::Planar(Planes::default().with_r(Vec4::Y)))
            .in_space(own.as_ref().map_or(default(), |own| own.space));
        self.map(if scalar == Scalar::Height { Some(&height) } else { own.as_ref() }, None, subject, draft)
    }

    fn read_pattern(&mut self, pattern: &Pattern) -> Result<(), Fault> {
        (self.kind, self.variant) = (Kind::Pattern, pattern.kind as u32);
        self.uniform = ReaderUniform {
            solid_from_mapped: pattern.pattern_from_space()?,
            drift: pattern.drift,
            period: pattern.even_period().unwrap_or(0) as f32,
            seed: pattern.seed,
            octaves: pattern.octave_count(),
            distortion: pattern.distortion,
            ..self.uniform.clone()
        };
        Ok(())
    }

    fn read_volume(
        &mut self,
        volume: &Volume,
        wants_colors: bool,
        bounds: Option<Vec3>,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<(), Setback> {
        let (images, spacing) = match &volume.voxels {
            Voxels::Image(image) => (std::slice::from_ref(image), None),
            Voxels::Slices(slices) => (&slices[..], None),
            Voxels::Scan(scan) => {
                let scan = subject.asset(scan, "scan")?;
                (std::slice::from_ref(&scan.image), Some(scan.spacing))
            }
        };
        let first =
            images.first().ok_or_else(|| Fault::new("its volume has no slices", "Give it an image"))?;
        let descriptor = &subject.asset(first, "image")?.texture_descriptor;
        let count = descriptor.size.depth_or_array_layers as f32 * images.len() as f32;
        let voxels = Vec3::new(descriptor.size.width as f32, descriptor.size.height as f32, count);
        self.uniform.solid_from_mapped = match (volume.tile, volume.spacing.or(spacing).zip(bounds)) {
            (Some(tile), _) => tile.with_rotation(require_rotation(tile.rotation)?).to_matrix().inverse(),
            (None, Some((spacing, bounds))) => centered(voxels * spacing, bounds),
            (None, None) => Mat4::IDENTITY,
        };
        if !self.uniform.solid_from_mapped.is_finite() {
            let cure = "Give its `tile` or its `spacing` a size along each axis";
            return Err(Fault::new("its volume is flat", cure).into());
        }
        (self.kind, self.tiles) = (Kind::Volume, volume.tile.is_some());
        self.is_colored = wants_colors && descriptor.format.components() > 2;
        self.uniform.window = window(volume.min, volume.max)?;

        let is_stack = matches!(volume.voxels, Voxels::Slices(_));
        let recipe = Recipe::Volume { is_colored: self.is_colored, is_stack };
        let image = subject.image_from(images, recipe)?;
        self.has_alpha = self.is_colored && subject.facts(images, recipe).has_alpha;
        let slot = draft.volumes.iter().position(|known| *known == image).unwrap_or(draft.volumes.len());
        let binding = VOLUMES
            .get(slot)
            .ok_or_else(|| Fault::new("the mesh would read a third volume", "Remove one"))?;
        draft.require_full_tier(subject)?;
        draft.enable("VENEER_VOLUMES");
        draft.put(*binding, Bound::Image(image.clone()));
        draft.volumes.extend((slot == draft.volumes.len()).then_some(image));
        self.variant = slot as u32;
        Ok(())
    }
}

/// (x, y, z), in units of `size`.
fn position(size: f32) -> Mapping {
    Mapping::Planar(Planes::new(Vec4::X / size, Vec4::Y / size).with_r(Vec4::Z / size))
}

fn window(min: f32, max: f32) -> Result<Vec2, Fault> {
    Some(Vec2::new(1.0, -min) / (max - min))
        .filter(|window| window.is_finite())
        .ok_or_else(|| Fault::new("its range is empty", "Give it a `max` that differs from its `min`"))
}

/// From the unit cube of some bounds to that of the largest box of `shape` in their middle.
fn centered(shape: Vec3, bounds: Vec3) -> Mat4 {
    let longest = bounds.max_element();
    let room = bounds.map(|side| if side > 1e-6 * longest { side } else { longest }) / shape.abs();
    let middle = Vec3::splat(0.5);
    Mat4::from_translation(middle)
        * Mat4::from_scale(room / room.min_element())
        * Mat4::from_translation(-middle)
}
