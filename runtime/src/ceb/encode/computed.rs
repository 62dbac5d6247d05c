//! Derived and inverse attributes and the results of rules, as tags (CEB 2.4.5.4, 2.2.5).

use express_dictionary::{AttributeId, Domain, Named, RuleId, TypeId};

use super::body::Scribe;
use super::value::AttributeTag;
use crate::ceb::layout::is_labelled;
use crate::ceb::select::{as_aggregate, resolved};
use crate::ceb::xml::Markup;
use crate::eval::{Budget, Machine, Verdict};
use crate::schema::Expect;
use crate::{Instance, ValueRef};

impl<'m> Scribe<'m> {
    pub(super) fn machine(&mut self) -> &mut Machine<'m> {
        self.machine.get_or_insert_with(|| Box::new(Machine::new(self.model, Budget::default())))
    }

    pub(super) fn computed(&mut self, mut tag: AttributeTag<'_, 'm>, attribute: AttributeId) {
        let dictionary = self.model.schema().dictionary();
        tag.is_loose = true;
        match tag.owner.map_or(Ok(ValueRef::Unset), |owner| owner.get(attribute)) {
            Ok(value) => self.attribute(tag, value, dictionary[dictionary[attribute].domain]),
            Err(error) => {
                tag.begin(&mut self.out).property("xw:not-evaluated", &error.to_string());
                self.out.push("><no-value/>").close(tag.name);
            }
        }
    }

    pub(super) fn rule(&mut self, tag: &AttributeTag<'_, 'm>, verdict: &Verdict) {
        write_verdict(tag.begin(&mut self.out), verdict).close(tag.name);
    }

    /// Writes the labelled rules of the defined types of a value, and then of the values in it.
    pub(super) fn type_rules(&mut self, owner: Instance<'m>, value: ValueRef<'m>, domain: Domain) {
        let schema = self.model.schema();
        let select =
            if let Expect::Select(select) = resolved(schema, domain) { Some(select) } else { None };
        let value = if select.is_some() { value } else { value.untyped() };
        if let (Domain::Defined(defined), false) = (domain, value.is_unset()) {
            self.rules_of_type(owner, value, defined);
        }
        let held = match value {
            ValueRef::Typed(typed) => typed.type_id().map(Named::Type).into_iter().collect(),
            ValueRef::Instance(target) => {
                target.entities().iter().copied().map(Named::Entity).collect()
            }
            _ => Vec::new(),
        };
        let route =
            select.and_then(|select| held.iter().find_map(|&it| self.selects.route(select, it)));
        for turn in route.iter().flat_map(|route| route.split_last()).flat_map(|(_, nested)| nested)
        {
            if let Named::Type(nested) = turn.chosen {
                self.rules_of_type(owner, value, nested);
            }
        }
        match (value, &held[..], as_aggregate(schema.dictionary(), domain)) {
            (ValueRef::Typed(typed), &[Named::Type(defined)], _) => {
                self.type_rules(owner, typed.value(), Domain::Defined(defined));
            }
            (ValueRef::Aggregate(elements), _, Some(aggregate)) => {
                let element = schema.dictionary()[aggregate.element];
                elements.into_iter().for_each(|it| self.type_rules(owner, it, element));
            }
            _ => {}
        }
    }

    fn rules_of_type(&mut self, owner: Instance<'m>, value: ValueRef<'m>, defined: TypeId) {
        let dictionary = self.model.schema().dictionary();
        let rules = dictionary.aliases(defined).flat_map(|it| &dictionary[it].where_rules);
        for rule in rules.filter(|rule| is_labelled(&rule.declaration)) {
            let verdict = self.machine().type_rule(value, defined, rule);
            let name = rule.declaration.name.to_ascii_lowercase();
            self.rule(&AttributeTag::new(owner, &name, Some("type rule")), &verdict);
        }
    }

    /// A rule tag, which holds the conjunction of the rule's conditions.
    pub fn global_rule(&mut self, rule: RuleId) -> Markup {
        let severity = |verdict: &Verdict| match verdict {
            Verdict::Satisfied => 0,
            Verdict::Unknown => 1,
            Verdict::NotEvaluated(_) => 2,
            Verdict::Violated => 3,
        };
        let verdicts = self.machine().global_rule(rule).into_iter().map(|ruling| ruling.verdict);
        let verdict = verdicts.max_by_key(severity).unwrap_or(Verdict::Satisfied);
        let name = self.model.schema().dictionary()[rule].declaration.name.to_ascii_lowercase();
        let mut out = Markup::default();
        write_verdict(out.push("\n<").push(&name).property("ceb:status", "global rule"), &verdict)
            .close(&name);
        out
    }
}

/// Ends a start tag, and writes a rule's logical value behind it.
fn write_verdict<'o>(out: &'o mut Markup, verdict: &Verdict) -> &'o mut Markup {
    match verdict {
        Verdict::Satisfied => out.push(">true"),
        Verdict::Violated => out.push(">false"),
        Verdict::Unknown => out.push(">unknown"),
        Verdict::NotEvaluated(reason) => {
            out.property("xw:not-evaluated", &reason.to_string()).push(">unknown")
        }
    }
}
