//! A sprite's part of the derived material.

use std::sync::Arc;

use bevy::{
    image::ImageAddressMode,
    prelude::*,
    render::render_resource::{ShaderStages, TextureViewDimension},
};

use super::{
    BillboardCrowd, BillboardSprite, Directions, Flipbook, SheetTrim,
    crowd::{CrowdExtent, PreparedCrowds},
    playback::Playbacks,
};
use crate::{
    billboard::quads::{fade_by_tint, require_quad},
    diagnostics::{ResolveError, ValidationError, require_positive},
    images::ImageOperation,
    surface::{
        BindingValue, DataTexture, PartBounds, SamplerChoice, Stage, SurfaceBuilder, SurfaceContext,
        Technique,
    },
};

/// The sheet's table is one row of a texture, which every device takes at this length.
const MOST_FRAMES: usize = 2048;

/// What the shader and the bounds need to know of a `TextureAtlasLayout`.
struct SheetFrames {
    /// Each texel is one frame's top left corner and size.
    table: DataTexture,
    sizes: Vec<Vec2>,
    /// The greatest width and the greatest height of any frame.
    largest: Vec2,
    /// No frame reaches beyond this texel.
    far_corner: UVec2,
}

impl SheetFrames {
    fn of(layout: &TextureAtlasLayout) -> Result<Self, ValidationError> {
        let frames = &layout.textures;
        if !(1..=MOST_FRAMES).contains(&frames.len()) {
            return Err(ValidationError::new(
                format_args!("its sheet has {} frames", frames.len()),
                format_args!("Give it from 1 to {MOST_FRAMES}"),
            ));
        }
        if let Some(index) = frames.iter().position(URect::is_empty) {
            return Err(ValidationError::new(
                format_args!("frame {index} of its sheet is empty"),
                "Give each frame a width and a height",
            ));
        }
        let numbers: Vec<[Vec2; 2]> =
            frames.iter().map(|frame| [frame.min.as_vec2(), frame.size().as_vec2()]).collect();
        Ok(Self {
            table: DataTexture {
                size: UVec2::new(frames.len() as u32, 1),
                bytes: bytemuck::cast_slice(&numbers).into(),
            },
            sizes: numbers.iter().map(|&[_, size]| size).collect(),
            largest: numbers.iter().map(|&[_, size]| size).fold(Vec2::ZERO, Vec2::max),
            far_corner: frames.iter().map(|frame| frame.max).fold(UVec2::ZERO, UVec2::max),
        })
    }
}

impl Technique for BillboardSprite {
    const STAGE: Stage = Stage::Vertex;
    const INSTEAD: &'static str =
        "Give it a quad, and turn that with `bevy_veneer::library::billboard_rotation`";

    const IS_INHERITED: bool = false;
    const IS_ESSENTIAL: bool = true;

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        require_positive("height", self.height)?;
        require_quad(context, builder)?;
        let crowd = match context.world.entity(context.entity).contains::<BillboardCrowd>() {
            true => Some(
                context
                    .world
                    .resource::<PreparedCrowds>()
                    .get(context.entity)
                    .ok_or(ResolveError::Pending)?,
            ),
            false => None,
        };
        let extent = crowd.map_or(Ok(CrowdExtent::SINGLE), |crowd| crowd.extent.clone())?;
        if let Some(error) = crowd.and_then(|crowd| crowd.member_error.clone()) {
            builder.warn(error);
        }

        if self.tint.alpha() < 1.0 || extent.is_translucent {
            fade_by_tint(builder);
        }

        let size = context.asset(&self.image, "image")?.size().max(UVec2::ONE);
        let sheet = match self.bind_sheet(size, context, builder) {
            Err(ResolveError::Invalid(error)) => builder.valid(Err(error)),
            sheet => sheet?,
        };
        // What is wrong with a sheet would be reported again for each setting that depends on it.
        let has_lost_sheet = self.sheet.is_some() && sheet.is_none();
        let whole_image = [size.as_vec2()];
        let (sizes, largest) =
            sheet.as_ref().map_or((&whole_image[..], whole_image[0]), |it| (&it.sizes, it.largest));
        let trim = if has_lost_sheet { None } else { self.trim.as_ref() };
        let trimmed = trim.and_then(|trim| {
            let largest = trim.apply(sizes, builder);
            Some((trim.size.y, builder.valid(largest)?))
        });
        let (reference_height, largest) = trimmed.unwrap_or((largest.y, largest));

        let flipbook =
            self.flipbook.and_then(|flipbook| builder.valid(check_flipbook(flipbook))).unwrap_or_default();
        let directions = self.directions.and_then(|directions| builder.valid(check_directions(directions)));
        let directions = directions.unwrap_or(Directions::new(1));
        if !has_lost_sheet {
            // The shader shows the last frame in place of any later one.
            builder.valid(self.check_last_frame(flipbook, directions, extent.last_frame, sizes.len() as u32));
        }

        let image = context.image(&self.image, ImageOperation::Color { cutout: builder.cutout() })?;
        let sampler = SamplerChoice::of(context.world, &self.image, [ImageAddressMode::ClampToEdge; 2]);
        let sampler = if self.pixelated { sampler.smooth() } else { sampler };
        builder.bind(
            "VENEER_SPRITE_TEXTURE",
            ShaderStages::FRAGMENT,
            BindingValue::Image(image.handle, TextureViewDimension::D2),
        );
        builder.bind("VENEER_SPRITE_SAMPLER", ShaderStages::FRAGMENT, BindingValue::Sampler(sampler));
        builder.define_if("VENEER_SPRITE_PIXELATED", self.pixelated);
        if let Some(crowd) = crowd {
            builder.bind(
                "VENEER_CROWD",
                ShaderStages::VERTEX,
                BindingValue::IntegerImage(crowd.image.handle.clone()),
            );
            builder.define("VENEER_GENERATED_VERTICES");
            builder.material.is_chunked = true;
            // Its chunks are drawn whatever the GPU has decided about the whole.
            builder.padding.skips_occlusion_culling = true;
        }

