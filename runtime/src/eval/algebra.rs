//! Union, difference, intersection, subset and membership (ISO 10303-11, 12.2.3 and 12.6).

use std::rc::Rc;

use express_dictionary::AggregateKind::{Any, Bag, Set};

use super::decode::LONG;
use super::{Collection, Datum, Machine, Outcome};
use crate::Logical;
use crate::store::Cell;

type Shared<'m> = Rc<Collection<'m>>;

impl<'m> Machine<'m> {
    /// `left + right`. A left side that nothing else holds grows in place.
    pub(super) fn union(&mut self, left: Datum<'m>, right: Datum<'m>) -> Outcome<Datum<'m>> {
        let (mut all, added) = match (self.settled(left)?, self.settled(right)?) {
            (Datum::Collection(all), Datum::Collection(more)) if is_element(&all, &more) => {
                return self.prepend(Datum::Collection(all), more);
            }
            (Datum::Collection(all), added) => (all, added),
            (element, all) => {
                let all = self.collection(all)?;
                return self.prepend(element, all);
            }
        };
        match added {
            Datum::Collection(more) if !is_element(&more, &all) => {
                self.spend(more.len())?;
                if all.kind == Any && more.kind != Any {
                    let mut typed = more.emptied();
                    all.iter().for_each(|it| typed.add(it.clone()));
                    all = Rc::new(typed);
                }
                if !more.is_empty() {
                    let grown = self.unshared(&mut all)?;
                    // What a set holds is distinct already.
                    let add = if grown.is_empty() && more.kind == Set {
                        Collection::push
                    } else {
                        Collection::add
                    };
                    grown.reserve(more.len());
                    more.iter().for_each(|it| add(grown, it.clone()));
                }
            }
            element => self.unshared(&mut all)?.add(element),
        }
        self.admit(all.bulk())?;
        Ok(Datum::Collection(all))
    }

    fn prepend(&mut self, element: Datum<'m>, mut all: Shared<'m>) -> Outcome<Datum<'m>> {
        let grown = self.unshared(&mut all)?;
        if grown.is_unordered() {
            grown.add(element);
        } else {
            self.spend(grown.len())?;
            grown.insert(0, element);
        }
        self.admit(all.bulk())?;
        Ok(Datum::Collection(all))
    }

    /// `left - right`. A bag loses one of an element for each that the right side has.
    pub(super) fn difference(&mut self, left: Datum<'m>, right: Datum<'m>) -> Outcome<Datum<'m>> {
        let left = self.collection(left)?;
        let right = match self.settled(right)? {
            Datum::Collection(all) if !is_element(&all, &left) => all,
            element => Rc::new(Collection::of(Any, [element])),
        };
        let (left, right) = self.comparable(left, right)?;
        self.spend(left.len() + right.len())?;
        let mut rest = left.emptied();
        let unpaired = left.iter().zip(left.paired_with(&right)).filter(|(_, paired)| !paired);
        unpaired.for_each(|(element, _)| rest.push(element.clone()));
        self.collected(rest)
    }

    /// `left * right`: a set if either is one, or else a bag.
    pub(super) fn intersection(&mut self, left: Datum<'m>, right: Datum<'m>) -> Outcome<Datum<'m>> {
        let (left, right) = (self.collection(left)?, self.collection(right)?);
        let (left, right) = self.comparable(left, right)?;
        let mut common =
            Collection::new(if left.kind == Set || right.kind == Set { Set } else { Bag });
        common.holds_names = left.holds_names || right.holds_names;
        if common.kind == Set {
            let (few, many) = if left.len() <= right.len() { (left, right) } else { (right, left) };
            self.spend(few.len())?;
            let shared = few.iter().filter(|it| it.exists() && many.position(it).is_some());
            shared.for_each(|element| common.add(element.clone()));
        } else {
            self.spend(left.len() + right.len())?;
            let shared = left.iter().zip(left.paired_with(&right)).filter(|(_, paired)| *paired);
            shared.for_each(|(element, _)| common.push(element.clone()));
        }
        self.collected(common)
    }

    /// `part <= whole`, which counts repeats.
    pub(super) fn is_subset(&mut self, part: &Datum<'m>, whole: &Datum<'m>) -> Outcome<Logical> {
        let (part, whole) = (self.collection(part.clone())?, self.collection(whole.clone())?);
        let (part, whole) = self.comparable(part, whole)?;
        if part.has_gaps() {
            return Ok(Logical::Unknown);
        }
        let is_subset = if part.kind == Set || part.kind == Any && whole.kind == Set {
            self.spend(part.len())?;
            part.iter().all(|it| whole.position(it).is_some())
        } else {
            self.spend(part.len() + whole.len())?;
            part.paired_with(&whole).all(|paired| paired)
        };
        Ok(found_in(is_subset, whole.has_gaps()))
    }

    /// `element IN all`
    pub fn is_member(&mut self, element: Datum<'m>, all: Datum<'m>) -> Outcome<Logical> {
        if self.frame.is_watched && self.trailers > 0 {
            self.trail.extend(element.as_stored());
        }
        match (&element, &all) {
            (Datum::Indeterminate, _) | (_, Datum::Indeterminate) => Ok(Logical::Unknown),
            (Datum::Stranger(_), _) | (_, Datum::Stranger(_)) => self.stranger_in(element, all),
            (&Datum::Instance(index), &Datum::Listed(listed))
                if let (_, cells) = self.cells(listed)
                    && cells.len() <= LONG =>
            {
                let is_found = cells.contains(&Cell::instance(index).0);
                Ok(found_in(is_found, !is_found && cells.contains(&Cell::UNSET.0)))
            }
            _ => {
                let (element, all) = (self.settled(element)?, self.collection(all)?);
                self.spend(element.bulk().values)?;
                let element = if all.holds_names { in_upper_case(&element) } else { element };
                Ok(found_in(all.position(&element).is_some(), all.has_gaps()))
            }
        }
    }

    /// Both sides, with strings in upper case if the other side holds the names of types.
    pub(super) fn comparable(
        &mut self,
        left: Shared<'m>,
        right: Shared<'m>,
    ) -> Outcome<(Shared<'m>, Shared<'m>)> {
        let mut raised = |all: Shared<'m>| {
            self.spend(all.len())?;
            if !all.iter().any(has_lower_case) {
                return Ok(all);
            }
            Ok(Rc::new(Collection::of(all.kind, all.iter().map(in_upper_case))))
        };
        Ok(match (left.holds_names, right.holds_names) {
            (true, false) => (left, raised(right)?),
            (false, true) => (raised(left)?, right),
            _ => (left, right),
        })
    }
}

/// Whether `part` is nested as deep as an element of `whole`, rather than as `whole` itself.
fn is_element(part: &Collection<'_>, whole: &Collection<'_>) -> bool {
    let is_bare = part.is_empty() && part.kind == Any;
    !is_bare && part.layers() < whole.layers()
}

/// What is not found may yet be one of the elements that are `?`.
fn found_in(is_found: bool, has_gaps: bool) -> Logical {
    if !is_found && has_gaps { Logical::Unknown } else { is_found.into() }
}

fn has_lower_case(value: &Datum<'_>) -> bool {
    // Without an early exit this vectorises.
    value.as_str().is_some_and(|it| it.bytes().fold(false, |any, it| any | it.is_ascii_lowercase()))
}

fn in_upper_case<'m>(value: &Datum<'m>) -> Datum<'m> {
    match value.as_str() {
        Some(text) if has_lower_case(value) => Datum::string(text.to_ascii_uppercase()),
        _ => value.clone(),
    }
}
