//! Runs statements (ISO 10303-11, 13).

use std::ops::RangeInclusive;

use express_dictionary::code::{BinaryOperator, CaseAction, Counter, Repeat, Slot, Statement};
use express_dictionary::{ExprId, StatementId};

use super::assign::Edit;
use super::{Datum, Machine, Outcome, Stop};
use crate::Logical;
use crate::eval::Reason;

/// Where to go after a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    Skip,
    Escape,
    /// The machine holds the value, if there is one.
    Return,
}

impl<'m> Machine<'m> {
    pub fn block(&mut self, statements: &[StatementId]) -> Outcome<Flow> {
        self.with_stack(|machine| {
            for &statement in statements {
                match machine.statement(statement)? {
                    Flow::Next => {}
                    other => return Ok(other),
                }
            }
            Ok(Flow::Next)
        })
    }

    fn statement(&mut self, id: StatementId) -> Outcome<Flow> {
        self.spend(1)?;
        let code = self.dictionary;
        match code[id] {
            Statement::Compound(ref body) => return self.block(body),
            Statement::Assign { target, value } => self.assignment(target, value)?,
            Statement::Alias { variable, target, ref body } => {
                self.bind(variable, Datum::Indeterminate);
                self.aliases.push((self.frame.base + variable.0 as usize, target));
                let flow = self.block(body);
                self.aliases.pop();
                return flow;
            }
            Statement::If { condition, ref then, ref otherwise } => {
                let holds = self.test(condition)? == Logical::True;
                let chosen = if holds { then } else { otherwise };
                if !chosen.is_empty() {
                    return self.block(chosen);
                }
            }
            Statement::Case { selector, ref actions, otherwise } => {
                let chosen = self.choose(selector, actions)?.or(otherwise);
                return self.block(chosen.as_slice());
            }
            Statement::Repeat(ref repeat) => return self.repeat(repeat),
            Statement::Call { procedure, ref arguments } => {
                self.call_procedure(procedure, arguments)?
            }
            Statement::Insert { target, element, position } => {
                let edit = Edit::Insert(self.value(element)?, self.whole_number(position)?);
                self.edit(target, edit)?;
            }
            Statement::Remove { target, position } => {
                let edit = Edit::Remove(self.whole_number(position)?);
                self.edit(target, edit)?;
            }
            Statement::Return(value) => {
                self.returned = value.map_or(Ok(Datum::Indeterminate), |it| self.value(it))?;
                return Ok(Flow::Return);
            }
            Statement::Escape => return Ok(Flow::Escape),
            Statement::Skip => return Ok(Flow::Skip),
            Statement::Faulty(ref why) => {
                return Err(Stop::new(Reason::FaultySchema(why.to_string())));
            }
        }
        Ok(Flow::Next)
    }

    fn choose(&mut self, selector: ExprId, actions: &[CaseAction]) -> Outcome<Option<StatementId>> {
        let selector = self.value(selector)?;
        for action in actions {
            for &label in &action.labels {
                let label = self.value(label)?;
                if self.is_equal(&selector, &label)? == Logical::True {
                    return Ok(Some(action.action));
                }
            }
        }
        Ok(None)
    }

    fn repeat(&mut self, repeat: &Repeat) -> Outcome<Flow> {
        let Some(Counter { variable, from, to, step }) = repeat.counter else {
            loop {
                if let Some(flow) = self.iteration(repeat)? {
                    return Ok(flow);
                }
            }
        };
        let (mut count, last) = (self.value(from)?, self.value(to)?);
        let step = step.map_or(Ok(Datum::integer(1)), |step| self.value(step))?;
        // With `?` for a bound or the step, the body never runs.
        let goes_on = match step.as_real() {
            Some(0.0) => return Err(Stop::undefined("a REPEAT counts in steps of zero")),
            Some(..0.0) => BinaryOperator::GreaterOrEqual,
            Some(_) => BinaryOperator::LessOrEqual,
            None => return Ok(Flow::Next),
        };
        if let (&Datum::Integer(first, _), &Datum::Integer(last, _), Datum::Integer(1, _)) =
            (&count, &last, &step)
        {
            return self.count_up(repeat, variable, first..=last);
        }
        while self.compare(&count, goes_on, &last)? == Logical::True {
            self.bind(variable, count.clone());
            if let Some(flow) = self.iteration(repeat)? {
                return Ok(flow);
            }
            count = self.calculate(count, BinaryOperator::Add, step.clone())?;
        }
        Ok(Flow::Next)
    }

    /// The usual loop, which needs no arithmetic on values.
    fn count_up(
        &mut self,
        repeat: &Repeat,
        variable: Slot,
        counts: RangeInclusive<i64>,
    ) -> Outcome<Flow> {
        for count in counts {
            self.bind(variable, Datum::integer(count));
            if let Some(flow) = self.iteration(repeat)? {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    /// Runs the body once. If that ends the loop, says where to go.
    #[inline]
    fn iteration(&mut self, repeat: &Repeat) -> Outcome<Option<Flow>> {
        self.spend(1)?;
        if let Some(condition) = repeat.while_condition
            && self.test(condition)? != Logical::True
        {
            return Ok(Some(Flow::Next));
        }
        Ok(match (self.block(&repeat.body)?, repeat.until_condition) {
            (Flow::Return, _) => Some(Flow::Return),
            (Flow::Escape, _) => Some(Flow::Next),
            (_, Some(condition)) => (self.test(condition)? == Logical::True).then_some(Flow::Next),
            (_, None) => None,
        })
    }
}
