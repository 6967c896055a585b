//! A sprite's part of the derived material.

use std::sync::Arc;

use bevy::{
    camera::primitives::Aabb,
    image::ImageAddressMode,
    prelude::*,
    render::render_resource::{ShaderType, TextureFormat},
};

use super::{BillboardSprite, Directions, supply::Supplies};
use crate::{
    Billboard,
    images::recipe::Recipe,
    problem::{Fault, Setback},
    surface::{
        Draft, SamplerChoice, Subject, Technique,
        bindings::{self, Table},
        material::Bound,
    },
};

/// The sheet's table is one row, which every device takes at this length.
const MOST_FRAMES: usize = 2048;

#[derive(ShaderType, Default)]
pub(crate) struct SpriteUniform {
    /// The frames, the stride, and whether it loops.
    flipbook: UVec4,
    /// The count, the stride, the front, and whether it turns left.
    directions: UVec4,
    rate: f32,
}

/// What bounds and picking need to know of a sprite.
#[derive(PartialEq)]
pub(crate) struct Card {
    /// The greatest width and height of any frame and member.
    pub largest: Vec2,
    /// The box around the members' positions.
    pub origins: Aabb,
    /// In texels.
    pub frames: Arc<[Rect]>,
}

impl Technique for BillboardSprite {
    const IS_INHERITED: bool = false;

    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        if self.height <= 0.0 {
            return Err(Fault::new("its `height` is not positive", "Set it above zero").into());
        }
        if !subject.world.entity(subject.entity).contains::<Billboard>() {
            return Err(Fault::new("its `Billboard` has been removed", "Put one back").into());
        }
        let (records, is_crowd, census) =
            subject.world.resource::<Supplies>().of(subject.entity).ok_or(Setback::Waiting)?;
        let census = census?;
        let frames = self.frames(subject)?;
        let (flipbook, directions) =
            (self.flipbook.unwrap_or_default(), self.directions.unwrap_or(Directions::new(1)));
        if flipbook.frames == 0 || directions.count == 0 {
            return Err(Fault::new(
                "its flipbook or its directions have no frames",
                "Give them at least one",
            )
            .into());
        }
        let steps = [
            (self.frame, 1),
            (census.last_frame, 1),
            (flipbook.frames - 1, flipbook.stride),
            (directions.count - 1, directions.stride),
        ];
        let last: u128 =
            steps.into_iter().map(|(count, stride)| u128::from(count) * u128::from(stride)).sum();
        if last >= frames.len() as u128 {
            let cause =
                format_args!("it would show frame {last}, and the last of its sheet is {}", frames.len() - 1);
            return Err(Fault::new(
                cause,
                "Lower the frame or the counts, or give it a `sheet` with more frames",
            )
            .into());
        }

        let image = subject.image(&self.image, Recipe::Color { cutout: draft.cutout() })?;
        draft.base.base_color_texture = None;
        let sampler = SamplerChoice::of(subject.world, &self.image, [ImageAddressMode::ClampToEdge; 2]);
        draft.bind(bindings::BASE_COLOR, image, if self.pixelated { sampler.smooth() } else { sampler });
        draft.put(bindings::SPRITE_RECORDS, Bound::Image(records));
        let numbers: Vec<[Vec2; 2]> = frames.iter().map(|frame| [frame.min, frame.size()]).collect();
        let size = UVec2::new(frames.len() as u32, 1);
        let table =
            Table { format: TextureFormat::Rgba32Uint, size, bytes: bytemuck::cast_slice(&numbers).into() };
        draft.put(bindings::SPRITE_SHEET, Bound::Table(table));

        // A crowd's mesh has neither normals nor UVs, and the shader makes them up.
        let crowd =
            ["VENEER_CROWD", "VERTEX_NORMALS", "VERTEX_UVS", "VERTEX_UVS_A"].map(|def| (def, is_crowd));
        let switches = [
            ("VENEER_SPRITE", true),
            ("VENEER_SPRITE_SHEET", self.sheet.is_some()),
            ("VENEER_SPRITE_PIXELATED", self.pixelated),
        ];
        switches.into_iter().chain(crowd).for_each(|(def, is_on)| draft.enable_if(def, is_on));
        draft.uniform.sprite = SpriteUniform {
            flipbook: UVec4::new(flipbook.frames, flipbook.stride, flipbook.looping.into(), 0),
            directions: UVec4::new(
                directions.count,
                directions.stride,
                directions.front % directions.count,
                directions.turns_left.into(),
            ),
            rate: flipbook.rate,
        };
        let widest = frames.iter().map(|frame| frame.width() / frame.height()).fold(0.0, f32::max);
        draft.card = Some(Card {
            largest: Vec2::new(widest, 1.0) * self.height * census.largest,
            origins: census.origins,
            frames,
        });
        Ok(())
    }
}

impl BillboardSprite {
    fn frames(&self, subject: &mut Subject) -> Result<Arc<[Rect]>, Setback> {
        let size = subject.asset(&self.image, "image")?.size();
        let Some(sheet) = &self.sheet else {
            return Ok([Rect::from_corners(Vec2::ZERO, size.max(UVec2::ONE).as_vec2())].into());
        };
        let frames = &subject.asset(sheet, "sheet")?.textures;
        if !(1..=MOST_FRAMES).contains(&frames.len()) {
            let cause = format_args!("its sheet has {} frames", frames.len());
            return Err(Fault::new(cause, format_args!("Give it from 1 to {MOST_FRAMES}")).into());
        }
        match frames.iter().position(|frame| frame.is_empty() || frame.max.cmpgt(size).any()) {
            Some(index) => {
                let cause = format_args!(
                    "frame {index} of its sheet is empty, or outside its {}x{} image",
                    size.x, size.y
                );
                Err(Fault::new(cause, "Make the `TextureAtlasLayout` fit the image").into())
            }
            None => Ok(frames.iter().map(URect::as_rect).collect()),
        }
    }
}
