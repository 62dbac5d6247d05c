//! Checks a stored value's widths, bounds and elements (ISO 10303-11, 8).

use express_dictionary::{
    AggregateDomain, AggregateKind, Bound, Domain, DomainId, Presence, TypeId, Underlying, Width,
};
use foldhash::HashMap;

use super::checker::Checker;
use crate::eval::{Datum, Distinct};
use crate::misfit::{MISSING_VALUE, misfit};
use crate::schema::Expect;
use crate::store::{Cell, Tag};
use crate::{Binary, Code, Finding, Instance, Severity, ValueRef};

const WIDTH: Code = Code::new("wrong-width");
const SIZE: Code = Code::new("wrong-aggregate-size");
const REPEATED: Code = Code::new("repeated-element");
const BOUND_NOT_EVALUATED: Code = Code::new("bound-not-evaluated");

/// The attribute that is being checked.
#[derive(Clone, Copy)]
pub(super) struct Site<'m> {
    pub instance: Instance<'m>,
    pub attribute: &'m str,
    /// Where its findings begin in the report.
    pub first_finding: usize,
}

impl<'m> Site<'m> {
    pub fn words(self) -> &'m [u32] {
        self.instance.values().words
    }
}

impl<'m> Checker<'m> {
    /// Checks a value that is set. One of the wrong type has a finding already, and is passed over.
    pub fn value(&mut self, site: Site<'m>, cell: Cell, domain: DomainId) {
        match (self.dictionary[domain], cell.tag()) {
            (Domain::Defined(defined), _) => {
                self.type_rules(site, cell, defined, domain);
                self.defined_value(site, cell, defined);
            }
            // A redeclaration has narrowed a select.
            (_, Tag::Typed) => self.value(site, cell.pair(site.words()).1, domain),
            (Domain::Aggregate(aggregate), Tag::List) => self.aggregate(site, cell, aggregate),
            (Domain::String(width), Tag::String) | (Domain::Binary(width), Tag::Binary) => {
                self.width(site, cell, width);
            }
            _ => {}
        }
    }

    fn defined_value(&mut self, site: Site<'m>, cell: Cell, defined: TypeId) {
        let (model, code) = (self.machine.model, self.dictionary);
        if cell.tag() == Tag::Typed
            && let ValueRef::Typed(typed) = ValueRef::decode(model, site.words(), cell)
        {
            let is_select = matches!(model.schema().expect_type(defined), Expect::Select(_));
            let named = if is_select { typed.type_id() } else { Some(defined) };
            let inner = cell.pair(site.words()).1;
            return named.into_iter().for_each(|it| self.defined_value(site, inner, it));
        }
        if let Underlying::Domain(inner) = *code.fundamental(defined) {
            self.value(site, cell, inner);
        }
    }

    fn width(&mut self, site: Site<'m>, cell: Cell, width: Width) {
        let bounds = match width {
            Width::Any => return,
            Width::AtMost(bound) => [None, self.bound(site, bound)],
            Width::Fixed(bound) => [self.bound(site, bound); 2],
        };
        let text = cell.text(site.words());
        let (length, unit) = match cell.tag() {
            Tag::Binary => (Binary::parse(text).unwrap_or_default().len(), "bits"),
            _ => (text.chars().count(), "characters"),
        };
        if let Some(wanted) = missed(length, bounds) {
            self.fault(site, misfit(WIDTH, format!("expected {wanted} {unit}, found {length}")));
        }
    }

    fn aggregate(&mut self, site: Site<'m>, list: Cell, domain: AggregateDomain) {
        let cells = &site.words()[list.span(site.words())];
        let bounds =
            match (domain.kind, [domain.lower, domain.upper].map(|it| self.bound(site, it))) {
                (AggregateKind::Array, [Some(first), Some(last)]) => {
                    [Some(last.saturating_sub(first).saturating_add(1)); 2]
                }
                (AggregateKind::Array, _) => [None; 2],
                (_, bounds) => bounds,
            };
        if let Some(wanted) = missed(cells.len(), bounds) {
            let message = format!("expected {wanted} elements, found {}", cells.len());
            self.fault(site, misfit(SIZE, message));
        }
        if domain.presence == Presence::Required
            && let Some(position) = cells.iter().position(|&it| it == Cell::UNSET.0)
        {
            self.fault(site, misfit(MISSING_VALUE, format!("element {} is unset", position + 1)));
        }
        if (domain.unique || domain.kind == AggregateKind::Set)
            && cells.len() > 1
            && let Some((first, second)) = self.repeat(site, cells, domain.element)
        {
            self.fault(
                site,
                misfit(REPEATED, format!("elements {first} and {second} are the same")),
            );
        }
        if self.demands_more(domain.element) {
            for &cell in cells.iter().filter(|&&it| it != Cell::UNSET.0) {
                self.value(site, Cell(cell), domain.element);
            }
        }
    }

