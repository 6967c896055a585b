fn dress(_: &mut EntityCommands, _: &AssetServer, _: &Handle<Image>, _: Entity) {}
