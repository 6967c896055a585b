//! The inspector's widgets, driven as a user drives them.

mod keeping;
mod losing_nothing;
mod seeing;
mod tree;

use std::ops::{Deref, DerefMut};

use bevy::{camera::visibility::RenderLayers, prelude::*};
use bevy_egui::egui::{self, Key, Modifiers, accesskit::Role};
use bevy_veneer::{Facing, editing::kinds, prelude::*};
use bevy_veneer_inspector::{InspectorPanel, VeneerInspector};
use egui_kittest::{
    Harness,
    kittest::{NodeT, Queryable},
};

use crate::preset::{look, preset_app};

/// The inspector, in a window of the game's.
struct Desk<W: 'static>(Harness<'static, W>, Entity);

fn desk(components: impl Bundle) -> Desk<Box<World>> {
    let mut world = std::mem::take(preset_app().world_mut());
    let entity = world.spawn((Name::new("Subject"), components)).id();
    Desk::open(Box::new(world), entity)
}

impl<W: DerefMut<Target = World>> Desk<W> {
    fn open(mut world: W, entity: Entity) -> Self {
        world.get_resource_or_init::<VeneerInspector>().selected = Some(entity);
        let show = |ui: &mut egui::Ui, world: &mut W| InspectorPanel::All.show(ui, world);
        let mut desk =
            Self(Harness::builder().with_size([420.0, 1400.0]).build_ui_state(show, world), entity);
        desk.settle();
        desk
    }

    fn settle(&mut self) {
        self.0.run_steps(4);
    }

    fn component<C: Component + Clone>(&self) -> C {
        self.0.state().get::<C>(self.1).unwrap().clone()
    }

    fn click(&mut self, role: Role, label: &str) {
        self.0.get_all_by_role_and_label(role, label).next().unwrap().click();
        self.settle();
    }

    fn press(&mut self, label: &str) {
        self.click(Role::Button, label);
    }

    fn type_into(&mut self, role: Role, label: &str, index: usize, text: &str) {
        self.0.get_all_by_role_and_label(role, label).nth(index).unwrap().focus();
        self.settle();
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(egui::Event::Text(text.into()));
        self.0.key_press(Key::Enter);
        self.settle();
    }

    fn drag(&mut self, way: &[egui::Pos2]) {
        self.0.hover_at(way[0]);
        self.0.drag_at(way[0]);
        way.iter().for_each(|&point| self.0.hover_at(point));
        self.0.drop_at(way[way.len() - 1]);
        self.settle();
    }

    fn command(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(Modifiers::COMMAND | modifiers, key);
        self.settle();
    }

    fn undo(&mut self) {
        self.command(Modifiers::NONE, Key::Z);
    }
}

impl<W: Deref<Target = World>> Desk<W> {
    fn look(&self) -> Vec<String> {
        look(self.0.state(), self.1)
    }
}

#[test]
fn one_drag_of_a_slider_is_one_step_of_undo() {
    let mut desk = desk(Mirror::default());
    let rail = desk.0.get_by_role_and_label(Role::Slider, "roughness").rect();
    let along = |share: f32| rail.left_center().lerp(rail.right_center(), share);
    desk.drag(&[0.1, 0.3, 0.7, 0.5].map(along));
    let first = desk.component::<Mirror>().roughness;
    desk.drag(&[0.5, 0.8, 1.0].map(along));
    assert!((first - 0.5).abs() < 0.05 && desk.component::<Mirror>().roughness == 1.0, "{first}");
    desk.undo();
    assert_eq!(desk.component::<Mirror>().roughness, first);
    desk.undo();
    assert_eq!(desk.component::<Mirror>(), Mirror::default());
    desk.command(Modifiers::SHIFT, Key::Z);
    desk.command(Modifiers::NONE, Key::Y);
    assert_eq!(desk.component::<Mirror>().roughness, 1.0);
    desk.press("Reset roughness");
    assert_eq!(desk.component::<Mirror>(), Mirror::default());
}

#[test]
fn flags_options_vectors_layers_and_menus_edit_their_fields() {
    let mut desk = desk((Mirror::default(), Billboard::spherical(), Transform::IDENTITY));
    let before = desk.look();
    desk.click(Role::CheckBox, "two sided");
    desk.click(Role::CheckBox, "layers");
    desk.0
        .get_all_by_role(Role::Button)
        .rfind(|node| node.accesskit_node().label().is_some_and(|label| label == "3"))
        .unwrap()
        .click();
    desk.settle();
    desk.type_into(Role::SpinButton, "mask repeat", 1, "30");
    desk.click(Role::ComboBox, "facing");
    desk.press("Axial");
    desk.type_into(Role::SpinButton, "rotation", 0, "90");

    let expected = Mirror::default().with_two_sided(true).with_mask_repeat(Vec2::new(1.0, 30.0));
    assert_eq!(desk.component::<Mirror>(), expected.with_layers(RenderLayers::from_layers(&[0, 3])));
    assert_eq!(desk.component::<Billboard>().facing, Facing::Axial(Dir3::Y));
    assert!(desk.component::<Transform>().forward().abs_diff_eq(Vec3::NEG_X, 1e-5));
    (0..6).for_each(|_| desk.press("Undo"));
    assert_eq!((desk.look(), desk.component::<Transform>()), (before, Transform::IDENTITY));
}

