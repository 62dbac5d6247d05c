//! Whether values and instances are of the kind that the schema declares, and if not, why.
//!
//! This is the check that reading and editing share. Required values, bounds, widths and rules
//! are left to validation.

use express_dictionary::{Domain, DomainId, Named};

use crate::misfit::{
    BAD_NUMBER, COMPLEX_PARTS, DANGLING, DERIVED_PLACE, UNKNOWN_ENTITY, VALUE_COUNT, VALUE_TYPE,
    misfit,
};
use crate::schema::Expect;
use crate::schema::shape::{Mapping, Part, Slot};
use crate::{Finding, Instance, Logical, Model, Schema, ValueRef};

/// How the check of one value ends.
pub(crate) type Fit = Result<(), Box<Finding>>;

/// Every way in which an instance does not fit, as located errors.
pub(crate) fn misfits(instance: Instance<'_>) -> Vec<Finding> {
    let model = instance.model();
    let mut found = keyword_misfits(instance);
    let slots = if instance.has_declared_count() { &instance.shape().slots[..] } else { &[] };
    for (position, value) in instance.values().into_iter().enumerate() {
        let slot = slots.get(position).copied().unwrap_or(Slot::Unknown);
        found.extend(check_slot(model, value, slot).err().map(|finding| *finding));
    }
    found.into_iter().map(|finding| instance.locate(finding)).collect()
}

/// The misfits of an instance's keywords and of the number of values behind each.
pub(crate) fn keyword_misfits(instance: Instance<'_>) -> Vec<Finding> {
    let (schema, shape) = (instance.model().schema(), instance.shape());
    let dictionary = schema.dictionary();
    let mut found = Vec::new();
    for (position, part) in shape.parts.iter().enumerate() {
        let Some(entity) = part.entity else {
            found.extend(unknown_keyword(schema, &part.keyword));
            continue;
        };
        let name = dictionary[entity].name();
        let (declared, written) = match shape.mapping {
            Mapping::Internal => (part.count, instance.values().len()),
            Mapping::External => (Part::of(schema, entity).count, part.count),
        };
        if declared != written {
            let plural = if declared == 1 { "" } else { "s" };
            let message = format!("{name} takes {declared} value{plural}, but has {written}");
            found.push(misfit(VALUE_COUNT, message));
        }
        if position > 0 && shape.parts[position - 1].keyword == part.keyword {
            found.push(misfit(COMPLEX_PARTS, format!("the complex instance has {name} twice")));
        }
    }
    if shape.mapping == Mapping::External {
        let is_absent = |&&entity: &&_| shape.parts.iter().all(|part| part.entity != Some(entity));
        found.extend(shape.lineage.iter().filter(is_absent).map(|&entity| {
            let name = dictionary[entity].name();
            misfit(COMPLEX_PARTS, format!("the complex instance lacks its supertype {name}"))
        }));
    }
    found
}

/// The misfit of a keyword that names no entity. User-defined keywords never do, and are legal.
fn unknown_keyword(schema: &Schema, keyword: &str) -> Option<Finding> {
    /// Short entity names have at most this many characters (ISO 10303-21, 12.2.11).
    const SHORT_NAME: usize = 6;
    if schema.is_none() || keyword.starts_with('!') {
        return None;
    }
    let hint = match keyword.len() {
        ..=SHORT_NAME => "; if the file uses short names, supply a table of short names",
        _ => "",
    };
    Some(misfit(UNKNOWN_ENTITY, format!("{} has no entity {keyword}{hint}", schema.name())))
}

/// Checks a value against the slot that it stands in.
pub(crate) fn check_slot(model: &Model, value: ValueRef<'_>, slot: Slot) -> Fit {
    let dictionary = model.schema().dictionary();
    let (effective, outcome) = match (slot, value) {
        (Slot::Unknown, _) => return check(model, value, Expect::Anything, &String::new),
        (Slot::Derived { .. }, ValueRef::Derived) => return Ok(()),
        (Slot::Derived { effective, .. }, _) => {
            let owner = dictionary[dictionary[effective].owner].name();
            let message = format!("{owner} derives this attribute, so `*` must stand for it");
            (effective, Err(misfit(DERIVED_PLACE, message).into()))
        }
        (Slot::Explicit { original, effective, .. }, _) => {
            let domain = dictionary[effective].domain;
            (effective, check_redeclared(model, value, dictionary[original].domain, domain))
        }
    };
    outcome.map_err(|finding| finding.at_attribute(dictionary[effective].name()).into())
}

