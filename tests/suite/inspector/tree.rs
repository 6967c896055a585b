//! The tree of entities.

use super::*;

fn named(name: &str) -> (Name, Transform) {
    (Name::new(name.to_owned()), Transform::IDENTITY)
}

impl<W: DerefMut<Target = World>> Desk<W> {
    fn left_of(&self, label: &str) -> Option<f32> {
        self.0.query_by_role_and_label(Role::Button, label).map(|row| row.rect().left())
    }

    fn rows_in_view(&self) -> usize {
        self.0.query_all_by_label_contains("Tree ").count()
    }

    /// The tree looks for new entities a few times a second, and less often in a large world.
    fn wait_for_refresh(&mut self) {
        self.0.run_steps(12);
    }

    fn search(&mut self, text: &str) {
        self.0.get_by_role(Role::TextInput).focus();
        self.0.event(egui::Event::Text(text.into()));
        self.settle();
    }
}

/// It gives the door's handle.
fn spawn_house(desk: &mut Desk<Box<World>>) -> Entity {
    let world = desk.0.state_mut();
    let house = world.spawn((named("House"), children![named("Roof")])).id();
    let door = world.spawn((named("Door"), ChildOf(house))).id();
    let handle = world.spawn((named("Handle"), ChildOf(door), Phong::default())).id();
    desk.wait_for_refresh();
    handle
}

#[test]
fn children_are_indented_below_an_expanded_parent() {
    let mut desk = desk(());
    let handle = spawn_house(&mut desk);
    assert!(desk.left_of("House").is_some() && desk.left_of("Door").is_none());
    desk.press("Expand House");
    assert!(desk.left_of("Roof").is_some() && desk.left_of("Handle").is_none());
    desk.press("Expand Door");
    let [house, door, leaf] = ["House", "Door", "Handle"].map(|name| desk.left_of(name).unwrap());
    assert!(house < door && door < leaf);
    desk.press("Handle");
    assert_eq!(desk.0.state().resource::<VeneerInspector>().selected, Some(handle));
    desk.press("Collapse House");
    assert_eq!(desk.left_of("Door"), None);
}

#[test]
fn a_search_and_a_selection_from_elsewhere_show_the_way_to_the_entity() {
    let mut desk = desk(());
    let handle = spawn_house(&mut desk);
    desk.0.state_mut().resource_mut::<VeneerInspector>().selected = Some(handle);
    desk.settle();
    assert!(desk.left_of("Handle").is_some() && desk.left_of("Roof").is_some());
    desk.press("Collapse House");
    desk.search("phong");
    assert!(desk.left_of("Handle").is_some() && desk.left_of("Roof").is_none());
}

#[test]
fn the_tree_starts_with_ten_rows_at_1280x720_and_is_resized_by_its_edge() {
    let mut desk = desk(());
    desk.0.set_size(egui::vec2(1280.0, 720.0));
    desk.0.state_mut().spawn_batch((0..100).map(|index| named(&format!("Tree {index}"))));
    desk.wait_for_refresh();
    let (rows, edge) = (desk.rows_in_view(), desk.0.get_by_label("Resize the tree").rect().center());
    assert!((10..=13).contains(&rows), "{rows}");
    desk.drag(&[0.0, 50.0, 210.0].map(|down| edge + egui::vec2(0.0, down)));
    assert_eq!(desk.rows_in_view(), rows + 10);
}

#[test]
fn one_of_a_hundred_thousand_is_found_with_few_widgets() {
    let mut desk = desk(BillboardCrowd::new(vec![default(); 100_000]));
    let many = (0..100_000).map(|index| (Name::new(format!("Tree {index}")), Mesh3d::default()));
    let wanted = desk.0.state_mut().spawn_batch(many).collect::<Vec<_>>()[76_543];
    desk.wait_for_refresh();
    assert!(desk.0.query_by_label("Tree 0").is_some() && desk.0.root().children_recursive().count() < 2000);
    desk.search("ee 76543");
    desk.press("Tree 76543");
    assert_eq!(desk.0.state().resource::<VeneerInspector>().selected, Some(wanted));
}
