//! One use of a source, turned into the numbers and choices that `source.wesl` reads it by.

use bevy::{
    image::ImageAddressMode,
    prelude::*,
    render::render_resource::{ShaderStages, TextureViewDimension},
};

use super::{Pattern, Scalar, Source, Volume, Voxels};
use crate::{
    diagnostics::{ResolveError, ValidationError, require_positive, require_rotation},
    images::{ImageOperation, ResolvedImage},
    surface::{
        BindingValue, SamplerChoice, SurfaceBuilder, SurfaceContext, Travel, pack_choices, pack_flags,
    },
    texture::texgen::{Mapping, Planes, Space, TexGen, VertexSlot},
};

/// The shader defs of the volumes that one mesh can read.
const VOLUMES: [&str; 2] = ["VENEER_VOLUME_A", "VENEER_VOLUME_B"];

/// The places of one source's rates, among those that [`SourceBinding::rates`] gives.
const SCROLL: usize = 0;
const DRIFT: usize = 1;
const RATES_PER_SOURCE: usize = 2;

/// These are the constants of `source.wesl`, where 0 stands for a layer that is absent.
#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Image = 1,
    ColorMap,
    Isolines,
    Pattern,
    Volume,
}

/// What the bound image holds. It is a number in the row, so that the pipeline stays when the derived image arrives.
#[derive(Clone, Copy, Default)]
enum ImageContent {
    Slopes,
    #[default]
    Data,
    /// Data that the GPU decodes as if it were sRGB colour.
    SrgbData,
    /// Data from -1 to 1.
    SignedData,
}

/// A source as a layer, a bump map, a displacement or a lattice uses it.
#[derive(Default)]
pub(crate) struct SourceBinding {
    /// The factors on s and t.
    pub repeat: Vec2,
    /// Whether a volume has voxels that are not opaque.
    pub has_alpha: bool,
    /// Whether an image ends where the mapping does, as at the poles of a globe, although its sampler repeats.
    pub follows_ends: bool,
    /// The axes along which it ends whatever the mapping is.
    pub own_ends: Option<[bool; 2]>,
    kind: Kind,
    /// This is a pattern's kind, or a volume's index in [`VOLUMES`].
    variant: u32,
    /// The choices of its own mapping.
    mapping: Option<u32>,
    /// The factor on the source's number, and what is then added.
    window: Vec2,
    content: ImageContent,
    line_width: f32,
    /// From (s, t, r) to the space of a pattern or a volume.
    solid_from_mapped: Mat4,
    drift_and_period: Vec4,
    noise: Vec4,
    reads_vertices: bool,
    is_colored: bool,
    tiles: bool,
}

impl SourceBinding {
    /// A technique's `rates` are these, for each of its parts in turn.
    pub fn rates(source: Option<&Source>, own: Option<&TexGen>) -> [Vec3; RATES_PER_SOURCE] {
        let mut rates = [Vec3::ZERO; RATES_PER_SOURCE];
        if let Some(own) = own {
            rates[SCROLL] = own.transform.scroll.extend(0.0);
        }
        if let Some(Source::Pattern(pattern)) = source {
            rates[DRIFT] = pattern.drift;
        }
        rates
    }

