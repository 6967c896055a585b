//! A text's part of the derived material.

use bevy::{prelude::*, render::render_resource::ShaderStages, text::TextPipeline};

use super::{
    BillboardText, TextOutline, depth::give_depth, marks::MAX_MARKS, prepare::PreparedTexts,
    validation::MAX_LENGTH,
};
use crate::{
    billboard::{
        quads::{fade_by_tint, require_quad},
        sprite::BillboardSprite,
    },
    diagnostics::{ResolveError, ValidationError, require_positive},
    surface::{BindingValue, PartBounds, Stage, SurfaceBuilder, SurfaceContext, Technique},
};

impl Technique for BillboardText {
    const STAGE: Stage = Stage::Material;
    const INSTEAD: &'static str = "Remove the material, or use an extension of `StandardMaterial`";

    const IS_INHERITED: bool = false;
    const IS_ESSENTIAL: bool = true;

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        if context.technique::<BillboardSprite>().is_some() {
            let cause = "its entity is a `BillboardSprite` too, and shows only that";
            builder.warn(ValidationError::new(cause, "Put the text on a child of the sprite"));
            return Ok(());
        }
        self.check(context, builder)?;
        require_quad(context, builder)?;
        let texts = context.world.resource::<PreparedTexts>();
        let shape = texts.shape(context.entity)?;
        let storage = texts.storage.as_ref().ok_or(ResolveError::Pending)?;
        if let Some(character) = shape.missing {
            builder.warn(ValidationError::new(
                format_args!("its font has no outline for {character:?} (U+{:04X})", u32::from(character)),
                "Give it a font that has one. Bevy's default font has only ASCII",
            ));
        }
        if shape.is_trimmed {
            builder.warn(ValidationError::new(
                format_args!("one of its letters has more than {MAX_MARKS} marks, and the rest are left out"),
                "Remove them",
            ));
        }

        // The quad is as wide on both sides of the box, so that the text can be flipped within it for a mirror.
        let (padded, middle) = (self.padded(shape.size), shape.size / 2.0);
        let touched = shape.area.union(padded.inflate(shape.filter_reach.max(1.0)));
        let half_width = (middle.x - touched.min.x).max(touched.max.x - middle.x);
        let quad = match shape.size == Vec2::ZERO {
            true => Rect::default(),
            false => Rect::new(middle.x - half_width, touched.min.y, middle.x + half_width, touched.max.y),
        };
        let linear = |color: Color| color.to_linear().to_vec4().clamp(Vec4::ZERO, Vec4::MAX.with_w(1.0));
        let (outline, plate, anchor) = (
            self.outline.as_ref().and_then(|outline| builder.valid(check_outline(outline))),
            self.plate.as_ref(),
            self.anchor_in(shape.size),
        );
        let offset = builder.add_parameters(&[
            linear(self.tint),
            Vec4::from((quad.min, quad.size())),
            Vec4::from((anchor, shape.size)),
            Vec4::new(
                self.pixel_size,
                shape.start as f32,
                self.readable_in_mirrors.into(),
                outline.map_or(0.0, |it| it.width),
            ),
            outline.map_or(Vec4::ZERO, |outline| linear(outline.color)),
            plate.map_or(Vec4::ZERO, |plate| linear(plate.color)),
            padded.half_size().extend(plate.map_or(0.0, |plate| plate.corner_radius)).extend(0.0),
        ]);
        builder.define_number("VENEER_TEXT", offset);
        let image = BindingValue::IntegerImage(storage.image.handle.clone());
        builder.bind("VENEER_TEXT_STORAGE", ShaderStages::FRAGMENT, image);

        let mut colors =
            [Some(self.tint), outline.map(|it| it.color), plate.map(|it| it.color)].into_iter().flatten();
        give_depth(shape.is_opaque && colors.all(|color| color.is_fully_opaque()), context, builder);
        if self.tint.alpha() < 1.0 {
            fade_by_tint(builder);
        }

        let reach = (quad.min - anchor).abs().max((quad.max - anchor).abs());
        builder.parts = Some(PartBounds { largest: 2.0 * reach * self.pixel_size, origins: default() });
        Ok(())
    }
}

impl BillboardText {
    fn check(&self, context: &SurfaceContext, builder: &SurfaceBuilder) -> Result<(), ValidationError> {
        require_positive("pixel_size", self.pixel_size)?;
        if !builder.supports(Stage::Vertex) {
            Err(ValidationError::new("its material has its own vertex shader", Self::INSTEAD))
        } else if !context.world.contains_resource::<TextPipeline>() {
            Err(ValidationError::new("the app has no `TextPlugin`", "Add it, as `DefaultPlugins` does"))
        } else {
            Ok(())
        }
    }
}

fn check_outline(outline: &TextOutline) -> Result<&TextOutline, ValidationError> {
    if (0.0..=MAX_LENGTH).contains(&outline.width) {
        return Ok(outline);
    }
    Err(ValidationError::field("outline.width", outline.width, format_args!("between 0 and {MAX_LENGTH}")))
}
