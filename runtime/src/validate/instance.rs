//! Checks one instance, by a list that is drawn up once for its shape.

use std::rc::Rc;

use express_dictionary::{
    AttributeId, AttributeKind, Bound, Dictionary, Domain, DomainId, Member, WhereRule,
};

use super::checker::Checker;
use super::combination;
use super::dependent::is_dependent;
use super::rules::Rule;
use super::value::Site;
use crate::eval::Datum;
use crate::misfit::{MISSING_VALUE, misfit};
use crate::model::fit;
use crate::schema::shape::{Shape, Slot};
use crate::store::Cell;
use crate::{Code, Finding, FindingKind, Instance, ValueRef};

const DEPENDENT: Code = Code::new("unused-dependent");
const INVERSE_COUNT: Code = Code::new("inverse-count");

/// What is demanded of the instances of one shape.
pub(super) struct Checklist<'m> {
    /// What is wrong with the shape itself.
    faults: Vec<Finding>,

    /// For each slot that stores a value.
    slots: Vec<Option<Demands>>,
    /// The inverse declarations that limit the number of referrers.
    inverses: Vec<AttributeId>,
    rules: Vec<(Rule<'m>, &'m WhereRule)>,
}

/// What all declarations of one attribute demand together.
struct Demands {
    original: AttributeId,
    effective: AttributeId,
    is_required: bool,
    domains: Vec<DomainId>,
}

fn declarations(member: &Member) -> impl Iterator<Item = AttributeId> {
    std::iter::once(member.original).chain(member.redeclarations.iter().copied())
}

impl<'m> Checklist<'m> {
    fn of(dictionary: &'m Dictionary, shape: &Shape) -> Self {
        let demands = |slot: &Slot| {
            let Slot::Explicit { original, effective, .. } = *slot else { return None };
            let all = || {
                shape.member(original).into_iter().flat_map(declarations).map(|it| &dictionary[it])
            };
            let mut domains: Vec<_> = all().map(|it| it.domain).collect();
            domains.sort_unstable();
            domains.dedup();
            Some(Demands {
                original,
                effective,
                is_required: !all().all(|it| it.is_optional()),
                domains,
            })
        };
        let is_limiting = |&id: &AttributeId| {
            let is_free = matches!(dictionary[dictionary[id].domain], Domain::Aggregate(all)
                if all.lower == Bound::Literal(0) && all.upper == Bound::Open);
            matches!(dictionary[id].kind, AttributeKind::Inverse { .. }) && !is_free
        };
        let rules = shape.lineage.iter().map(|&it| &dictionary[it]).flat_map(|entity| {
            entity.where_rules.iter().map(move |rule| {
                let (declarer, clause) = (&entity.declaration, &rule.declaration);
                (Rule { kind: FindingKind::Where, declarer, clause }, rule)
            })
        });

        Self {
            faults: combination::faults(dictionary, shape),

            slots: shape.slots.iter().map(demands).collect(),
            inverses: shape.members.iter().flat_map(declarations).filter(is_limiting).collect(),
            rules: rules.collect(),
        }
    }
}

impl<'m> Checker<'m> {
    pub fn instance(&mut self, instance: Instance<'m>) {
        let draw_up = || Rc::new(Checklist::of(self.dictionary, instance.shape()));
        let list = self.checklists.entry(instance.shape_id()).or_insert_with(draw_up).clone();
        if self.options.wants(FindingKind::Structure) {
            self.structure(instance, &list);
        }
        let wants_values =
            [FindingKind::Structure, FindingKind::TypeRule].map(|it| self.options.wants(it));
        if wants_values.contains(&true) && instance.has_declared_count() {
            for (demands, &cell) in list.slots.iter().zip(instance.values().cells()) {
                demands.iter().for_each(|it| self.stored_value(instance, Cell(cell), it));
            }
        }
        if self.options.wants(FindingKind::Inverse) {
            list.inverses.iter().for_each(|&inverse| self.inverse(instance, inverse));
        }
        if self.options.wants(FindingKind::Where) {
            for &(name, rule) in &list.rules {
                let verdict = self.judge(Datum::Instance(instance.index), rule);
                let finding = self.tally(name, &verdict);
                self.report.findings.extend(finding.map(|it| instance.locate(it)));
            }
        }
    }

    fn structure(&mut self, instance: Instance<'m>, list: &Checklist<'m>) {
        let findings = &mut self.report.findings;
        findings.extend(fit::misfits(instance));
        findings.extend(list.faults.iter().map(|fault| instance.locate(fault.clone())));
        if is_dependent(instance) && !self.dependents.is_used(instance) {
            let name = instance.type_name();
            let message = format!(
                "the schema only references {name}, so an instance that may stand alone must use it"
            );
            findings.push(instance.locate(misfit(DEPENDENT, message)));
        }
    }

    fn stored_value(&mut self, instance: Instance<'m>, cell: Cell, demands: &Demands) {
        let attribute = self.dictionary[demands.effective].name();
        let site = Site { instance, attribute, first_finding: self.report.findings.len() };
        if cell == Cell::UNSET {
            if demands.is_required {
                self.fault(site, misfit(MISSING_VALUE, "a value is required"));
            }
            return;
        }
        let (model, code) = (instance.model(), self.dictionary);
        for &domain in &demands.domains {
            self.value(site, cell, domain);
        }
        if demands.domains.len() > 1 {
            // Reading checks only the declaration in force, but two supertypes may each narrow it.
            let value = ValueRef::decode(model, instance.values().words, cell);
            let fault = |domain| {
                fit::check_redeclared(model, value, code[demands.original].domain, domain)
                    .err()
                    .map(|it| *it)
            };
            let mut narrowed =
                demands.domains.iter().filter(|&&it| it != code[demands.original].domain);
            if fault(code[demands.effective].domain).is_none()
                && let Some(finding) = narrowed.find_map(|&domain| fault(domain))
            {
                self.fault(site, finding);
            }
        }
    }

    fn inverse(&mut self, instance: Instance<'m>, inverse: AttributeId) {
        let (code, attribute) = (self.dictionary, self.dictionary[inverse].name());
        let AttributeKind::Inverse { entity, attribute: role } = code[inverse].kind else { return };
        let site = Site { instance, attribute, first_finding: self.report.findings.len() };
        let bounds = match code[code[inverse].domain] {
            Domain::Aggregate(all) => [all.lower, all.upper].map(|it| self.bound(site, it)),
            _ => [Some(1); 2],
        };
        let count = instance.inverse(inverse).count();
        if let Some(wanted) = super::value::missed(count, bounds) {
            let (entity, role) = (code[entity].name(), code[role].name());
            let message =
                format!("expected {wanted} {entity} to refer to it as {role}, found {count}");
            self.fault(site, Finding::error(FindingKind::Inverse, INVERSE_COUNT, message));
        }
    }
}
