//! A sprite's part of the derived material.

use bevy::{
    image::ImageAddressMode,
    prelude::*,
    render::render_resource::{ShaderStages, TextureViewDimension},
};

use super::{
    BillboardSprite, Directions, Flipbook,
    prepare::{CrowdExtent, PreparedSprites},
};
use crate::{
    billboard::Billboard,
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
    /// The greatest ratio of a frame's width to its height.
    widest: f32,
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
            widest: numbers.iter().map(|[_, size]| size.x / size.y).fold(0.0, f32::max),
            far_corner: frames.iter().map(|frame| frame.max).fold(UVec2::ZERO, UVec2::max),
        })
    }
}

impl Technique for BillboardSprite {
    const STAGE: Stage = Stage::Vertex;
    const INSTEAD: &'static str =
        "Give it a quad, and turn that with `bevy_veneer::library::billboard_rotation`";

    const IS_INHERITED: bool = false;

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        require_positive("height", self.height)?;
        if !context.world.entity(context.entity).contains::<Billboard>() {
            return Err(ValidationError::new("its `Billboard` has been removed", "Put one back").into());
        }
        let crowd = context.world.resource::<PreparedSprites>().crowd(context.entity)?;
        let single = CrowdExtent { origins: default(), largest: 1.0, last_frame: 0 };
        let extent = crowd.map_or(Ok(single), |crowd| crowd.extent.clone())?;
        let size = context.asset(&self.image, "image")?.size().max(UVec2::ONE);
        let (frame_count, widest) = self.bind_sheet(size, context, builder)?;
        let (flipbook, directions) =
            (self.flipbook.unwrap_or_default(), self.directions.unwrap_or(Directions::new(1)));
        self.check_frames(flipbook, directions, extent.last_frame, frame_count)?;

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
                BindingValue::IntegerImage(crowd.records.image.clone()),
            );
            // The shader makes up a crowd's positions, normals and UVs.
            ["VENEER_GENERATED_VERTICES", "VERTEX_NORMALS", "VERTEX_UVS", "VERTEX_UVS_A"]
                .into_iter()
                .for_each(|name| builder.define(name));
        }

        let turn_sign = if directions.turns_left { 1.0 } else { -1.0 };
        let offset = builder.add_parameters(&[
            self.tint.to_linear().to_vec4().max(Vec4::ZERO),
            Vec4::new(self.height, self.phase, self.frame as f32, 0.0),
            UVec3::new(flipbook.frames, flipbook.stride, flipbook.looping.into())
                .as_vec3()
                .extend(flipbook.rate),
            UVec3::new(directions.count, directions.stride, directions.front % directions.count)
                .as_vec3()
                .extend(turn_sign),
            Vec4::from((Vec2::ZERO, size.as_vec2())),
        ]);
        builder.define_number("VENEER_SPRITE", offset);
        builder.add_varyings("VENEER_SPRITE_LOCATION", 2);
        builder.material.replaces_base_color = true;
        builder.material.parts = Some(PartBounds {
            largest: Vec2::new(widest, 1.0) * self.height * extent.largest,
            origins: extent.origins,
        });
        Ok(())
    }
}

impl BillboardSprite {
    /// Gives the number of frames, and the greatest ratio of a frame's width to its height.
    fn bind_sheet(
        &self,
        image_size: UVec2,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<(u32, f32), ResolveError> {
        let UVec2 { x: width, y: height } = image_size;
        let Some(sheet) = &self.sheet else { return Ok((1, width as f32 / height as f32)) };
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
        Ok((frames.table.size.x, frames.widest))
    }

    fn check_frames(
        &self,
        flipbook: Flipbook,
        directions: Directions,
        last_member_frame: u32,
        count: u32,
    ) -> Result<(), ValidationError> {
        for (field, frames) in [("flipbook.frames", flipbook.frames), ("directions.count", directions.count)]
        {
            if frames == 0 {
                return Err(ValidationError::new(
                    format_args!("it would have no frames, because its `{field}` is 0"),
                    "Set it to at least 1",
                ));
            }
        }
        let steps = [
            (self.frame, 1),
            (last_member_frame, 1),
            (flipbook.frames - 1, flipbook.stride),
            (directions.count - 1, directions.stride),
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
