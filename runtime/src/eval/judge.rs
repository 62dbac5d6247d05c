//! Evaluates rules to a verdict.

use express_dictionary::code::{BinaryOperator, Builtin, Expr};
use express_dictionary::{ExprId, RuleId, TypeId, WhereRule};

use super::{Datum, Frame, Machine, Outcome, Stop, Verdict};
use crate::store::Index;
use crate::{Instance, Logical, ValueRef};

/// How one condition of a global rule ended.
pub(crate) struct Ruling {
    pub verdict: Verdict,
    /// The instances that a violated `SIZEOF(QUERY(…)) = 0` found.
    pub culprits: Vec<Index>,
}

impl<'m> Machine<'m> {
    /// Judges an instance by a `WHERE` rule of one of its entities.
    #[cfg_attr(not(feature = "xml"), allow(dead_code))]
    pub fn entity_rule(&mut self, instance: Instance<'m>, rule: &WhereRule) -> Verdict {
        self.rule(Datum::Instance(instance.index), rule)
    }

    /// Judges a value by a `WHERE` rule of the type `defined`.
    #[cfg_attr(not(feature = "xml"), allow(dead_code))]
    pub fn type_rule(&mut self, value: ValueRef<'m>, defined: TypeId, rule: &WhereRule) -> Verdict {
        match self.run(Datum::Indeterminate, |machine| machine.import_as(value, defined)) {
            Ok(this) => self.rule(this, rule),
            Err(stop) => stop.into(),
        }
    }

    /// Evaluates a rule with `this` as `SELF`.
    pub fn rule(&mut self, this: Datum<'m>, rule: &WhereRule) -> Verdict {
        verdict(self.run(this, |machine| machine.test(rule.condition)))
    }

    /// Runs a global rule, and judges each of its conditions, in order.
    pub fn global_rule(&mut self, rule: RuleId) -> Vec<Ruling> {
        let rule = &self.dictionary[rule];
        let outcome = self.run(Datum::Indeterminate, |machine| {
            machine.framed(Frame::of_rule(rule), [], |machine| {
                machine.initialize()?;
                machine.block(&rule.body)?;
                Ok(rule.where_rules.iter().map(|it| machine.ruling(it.condition)).collect())
            })
        });
        outcome.unwrap_or_else(|stop| {
            let verdict = Verdict::from(stop);
            let stopped = |_| Ruling { verdict: verdict.clone(), culprits: Vec::new() };
            rule.where_rules.iter().map(stopped).collect()
        })
    }

    fn ruling(&mut self, condition: ExprId) -> Ruling {
        self.refill();
        let verdict = verdict(self.test(condition));
        let culprits = if verdict == Verdict::Violated { self.culprits(condition) } else { None };
        Ruling { verdict, culprits: culprits.unwrap_or_default() }
    }

    fn culprits(&mut self, condition: ExprId) -> Option<Vec<Index>> {
        let code = self.dictionary;
        let Expr::Binary { operator: BinaryOperator::Equal, left, right } = code[condition] else {
            return None;
        };
        let ((Expr::Builtin { function: Builtin::Sizeof, arguments }, Expr::Integer(0))
        | (Expr::Integer(0), Expr::Builtin { function: Builtin::Sizeof, arguments })) =
            (&code[left], &code[right])
        else {
            return None;
        };
        self.refill();
        let found = self.value(arguments[0]).and_then(|found| self.collection(found)).ok()?;
        Some(found.iter().filter_map(Datum::as_stored).collect())
    }
}

/// Only `FALSE` violates a rule (ISO 10303-11, 9.2.2.2).
fn verdict(outcome: Outcome<Logical>) -> Verdict {
    match outcome {
        Ok(Logical::True) => Verdict::Satisfied,
        Ok(Logical::False) => Verdict::Violated,
        Ok(Logical::Unknown) => Verdict::Unknown,
        Err(stop) => stop.into(),
    }
}

impl From<Stop> for Verdict {
    fn from(stop: Stop) -> Self {
        Self::NotEvaluated(stop.into_reason())
    }
}