/// Checks a value against a redeclaration of its attribute.
///
/// A redeclaration does not change how a value is written (ISO 10303-21, 12.2.8). So a `NUMBER`
/// narrowed to `INTEGER` may read `3.`, and a select narrowed to one type still names that type.
pub(crate) fn check_redeclared(
    model: &Model,
    value: ValueRef<'_>,
    original: DomainId,
    narrowed: DomainId,
) -> Fit {
    fn narrows(model: &Model, value: ValueRef<'_>, domain: DomainId) -> bool {
        let (schema, dictionary) = (model.schema(), model.schema().dictionary());
        match (value, schema.expect(domain)) {
            _ if check_domain(model, value, domain).is_ok() => true,
            (ValueRef::Real(real), Expect::Integer) => real.fract() == 0.0,
            (ValueRef::Aggregate(elements), Expect::Aggregate(element)) => {
                elements.iter().all(|it| narrows(model, it, element))
            }
            (ValueRef::Typed(typed), _) => match (typed.type_id(), dictionary[domain]) {
                (Some(given), Domain::Defined(wanted)) => {
                    dictionary.aliases(given).any(|it| it == wanted)
                }
                _ => narrows(model, typed.value(), domain),
            },
            _ => false,
        }
    }
    check_domain(model, value, narrowed).or_else(|finding| {
        let fits = original != narrowed
            && check_domain(model, value, original).is_ok()
            && narrows(model, value, narrowed);
        if fits { Ok(()) } else { Err(finding) }
    })
}

/// Checks a value against a domain. `$` fits everywhere, and an integer fits a `REAL`.
pub(crate) fn check_domain(model: &Model, value: ValueRef<'_>, domain: DomainId) -> Fit {
    let schema = model.schema();
    check(model, value, schema.expect(domain), &|| schema.dictionary().domain_text(domain))
}

fn check(model: &Model, value: ValueRef<'_>, expect: Expect, wanted: &dyn Fn() -> String) -> Fit {
    let schema = model.schema();
    let fits = match (value, expect) {
        (ValueRef::Unresolved(id), _) if !model.is_external(id) => {
            return Err(misfit(DANGLING, format!("#{id} is not in the file")).into());
        }
        (ValueRef::Verbatim(text), _) => {
            return Err(
                misfit(BAD_NUMBER, format!("{text} is not a number that can be held")).into()
            );
        }
        (ValueRef::Aggregate(elements), Expect::Aggregate(domain)) => {
            return elements.into_iter().try_for_each(|it| check_domain(model, it, domain));
        }
        (ValueRef::Aggregate(elements), Expect::Anything) => {
            return elements.into_iter().try_for_each(|it| check(model, it, expect, wanted));
        }
        (ValueRef::Typed(typed), Expect::Anything) => {
            return check(model, typed.value(), expect, wanted);
        }
        (ValueRef::Typed(typed), Expect::Select(select)) => match typed.type_id() {
            Some(defined) if schema.selects_type(select, defined) => {
                let wanted = || schema.dictionary()[defined].name().to_owned();
                return check(model, typed.value(), schema.expect_type(defined), &wanted);
            }
            _ => false,
        },
        (ValueRef::Unset | ValueRef::Unresolved(_) | ValueRef::External(_), _)
        | (_, Expect::Anything)
        | (ValueRef::Integer(_), Expect::Integer | Expect::Real | Expect::Number)
        | (ValueRef::Real(_), Expect::Real | Expect::Number)
        | (ValueRef::Logical(_), Expect::Logical)
        | (ValueRef::Logical(Logical::True | Logical::False), Expect::Boolean)
        | (ValueRef::String(_), Expect::String)
        | (ValueRef::Binary(_), Expect::Binary)
        | (ValueRef::Instance(_), Expect::AnyEntity) => true,
        (ValueRef::Derived, _) => {
            return Err(misfit(DERIVED_PLACE, "`*` stands for a value that nothing derives").into());
        }
        (ValueRef::Enumeration(item), Expect::Enumeration(of)) => {
            item.id().is_some_and(|id| schema.items(of).contains(&id))
        }
        (ValueRef::Instance(target), Expect::Entity(entity)) => target.shape().is(entity),
        (ValueRef::Instance(target), Expect::Select(select)) => {
            target.shape().kinds.contains(schema.kind_bit(Named::Type(select)))
        }
        _ => false,
    };
    if fits {
        return Ok(());
    }
    Err(misfit(VALUE_TYPE, format!("expected {}, found {}", wanted(), value.describe())).into())
}