    /// Whether a value of the right type can still be wrong for a domain.
    fn demands_more(&self, domain: DomainId) -> bool {
        let code = self.dictionary;
        match code.fundamental_domain(domain) {
            Domain::Defined(_) | Domain::Aggregate(_) | Domain::String(_) | Domain::Binary(_) => {
                true
            }
            _ => matches!(code[domain], Domain::Defined(defined)
                if code.aliases(defined).any(|it| !code[it].where_rules.is_empty())),
        }
    }

    /// The positions, from 1, of the first two elements that are the same.
    #[expect(clippy::mutable_key_type, reason = "a collection's index is no part of its value")]
    fn repeat(
        &mut self,
        site: Site<'m>,
        cells: &[u32],
        element: DomainId,
    ) -> Option<(usize, usize)> {
        const FEW: usize = 8;
        let is_instance = |&cell: &u32| Cell(cell).tag() == Tag::Instance;
        if cells.len() <= FEW && cells.iter().all(is_instance) {
            let earlier = |at: usize| cells[..at].iter().position(|&it| it == cells[at]);
            return (1..cells.len()).find_map(|at| Some((earlier(at)? + 1, at + 1)));
        }
        let mut firsts = HashMap::with_capacity_and_hasher(cells.len(), Default::default());
        (1..).zip(cells).find_map(|(position, &cell)| {
            let value = self.machine.decode(site.instance.index, site.words(), Cell(cell), element);
            let value = match value.ok().filter(Datum::exists)? {
                listed @ Datum::Listed(_) => self
                    .machine
                    .run(Datum::Indeterminate, |machine| machine.settled(listed))
                    .ok()?,
                other => other,
            };
            Some((firsts.insert(Distinct(value), position)?, position))
        })
    }

    /// A bound or a width for this instance, unless it is open or cannot be told.
    #[inline]
    pub fn bound(&mut self, site: Site<'m>, bound: Bound) -> Option<i64> {
        match bound {
            Bound::Open => None,
            Bound::Literal(number) => Some(number),
            Bound::Computed(_) => {
                let outcome =
                    self.machine.run(Datum::Instance(site.instance.index), |it| it.bound(bound));
                outcome.unwrap_or_else(|stop| {
                    let finding =
                        misfit(BOUND_NOT_EVALUATED, format!("a bound was not evaluated: {stop}"));
                    self.fault(site, finding.with_severity(Severity::Warning));
                    None
                })
            }
        }
    }

    /// Reports a finding about an attribute, unless it is not wanted or has just been said.
    #[cold]
    pub fn fault(&mut self, site: Site<'m>, finding: Finding) {
        /// An attribute has few declarations, so what two of them both find is close together.
        const RECENT: usize = 8;
        let finding = site.instance.locate(finding.at_attribute(site.attribute));
        let mut recent = self.report.findings[site.first_finding..].iter().rev().take(RECENT);
        if self.options.wants(finding.kind) && !recent.any(|it| *it == finding) {
            self.report.findings.push(finding);
        }
    }
}

/// What the bounds demand, in words, if a count is outside them.
#[inline]
pub(super) fn missed(count: usize, [least, most]: [Option<i64>; 2]) -> Option<String> {
    let count = count as i64;
    match (least, most) {
        (Some(least), Some(most)) if least == most && count != least => Some(least.to_string()),
        (Some(least), _) if count < least => Some(format!("at least {least}")),
        (_, Some(most)) if count > most => Some(format!("at most {most}")),
        _ => None,
    }
}
