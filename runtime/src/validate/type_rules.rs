//! The `WHERE` rules of the defined types that a stored value is of (ISO 10303-11, 9.1).

use std::rc::Rc;

use express_dictionary::{Dictionary, DomainId, Named, TypeId, Underlying};
use foldhash::{HashMap, HashSet};

use super::checker::Checker;
use super::rules::Rule;
use super::value::Site;
use crate::eval::Mark;
use crate::model::fit;
use crate::schema::Expect;
use crate::schema::shape::ShapeId;
use crate::store::{Cell, Tag};
use crate::{FindingKind, ValueRef};

/// The types with rules that bind a value, by its declared type and by what it is.
pub(super) type RuledTypes = HashMap<(TypeId, Held), Rc<[TypeId]>>;

/// What a value is, as far as a select cares.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Held {
    Bare,
    Typed(TypeId),
    Instance(ShapeId),
}

impl<'m> Checker<'m> {
    /// Judges a value whose `domain` is the type `defined`.
    pub fn type_rules(&mut self, site: Site<'m>, cell: Cell, defined: TypeId, domain: DomainId) {
        let (model, code) = (self.machine.model, self.dictionary);
        let is_select = matches!(model.schema().expect_type(defined), Expect::Select(_));
        let is_free = || code.aliases(defined).all(|it| code[it].where_rules.is_empty());
        if !is_select && is_free() || !self.options.wants(FindingKind::TypeRule) {
            return;
        }
        let value = ValueRef::decode(model, site.words(), cell);
        let held = match value {
            ValueRef::Instance(instance) => Held::Instance(instance.shape_id()),
            ValueRef::Typed(typed) if is_select => typed.type_id().map_or(Held::Bare, Held::Typed),
            _ => Held::Bare,
        };
        let types = self.ruled_types(defined, held);
        let bare = if is_select || cell.tag() != Tag::Typed { value } else { value.untyped() };
        if types.is_empty() || fit::check_domain(model, bare, domain).is_err() {
            return;
        }
        let Ok(mut this) = self.machine.decode(site.instance.index, site.words(), cell, domain)
        else {
            return;
        };
        if this.mark() == Mark::NONE {
            this = this.marked(Mark::of(defined));
        }
        for declared in types.iter().map(|&it| &code[it]) {
            for rule in &declared.where_rules {
                let (declarer, clause) = (&declared.declaration, &rule.declaration);
                let verdict = self.judge(this.clone(), rule);
                let name = Rule { kind: FindingKind::TypeRule, declarer, clause };
                if let Some(mut finding) = self.tally(name, &verdict) {
                    if value.as_aggregate().is_none() {
                        finding.message += &format!(" (the value is {})", brief(value));
                    }
                    self.report
                        .findings
                        .push(site.instance.locate(finding.at_attribute(site.attribute)));
                }
            }
        }
    }

    fn ruled_types(&mut self, defined: TypeId, held: Held) -> Rc<[TypeId]> {
        let (model, code) = (self.machine.model, self.dictionary);
        let find = || {
            let is_goal = |named| match (named, held) {
                (Named::Entity(entity), Held::Instance(shape)) => model.shapes[shape].is(entity),
                (Named::Type(member), Held::Typed(own)) => code.aliases(own).any(|it| it == member),
                _ => false,
            };
            let has_rules = |it: &TypeId| !code[*it].where_rules.is_empty();
            let mut types: Vec<_> = code.aliases(defined).filter(has_rules).collect();
            // A nested select's rules bind only a value that has no other way in.
            let nested = code.select_closure(defined).into_iter().flat_map(|named| match named {
                Named::Type(nested) => Some(code.aliases(nested)),
                Named::Entity(_) => None,
            });
            let is_select = |it: &TypeId| matches!(code.fundamental(*it), Underlying::Select(_));
            let nested = nested.flatten().filter(has_rules).filter(is_select);
            types.extend(nested.filter(|&it| !reaches(code, defined, it, is_goal)));
            if let Held::Typed(own) = held {
                types.extend(code.aliases(own).filter(has_rules));
            }
            types.sort_unstable();
            types.dedup();
            types.into()
        };
        self.ruled_types.entry((defined, held)).or_insert_with(find).clone()
    }
}

/// Whether a select holds a goal by some way that does not lead through `avoided`.
fn reaches(
    code: &Dictionary,
    select: TypeId,
    avoided: TypeId,
    is_goal: impl Fn(Named) -> bool,
) -> bool {
    let (mut pending, mut seen) = (vec![Named::Type(select)], HashSet::default());
    while let Some(next) = pending.pop() {
        match next {
            _ if is_goal(next) => return true,
            Named::Type(nested)
                if seen.insert(nested) && code.aliases(nested).all(|it| it != avoided) =>
            {
                if let Underlying::Select(members) = code.fundamental(nested) {
                    pending.extend(members);
                }
            }
            _ => {}
        }
    }
    false
}

/// A value as Part 21 writes it, cut short.
fn brief(value: ValueRef<'_>) -> String {
    const LONGEST: usize = 60;
    let text = value.to_string();
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
