//! Aggregate operations under EXPRESS bounds.

use express_runtime::Collection;

use super::*;

fn bag(elements: &[i64]) -> Collection {
    let mut bag = Collection::bag(None);
    elements.iter().for_each(|&element| assert!(bag.add(element).unwrap()));
    bag
}

#[test]
fn an_array_has_its_own_indexes_and_a_fixed_size() {
    let mut model = railway("#1=STATION('s',$,$);");
    let mut platforms = model.by_id(1).unwrap().collection("platforms").unwrap();
    assert_eq!((platforms.lower_index(), platforms.upper_bound()), (0, Some(2)));
    platforms.put(0, 7).unwrap();
    assert_eq!(code(platforms.put(2, 7)), "duplicate-element");
    assert_eq!(code(platforms.put(3, 8)), "index-out-of-range");
    assert_eq!(code(platforms.add(8)), "wrong-aggregate-kind");
    model.set_attribute(handle(&model, 1), "platforms", platforms).unwrap();
    assert_eq!(records(&model), "#1=STATION('s',$,(7,$,$));");
}

#[test]
fn a_list_counts_from_one_and_stops_at_its_bound() {
    let model = railway("#1=PLACE('a',$);#2=PLACE('b',$);#3=LINE('l',(#1,#1));");
    let mut stops = model.by_id(3).unwrap().collection("stops").unwrap();
    assert_eq!(code(stops.unite(&stops.clone())), "aggregate-full");
    stops.insert(1, handle(&model, 2)).unwrap();
    assert_eq!((stops.elements().len(), stops.get(1).unwrap()), (3, &handle(&model, 2).into()));
    assert_eq!(code(stops.get(0)), "index-out-of-range");
    assert_eq!(code(model.by_id(3).unwrap().collection("name")), "wrong-value-type");
}

#[test]
fn a_bound_may_be_another_attribute() {
    let model = railway("#1=TRAIN(2,(40,60));");
    assert_eq!(code(model.by_id(1).unwrap().collection("seats").unwrap().add(1)), "aggregate-full");
}

#[test]
fn bags_count_duplicates() {
    assert!(!bag(&[1, 1]).is_subset(&bag(&[1, 2, 3])) && bag(&[1, 1]).is_subset(&bag(&[1, 2, 1])));
    let (mut shared, mut rest) = (bag(&[1, 1, 1, 2]), bag(&[1, 1, 1, 2]));
    shared.intersect(&bag(&[1, 1, 3])).unwrap();
    rest.subtract(&bag(&[1, 1, 3])).unwrap();
    assert_eq!(
        (shared.elements(), rest.elements()),
        (bag(&[1, 1]).elements(), bag(&[1, 2]).elements())
    );
    assert!(shared.remove(&1.into()).unwrap() && shared.count(&1.into()) == 1);
}

#[test]
fn a_set_unites_without_repeats() {
    let mut set = Collection::set(Some(2));
    set.unite(&bag(&[1, 2, 1])).unwrap();
    assert_eq!(set.elements(), bag(&[1, 2]).elements());
    assert_eq!(code(set.insert(1, 2)), "duplicate-element");
}

#[test]
fn a_list_closes_up_after_a_removal() {
    let mut list = Collection::list(None);
    list.unite(&bag(&[7, 8, 9])).unwrap();
    assert_eq!(list.remove_at(2).unwrap(), 8.into());
    assert_eq!((list.elements(), list.count(&8.into())), (bag(&[7, 9]).elements(), 0));
    assert_eq!(code(list.remove_at(3)), "index-out-of-range");
}
