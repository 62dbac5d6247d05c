//! Whether one instance may be of a set of entities (ISO 10303-11, 9.2.5, 9.7 and annex B).

use express_dictionary::{Dictionary, EntityId, SubtypeExpr};

use crate::misfit::misfit;
use crate::schema::shape::Shape;
use crate::{Code, Finding};

const ABSTRACT: Code = Code::new("abstract-entity");
const COMBINATION: Code = Code::new("illegal-combination");

/// What is wrong with every instance of a shape.
pub(super) fn faults(dictionary: &Dictionary, shape: &Shape) -> Vec<Finding> {
    let mut found = Vec::new();
    // A keyword that the schema lacks could be the subtype that puts things right.
    if !shape.is_known() {
        return found;
    }
    for &id in &shape.lineage {
        let (entity, name) = (&dictionary[id], dictionary[id].name());
        if entity.is_abstract && shape.leaves.contains(&id) {
            found.push(misfit(ABSTRACT, format!("{name} is abstract, so it needs a subtype")));
        }
        for constraint in &entity.constraints {
            let source = constraint.name.as_deref().unwrap_or(name);
            let total = &constraint.total_over;
            if !total.is_empty() && !total.iter().any(|&it| shape.is(it)) {
                let message = format!("{source} demands one of {}", names(dictionary, total, ", "));
                found.push(misfit(COMBINATION, message));
            }
            if let Some(breach) = constraint.expression.as_ref().and_then(|it| breach(it, shape)) {
                let present = names(dictionary, &present(breach, shape), " with ");
                let verb = if matches!(breach, SubtypeExpr::And(_)) {
                    "without the rest of its AND"
                } else {
                    "in one instance"
                };
                found
                    .push(misfit(COMBINATION, format!("{source} does not allow {present} {verb}")));
            }
        }
    }
    if !is_connected(dictionary, shape) {
        let message = format!("{} are not of one family", names(dictionary, &shape.leaves, ", "));
        found.push(misfit(COMBINATION, message));
    }
    found
}

/// The part of a supertype expression that a shape breaks.
fn breach<'e>(expression: &'e SubtypeExpr, shape: &Shape) -> Option<&'e SubtypeExpr> {
    let all = present(expression, shape);
    match expression {
        _ if all.is_empty() => None,
        SubtypeExpr::Entity(_) => None,
        // An entity may stand in several operands: one of them must account for all that is there.
        SubtypeExpr::OneOf(operands) => {
            let whole = operands.iter().filter(|it| present(it, shape).len() == all.len());
            let breaches: Option<Vec<_>> = whole.map(|it| breach(it, shape)).collect();
            Some(breaches?.first().copied().unwrap_or(expression))
        }
        SubtypeExpr::And(operands) if operands.iter().any(|it| present(it, shape).is_empty()) => {
            Some(expression)
        }
        SubtypeExpr::And(operands) | SubtypeExpr::AndOr(operands) => {
            operands.iter().find_map(|it| breach(it, shape))
        }
    }
}

/// The entities of an expression that a shape has, each once.
fn present(expression: &SubtypeExpr, shape: &Shape) -> Vec<EntityId> {
    let (mut pending, mut found) = (vec![expression], Vec::new());
    while let Some(next) = pending.pop() {
        match next {
            SubtypeExpr::Entity(entity) if shape.is(*entity) && !found.contains(entity) => {
                found.push(*entity);
            }
            SubtypeExpr::Entity(_) => {}
            SubtypeExpr::OneOf(all) | SubtypeExpr::And(all) | SubtypeExpr::AndOr(all) => {
                pending.extend(all.iter().rev());
            }
        }
    }
    found
}

/// Whether the schema's subtype links join all of a shape's entities.
fn is_connected(dictionary: &Dictionary, shape: &Shape) -> bool {
    let [first, _, ..] = shape.leaves[..] else { return true };
    let (mut pending, mut reached) = (vec![first], foldhash::HashSet::default());
    while let Some(next) = pending.pop() {
        if reached.insert(next) {
            let entity = &dictionary[next];
            pending.extend(entity.supertypes.iter().chain(&entity.subtypes));
        }
    }
    shape.leaves.iter().all(|leaf| reached.contains(leaf))
}

fn names(dictionary: &Dictionary, entities: &[EntityId], separator: &str) -> String {
    entities.iter().map(|&it| dictionary[it].name()).collect::<Vec<_>>().join(separator)
}
