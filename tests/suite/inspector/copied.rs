// The look of "\"); panic!(\"\\\n".
fn dress(
    entity: &mut EntityCommands,
    assets: &AssetServer,
    asset_1: &Handle<Image>,
    other_2: Entity, // "a\r\npanic!(); /* \u{202e}"
) {
    let component = {
        let mut value = bevy_veneer::Billboard::default();
        value.facing = bevy_veneer::Facing::Axial(Dir3::from_xyz_unchecked(-1.0, 0.0, 0.0));
        value.roll = f32::NEG_INFINITY;
        value
    };
    entity.insert(component);
    let component = {
        let mut value = bevy_veneer::BumpMap::default();
        value.source = bevy_veneer::BumpSource::Normal(assets.load("a \"b\"\\\n木.png"));
        value.strength = 1.0;
        value.coordinates = Some({
            let mut value = bevy_veneer::TexGen::default();
            value.mapping = bevy_veneer::Mapping::MeshUvs(bevy::mesh::UvChannel::Uv0);
            value
        });
        value
    };
    entity.insert(component);
    let component = {
        let mut value = bevy_veneer::EnvironmentMap::default();
        value.source = bevy_veneer::Surroundings::Probe(entity.id());
        value.rotation = Quat::from_xyzw(0.6, 0.0, 0.0, 0.8);
        value
    };
    entity.insert(component);
    let component = {
        let mut value = bevy_veneer::Mirror::default();
        value.mask = Some(asset_1.clone());
        value.layers = Some(bevy::camera::visibility::RenderLayers::from_layers(&[0, 2]));
        value
    };
    entity.insert(component);
    let component = {
        let mut value = bevy_veneer::Sky::default();
        value.source = bevy_veneer::Surroundings::Faces([
            asset_1.clone(),
            asset_1.clone(),
            asset_1.clone(),
            asset_1.clone(),
            asset_1.clone(),
            asset_1.clone(),
        ]);
        value
    };
    entity.insert(component);
    let component = {
        let mut value = bevy_veneer::TexGen::default();
        value.mapping = bevy_veneer::Mapping::Projector({
            let mut value = bevy_veneer::Lens::default();
            value.fov = 1e-7;
            value
        });
        value.space = bevy_veneer::Space::Entity(other_2);
        value
    };
    entity.insert(component);
    let component = {
        let mut value = bevy_veneer::TextureLayers::default();
        value.layers = vec![
            {
                let mut value = bevy_veneer::Layer::default();
                value.source = bevy_veneer::Source::Pattern({
                    let mut value = bevy_veneer::Pattern::default();
                    value.kind = bevy_veneer::PatternKind::Wood;
                    value.size = 0.3;
                    value.ramp = {
                        let mut value = bevy_veneer::Ramp::default();
                        value.stops = vec![
                            {
                                let mut value = bevy_veneer::Stop::default();
                                value.color = Color::srgba(0.1, 0.2, 0.3, 1.0);
                                value
                            },
                            {
                                let mut value = bevy_veneer::Stop::default();
                                value.at = 1.0;
                                value
                            },
                        ];
                        value
                    };
                    value
                });
                value
            },
            {
                let mut value = bevy_veneer::Layer::default();
                value.source = bevy_veneer::Source::Image(assets.load(std::path::PathBuf::from("#1.png")));
                value.combine = bevy_veneer::Combine::Add;
                value
            },
        ];
        value
    };
    entity.insert(component);
}