    /// For a layer, which has a `slot` and shows colours, or else for heights. The caller binds an image.
    pub fn new(
        source: &Source,
        own: Option<&TexGen>,
        slot: Option<VertexSlot>,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<Self, ResolveError> {
        let mut binding = Self { repeat: Vec2::ONE, window: Vec2::X, ..default() };
        match source {
            Source::Image(image) => {
                let scrolled = travel(SCROLL, context, builder).repeating;
                binding.mapping = own
                    .map(|own| own.add_mapping(Some(image), slot, scrolled, context, builder))
                    .transpose()?;
            }
            Source::ColorMap(map) => {
                (binding.kind, binding.window) = (Kind::ColorMap, window(map.min, map.max)?);
                binding.map_scalar(map.scalar, own, slot, context, builder)?;
            }
            Source::Isolines(lines) => {
                (binding.kind, binding.window) =
                    (Kind::Isolines, Vec2::X / require_positive("interval", lines.interval)?);
                binding.line_width = lines.width.max(0.0);
                binding.map_scalar(lines.scalar, own, slot, context, builder)?;
            }
            Source::Pattern(pattern) => {
                binding.map_solid(own, position(1.0), context, builder)?;
                binding.read_pattern(pattern)?;
                binding.solid_from_mapped *= Mat4::from_translation(-travel(DRIFT, context, builder).exact);
                builder.define("VENEER_PATTERNS");
            }
            Source::Volume(volume) => {
                let usual = if volume.tile.is_some() { position(1.0) } else { Mapping::Bounds };
                let bounds = binding.map_solid(own, usual, context, builder)?;
                binding.read_volume(
                    volume,
                    slot.is_some() && volume.ramp.is_none(),
                    bounds,
                    context,
                    builder,
                )?;
            }
        }
        Ok(binding)
    }

    /// The image to bind for `source`, and the sampler that `source` asks for.
    pub fn image(
        &mut self,
        source: &Handle<Image>,
        operation: ImageOperation,
        context: &mut SurfaceContext,
    ) -> Result<(ResolvedImage, SamplerChoice), ResolveError> {
        let image = context.image(source, operation)?;
        self.content = match (operation == ImageOperation::Slopes && !image.is_source, image.stats.is_srgb) {
            (true, _) => ImageContent::Slopes,
            (false, false) if image.stats.is_signed => ImageContent::SignedData,
            (false, false) => ImageContent::Data,
            (false, true) => ImageContent::SrgbData,
        };
        let sampler = SamplerChoice::of(context.world, source, [ImageAddressMode::Repeat; 2]);
        self.follows_ends = matches!(sampler, SamplerChoice::Default(_));
        Ok((image, sampler))
    }

    /// Writes the numbers to the row, and sets the two shader defs to the choices of the source and of its mapping.
    pub fn define(&self, names: [&'static str; 2], builder: &mut SurfaceBuilder) -> [u32; 2] {
        let [ends_s, ends_t] = self.own_ends.unwrap_or_default().map(f32::from);
        let image = Vec4::new(ends_s, ends_t, self.content as u32 as f32, self.line_width);
        let offset = builder.add_parameters(&[Vec4::from((self.repeat, self.window)), image]);
        if matches!(self.kind, Kind::Pattern | Kind::Volume) {
            builder.add_affine(self.solid_from_mapped);
            builder.add_parameters(&[self.drift_and_period, self.noise]);
        }
        let flags = pack_flags([self.mapping.is_some(), self.reads_vertices, self.is_colored, self.tiles]);
        let ends = pack_flags([self.follows_ends, self.own_ends.is_some()]);
        builder.define_if("VENEER_IMAGE_ENDS", self.own_ends.is_some());
        let choices =
            [pack_choices([self.kind as u32, self.variant, flags, ends], offset), self.mapping.unwrap_or(0)];
        names.into_iter().zip(choices).for_each(|(name, number)| builder.define_number(name, number));
        choices
    }

    /// The same, for a source whose motion is to show in the motion vectors. The last such source of a mesh counts.
    pub fn define_with_motion(&self, names: [&'static str; 2], builder: &mut SurfaceBuilder) {
        let [source, mapping] = self.define(names, builder);
        builder.redefine_number("VENEER_MOTION_SOURCE", source);
        builder.redefine_number("VENEER_MOTION_MAPPING", mapping);
    }

    /// Gives the size of the bounds, if those are what the solid is placed by.
    fn map_solid(
        &mut self,
        own: Option<&TexGen>,
        usual: Mapping,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<Option<Vec3>, ResolveError> {
        let stated = own.map(|own| (own, context.owner)).or(context.technique::<TexGen>());
        let (mut coordinates, owner) =
            stated.map_or((TexGen::new(usual), context.owner), |(stated, owner)| (stated.clone(), owner));
        let scrolled = match stated {
            Some(_) if own.is_none() => context.travel_of::<TexGen>(owner, 0),
            _ => travel(SCROLL, context, builder),
        };
        // A solid has a value at every point, so it needs no blending of three sides.
        if let Mapping::Triplanar(triplanar) = coordinates.mapping
            && triplanar.size > 0.0
        {
            coordinates.mapping = position(triplanar.size);
        }
        context.as_owner(owner, |context| {
            self.mapping = Some(coordinates.add_mapping(None, None, scrolled.exact, context, builder)?);
            Ok(match (coordinates.mapping == Mapping::Bounds, coordinates.space) {
                (true, Space::Object) => Some(context.model_bounds()?.half_size().into()),
                (is_bounds, _) => is_bounds.then_some(Vec3::ONE),
            })
        })
    }

    fn map_scalar(
        &mut self,
        scalar: Scalar,
        own: Option<&TexGen>,
        slot: Option<VertexSlot>,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<(), ResolveError> {
        if scalar == Scalar::Vertex {
            context.require_attribute(
                Scalar::ATTRIBUTE,
                "Insert `Scalar::ATTRIBUTE`, with a number for each vertex",
            )?;
            self.reads_vertices = true;
        }
        // A height is the r of a planar mapping.
        let height = TexGen::new(Mapping::Planar(Planes::default().with_r(Vec4::Y)))
            .in_space(own.map_or(default(), |own| own.space));
        let coordinates = if scalar == Scalar::Height { Some(&height) } else { own };
        let scrolled = travel(SCROLL, context, builder).exact;
        self.mapping = coordinates
            .map(|coordinates| coordinates.add_mapping(None, slot, scrolled, context, builder))
            .transpose()?;
        Ok(())
    }

    fn read_pattern(&mut self, pattern: &Pattern) -> Result<(), ValidationError> {
        (self.kind, self.variant) = (Kind::Pattern, pattern.kind as u32);
        self.solid_from_mapped = pattern.pattern_from_space()?;
        self.drift_and_period = pattern.drift.extend(pattern.even_period().unwrap_or(0) as f32);
        // A float holds only 24 bits exactly, so the seed goes in two halves.
        self.noise = UVec3::new(pattern.seed & 0xffff, pattern.seed >> 16, pattern.octave_count())
            .as_vec3()
            .extend(pattern.distortion);
        Ok(())
    }

    fn read_volume(
        &mut self,
        volume: &Volume,
        wants_colors: bool,
        bounds: Option<Vec3>,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<(), ResolveError> {
        let (images, spacing) = match &volume.voxels {
            Voxels::Image(image) => (std::slice::from_ref(image), None),
            Voxels::Slices(slices) => (&slices[..], None),
            Voxels::Scan(scan) => {
                let scan = context.asset(scan, "scan")?;
                (std::slice::from_ref(&scan.image), Some(scan.spacing))
            }
        };
        let first = images.first().ok_or_else(|| {
            ValidationError::new("its volume has no slices in `voxels`", "Give it at least one image")
        })?;
        let descriptor = &context.asset(first, "image")?.texture_descriptor;
        let count = descriptor.size.depth_or_array_layers as f32 * images.len() as f32;
        let voxels = Vec3::new(descriptor.size.width as f32, descriptor.size.height as f32, count);
        let spacing = volume.spacing.or(spacing);
        self.solid_from_mapped = match (volume.tile, spacing.zip(bounds)) {
            (Some(tile), _) => tile.with_rotation(require_rotation(tile.rotation)?).to_matrix().inverse(),
            (None, Some((spacing, bounds))) => centered(voxels * spacing, bounds),
            (None, None) => Mat4::IDENTITY,
        };
        if !self.solid_from_mapped.is_finite() {
            let (field, size) = volume
                .tile
                .map_or(("spacing", spacing.unwrap_or_default()), |tile| ("tile.scale", tile.scale));
            let cause = format_args!("its volume is flat, because its `{field}` is {size}");
            return Err(ValidationError::new(cause, "Give it a size other than zero along each axis").into());
        }
        (self.kind, self.tiles) = (Kind::Volume, volume.tile.is_some());
        self.is_colored = wants_colors && descriptor.format.components() > 2;
        self.window = window(volume.min, volume.max)?;

        let is_stack = matches!(volume.voxels, Voxels::Slices(_));
        let image =
            context.image_from(images, ImageOperation::Volume { is_colored: self.is_colored, is_stack })?;
        self.has_alpha = self.is_colored && image.stats.has_alpha;
        let value = BindingValue::Image(image.handle, TextureViewDimension::D3);
        let index = VOLUMES.iter().position(|name| builder.bound(name).is_none_or(|bound| *bound == value));
        let index = index.ok_or_else(|| {
            ValidationError::new("the mesh would read a third volume, and two is the most", "Remove one")
        })?;
        builder.bind(VOLUMES[index], ShaderStages::VERTEX_FRAGMENT, value);
        builder.bind_linear_sampler();
        self.variant = index as u32;
        Ok(())
    }
}

fn travel(rate: usize, context: &SurfaceContext, builder: &SurfaceBuilder) -> Travel {
    context.travel(builder.part * RATES_PER_SOURCE + rate)
}

/// The mapping that gives (x, y, z), in units of `size`.
fn position(size: f32) -> Mapping {
    Mapping::Planar(Planes::new(Vec4::X / size, Vec4::Y / size).with_r(Vec4::Z / size))
}

fn window(min: f32, max: f32) -> Result<Vec2, ValidationError> {
    Some(Vec2::new(1.0, -min) / (max - min)).filter(|window| window.is_finite()).ok_or_else(|| {
        let cause = format!("its range is empty, because its `min` is {min} and its `max` is {max}");
        ValidationError::new(cause, "Give it a `max` that differs from its `min`")
    })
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