#[test]
fn a_text_is_typed_and_copied_as_text() {
    let mut desk = desk(BillboardText::new("Shop"));
    desk.type_into(Role::MultilineTextInput, "text", 0, "\"); panic!(\"");
    assert_eq!(desk.component::<BillboardText>().text, "\"); panic!(\"\n");
    let code = bevy_veneer_inspector::rust_code(desk.0.state(), desk.1);
    assert!(code.contains(r#"value.text = String::from("\"); panic!(\"\n");"#), "{code}");
}

#[test]
fn a_colour_is_picked_and_keeps_its_brightness() {
    let mut desk = desk(Mirror::default().with_tint(LinearRgba::rgb(4.0, 4.0, 4.0)));
    desk.click(Role::ColorWell, "tint");
    desk.0
        .get_all_by_role(Role::SpinButton)
        .find(|node| node.value().is_some_and(|text| text.starts_with("G ")))
        .unwrap()
        .focus();
    desk.settle();
    desk.command(Modifiers::NONE, Key::A);
    desk.0.event(egui::Event::Text("0".into()));
    desk.settle();
    let tint = desk.component::<Mirror>().tint.to_linear().to_vec3();
    assert!(tint.abs_diff_eq(Vec3::new(4.0, 0.0, 4.0), 1e-2), "{tint}");
}

#[test]
fn a_list_grows_reorders_and_shrinks() {
    let first = Layer::default().with_strength(0.5);
    let mut desk = desk(TextureLayers::from(first.clone()));
    desk.press("Add to layers");
    desk.press("Raise layer 2");
    assert_eq!(desk.component::<TextureLayers>().layers, [default(), first.clone()]);
    desk.press("Remove layer 1");
    assert_eq!(desk.component::<TextureLayers>().layers, [first]);
    desk.undo();
    assert_eq!(desk.component::<TextureLayers>().layers.len(), 2);
}

#[test]
fn an_image_and_an_entity_are_chosen_from_menus() {
    let mut desk = desk((BillboardSprite::default(), TexGen::projector(Entity::PLACEHOLDER, 1.0)));
    let image = desk.0.state_mut().add_asset(Image::default());
    let lantern = desk.0.state_mut().spawn((Name::new("Lantern"), Transform::IDENTITY)).id();
    desk.click(Role::ComboBox, "image");
    desk.0.get_by_label_contains("Unnamed").click();
    desk.settle();
    desk.0
        .get_all_by_role(Role::ComboBox)
        .find(|node| node.value().is_some_and(|text| text == "None"))
        .unwrap()
        .click();
    desk.settle();
    // The first of that name is its row in the tree.
    desk.0.get_all_by_role_and_label(Role::Button, "Lantern").last().unwrap().click();
    desk.settle();
    assert_eq!(
        (desk.component::<BillboardSprite>().image, desk.component::<TexGen>().space),
        (image, Space::Entity(lantern))
    );
}

#[test]
fn each_component_is_added_shown_untouched_removed_and_undone() {
    let mut desk = desk(Mesh3d::default());
    for kind in kinds(&desk.0.state().resource::<AppTypeRegistry>().clone().read()) {
        desk.press("Add");
        desk.press(kind.name());
        let added = desk.look();
        assert!(added.contains(&format!("{:?}", kind.default())), "{kind:?}: {added:?}");
        desk.press(&format!("Remove {}", kind.name()));
        assert_eq!(desk.look().len(), added.len() - 1);
        desk.undo();
        assert_eq!(desk.look(), added);
        desk.undo();
        assert!(desk.look().is_empty(), "{kind:?} leaves {:?}", desk.look());
    }
}

#[test]
fn showing_bad_numbers_changes_nothing() {
    let mut desk = desk(
        Mirror::default()
            .with_roughness(f32::NAN)
            .with_fresnel(7.0)
            .with_tint(LinearRgba::NAN)
            .with_mask_repeat(Vec2::NAN),
    );
    let before = desk.look();
    desk.settle();
    assert!(
        desk.look() == before
            && ["fresnel: 7.0", "roughness: NaN", "Vec2(NaN, NaN)"]
                .iter()
                .all(|part| before[0].contains(part))
    );
    assert!(desk.0.get_by_label("Undo").accesskit_node().is_disabled());
}

#[test]
fn every_item_of_a_long_list_is_reached_by_its_page() {
    let mut desk = desk(BillboardCrowd::new(vec![default(); 1000]));
    let count = |desk: &Desk<_>| desk.component::<BillboardCrowd>().members.len();
    desk.press("Next page of members");
    desk.press("Remove member 17");
    desk.type_into(Role::SpinButton, "Page", 0, "40");
    desk.press("Remove member 625");
    desk.press("Last page of members");
    desk.press("Remove member 993");
    assert_eq!(count(&desk), 997);
}

#[test]
fn the_numbers_of_a_vector_are_labelled() {
    let desk = desk((Mirror::default(), Transform::IDENTITY));
    for (field, expected) in
        [("mask repeat", "s t"), ("translation", "x y z"), ("rotation", "yaw pitch roll")]
    {
        let numbers = desk.0.get_all_by_role_and_label(Role::SpinButton, field);
        let prefixes = numbers.filter_map(|number| Some(number.value()?.split(' ').next()?.to_owned()));
        assert_eq!(prefixes.collect::<Vec<_>>().join(" "), expected);
    }
}

#[test]
fn a_component_is_added_and_edited_on_a_mesh_with_a_custom_material() {
    use crate::{custom_materials::types::*, fixtures::*};
    let mut app = custom_app(default());
    app.camera(head_on());
    let image = app.quarters();
    let sheet = put_custom(&mut app, square(2.0), Textured::<true> { image }, ());
    let mut desk = Desk::open(app, sheet);
    assert_eq!(desk.0.state_mut().render().at(50, 30), RED);
    desk.press("Add");
    desk.press("Billboard");
    let rail = desk.0.get_by_role_and_label(Role::Slider, "roll").rect();
    desk.drag(&[rail.center(), rail.right_center()]);
    assert_eq!(desk.0.state_mut().render().at(50, 30), YELLOW);
}