        let turn_sign = if directions.turns_left { 1.0 } else { -1.0 };
        let texel_size = self.height / reference_height;
        // A crowd has this in the phase of each member.
        let playbacks = context.world.resource::<Playbacks>();
        let wrapped_time =
            if crowd.is_some() { 0.0 } else { playbacks.time_lost_to_wraps(context.entity, 0) };
        let offset = builder.add_parameters(&[
            self.tint.to_linear().to_vec4().max(Vec4::ZERO),
            Vec4::new(texel_size, self.phase + wrapped_time, self.frame as f32, directions.drawn() as f32),
            UVec3::new(flipbook.frames, flipbook.stride, flipbook.looping.into())
                .as_vec3()
                .extend(flipbook.rate),
            UVec3::new(directions.count, directions.stride, directions.front % directions.count)
                .as_vec3()
                .extend(turn_sign),
            Vec4::from((BVec2::new(self.flip_x, self.flip_y).into(), size.as_vec2())),
            Vec4::splat(playbacks.added_frames(context.entity)),
        ]);
        builder.define_number("VENEER_SPRITE", offset);
        builder.add_varyings("VENEER_SPRITE_LOCATION", 2);
        builder.parts =
            Some(PartBounds { largest: largest * texel_size * extent.largest, origins: extent.origins });
        Ok(())
    }
}

impl SheetTrim {
    /// Gives the size of the box about the middle of a whole frame that holds every trimmed one.
    fn apply(&self, sizes: &[Vec2], builder: &mut SurfaceBuilder) -> Result<Vec2, ValidationError> {
        require_positive("trim.size", self.size.min_element())?;
        if self.offsets.len() != sizes.len() {
            let cause =
                format_args!("its `trim` has {} offsets for {} frames", self.offsets.len(), sizes.len());
            return Err(ValidationError::new(cause, "Give it one for each frame of the sheet"));
        }
        let offset = builder.add_parameters(&[self.size.extend(0.0).extend(0.0)]);
        builder.define_number("VENEER_SPRITE_TRIM", offset);
        for pair in self.offsets.chunks(2) {
            builder.add_parameters(&[Vec4::from((pair[0], pair[pair.len() - 1]))]);
        }
        let middle = self.size / 2.0;
        let reach =
            |(&offset, &size): (&Vec2, &Vec2)| (offset - middle).abs().max((offset + size - middle).abs());
        Ok(2.0 * self.offsets.iter().zip(sizes).map(reach).fold(middle, Vec2::max))
    }
}

impl BillboardSprite {
    fn bind_sheet(
        &self,
        image_size: UVec2,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<Option<Arc<SheetFrames>>, ResolveError> {
        let UVec2 { x: width, y: height } = image_size;
        let Some(sheet) = &self.sheet else { return Ok(None) };
        let frames = context.analyze(sheet, "sheet", SheetFrames::of)?;
        if frames.far_corner.cmpgt(image_size).any() {
            let index = context
                .asset(sheet, "sheet")?
                .textures
                .iter()
                .take_while(|frame| frame.max.cmple(image_size).all())
                .count();
            let cause = format_args!("frame {index} of its sheet is outside its {width}x{height} image");
            return Err(ValidationError::new(cause, "Make the `TextureAtlasLayout` fit the image").into());
        }
        builder.bind("VENEER_SPRITE_SHEET", ShaderStages::VERTEX, BindingValue::Data(frames.table.clone()));
        Ok(Some(frames))
    }

    fn check_last_frame(
        &self,
        flipbook: Flipbook,
        directions: Directions,
        last_member_frame: u32,
        count: u32,
    ) -> Result<(), ValidationError> {
        let steps = [
            (self.frame, 1),
            (last_member_frame, 1),
            (flipbook.frames - 1, flipbook.stride),
            (directions.drawn() - 1, directions.stride),
        ];
        let last: u128 =
            steps.into_iter().map(|(count, stride)| u128::from(count) * u128::from(stride)).sum();
        if last >= count.into() {
            let cause =
                format_args!("it would show frame {last}, and the last of its sheet is {}", count - 1);
            return Err(ValidationError::new(
                cause,
                "Lower the frame or the counts, or give it a `sheet` with more frames",
            ));
        }
        Ok(())
    }
}

fn require_frames(field: &str, frames: u32) -> Result<(), ValidationError> {
    if frames > 0 {
        return Ok(());
    }
    let cause = format_args!("it would have no frames, because its `{field}` is 0");
    Err(ValidationError::new(cause, "Set it to at least 1"))
}

fn check_flipbook(flipbook: Flipbook) -> Result<Flipbook, ValidationError> {
    require_frames("flipbook.frames", flipbook.frames).map(|()| flipbook)
}

fn check_directions(directions: Directions) -> Result<Directions, ValidationError> {
    require_frames("directions.count", directions.count)?;

    let front = directions.front % directions.count;
    if directions.mirrored && front != 0 && 2 * u64::from(front) != u64::from(directions.count) {
        let allowed =
            "0, or half the `count`: a mirrored sheet runs from the face to the back, or the other way";
        return Err(ValidationError::field("directions.front", front, allowed));
    }
    Ok(directions)
}
