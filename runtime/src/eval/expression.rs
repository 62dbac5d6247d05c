//! Evaluates expressions (ISO 10303-11, 12).

use std::rc::Rc;

use express_dictionary::code::{BinaryOperator, Element, Expr, UnaryOperator, Variable};
use express_dictionary::{AggregateKind, EntityId, ExprId};

use super::compare::not;
use super::plan::Plan;
use super::{Collection, Datum, Machine, Mark, Outcome, Stop, arithmetic};
use crate::Logical;
use crate::eval::Reason;

impl<'m> Machine<'m> {
    /// The value of an expression in the running frame.
    #[inline]
    pub fn value(&mut self, id: ExprId) -> Outcome<Datum<'m>> {
        match self.dictionary[id] {
            Expr::Variable(Variable { outward: 0, slot }) if self.aliases.is_empty() => Ok(self
                .variables
                .get(self.frame.base + slot.0 as usize)
                .map_or(Datum::Indeterminate, Datum::share)),
            Expr::Integer(integer) => Ok(Datum::integer(integer)),
            _ => self.with_stack(|machine| machine.any_value(id)),
        }
    }

    fn any_value(&mut self, id: ExprId) -> Outcome<Datum<'m>> {
        use BinaryOperator::{Add, Combine, Div, Divide, Mod, Multiply, Power, Subtract};
        let code = self.dictionary;
        match code[id] {
            Expr::Indeterminate => Ok(Datum::Indeterminate),
            Expr::Logical(logical) => Ok(Datum::logical(logical)),
            Expr::Integer(integer) => Ok(Datum::integer(integer)),
            Expr::Real(real) => Ok(Datum::real(real)),
            Expr::String(ref text) => Ok(Datum::Text(text, Mark::NONE)),
            Expr::Bits(ref bits) => Ok(Datum::bits(bits.iter().copied())),
            Expr::Item { item, of } => Ok(Datum::Item(item, of.map_or(Mark::NONE, Mark::of))),
            Expr::This => Ok(self.this.clone()),
            Expr::Variable(variable) => self.variable(variable),
            Expr::Constant(constant) => self.once(code[constant].value, |machine| {
                machine.as_this(Datum::Indeterminate, |machine| {
                    let value = machine.value(code[constant].value)?;
                    machine.coerce(value, code[constant].domain)
                })
            }),
            Expr::Extension(ref extension) => self.extension(extension),
            Expr::Population(entity) if self.is_foreign(entity) => self.foreign_population(entity),
            Expr::Population(entity) => Ok(self.population(entity)),
            Expr::Attribute { base, attribute } => {
                let base = self.value(base)?;
                self.attribute(&base, attribute)
            }
            Expr::AttributeNamed { base, name } => {
                let base = self.value(base)?;
                let attribute = self.attribute_named(&base, name);
                attribute.map_or(Ok(Datum::Indeterminate), |it| self.attribute(&base, it))
            }
            Expr::Group { base, entity } => {
                let base = self.value(base)?;
                Ok(if self.is_instance_of(&base, entity) { base } else { Datum::Indeterminate })
            }
            Expr::Index { base, index } => {
                let (base, index) = (self.value(base)?, self.whole_number(index)?);
                index.map_or(Ok(Datum::Indeterminate), |index| self.element(&base, index))
            }
            Expr::Slice { base, first, last } => self.slice(base, first, last),
            Expr::Unary { operator: UnaryOperator::Plus, operand } => self.value(operand),
            Expr::Unary { operator: UnaryOperator::Minus, operand } => {
                arithmetic::negate(&self.value(operand)?)
            }
            Expr::Binary { operator: Combine, left, right } => self.combine(left, right),
            Expr::Binary {
                operator: operator @ (Add | Subtract | Multiply | Divide | Div | Mod | Power),
                left,
                right,
            } => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.calculate(left, operator, right)
            }
            Expr::Unary { .. } | Expr::Binary { .. } | Expr::Interval { .. } => {
                self.test(id).map(Datum::logical)
            }
            Expr::Query { variable, source, condition } => {
                self.query(id, variable, source, condition)
            }
            Expr::Aggregate(ref elements) => match self.plans.of(self.schema, id) {
                Plan::Constant => self.once(id, |machine| machine.initializer(elements)),
                _ => self.initializer(elements),
            },
            Expr::Call { function, ref arguments } => self.call(function, arguments),
            Expr::Builtin { function, ref arguments } => self.builtin(id, function, arguments),
            Expr::Construct { entity, ref arguments } if self.is_foreign(entity) => {
                self.foreign_construct(entity, arguments)
            }
            Expr::Construct { entity, ref arguments } => self.construct(entity, arguments),
            Expr::Convert { to, value } => {
                let value = self.value(value)?;
                self.convert(value, to)
            }
            Expr::Faulty(ref why) => Err(Stop::new(Reason::FaultySchema(why.to_string()))),
        }
    }

    /// The truth of a condition, with `?` as `UNKNOWN`.
    pub fn test(&mut self, id: ExprId) -> Outcome<Logical> {
        self.with_stack(|machine| machine.any_test(id))
    }

    fn any_test(&mut self, id: ExprId) -> Outcome<Logical> {
        use BinaryOperator::*;
        match self.dictionary[id] {
            Expr::Unary { operator: UnaryOperator::Not, operand } => self.test(operand).map(not),
            Expr::Binary { operator: And, left, right } => self.either(left, right, Logical::False),
            Expr::Binary { operator: Or, left, right } => self.either(left, right, Logical::True),
            Expr::Binary { operator: Xor, left, right } => {
                let (left, right) = (self.test(left)?, self.test(right)?);
                Ok(left.min(not(right)).max(not(left).min(right)))
            }
            Expr::Binary { operator: In, left, right } => {
                if let Plan::IsKind { value, kind } = *self.plans.of(self.schema, id) {
                    let value = self.value(value)?;
                    return Ok(self.is_kind(self.nature(&value), kind).into());
                }
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.is_member(left, right)
            }
            Expr::Binary {
                operator:
                    operator @ (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Same
                    | NotSame | Like),
                left,
                right,
            } => self.relation(left, operator, right),
            Expr::Interval { low, item, high, operators } => {
                self.interval([low, item, high], operators)
            }
            _ => match self.value(id)? {
                Datum::Logical(logical, _) => Ok(logical),
                Datum::Indeterminate => Ok(Logical::Unknown),
                other => Err(Stop::expected("a logical", &other)),
            },
        }
    }

    /// `AND` or `OR`, which either operand settles by being `decisive`.
    ///
    /// EXPRESS gives the operands no order, so a guard on the right excuses an undefined left.
    #[inline]
    fn either(&mut self, left: ExprId, right: ExprId, decisive: Logical) -> Outcome<Logical> {
        let left = match self.test(left) {
            Ok(left) if left == decisive => return Ok(left),
            Err(stop) if !stop.is_undefined() => return Err(stop),
            open => open,
        };
        match self.test(right)? {
            right if right == decisive => Ok(right),
            right => left.map(|left| if left == right { left } else { Logical::Unknown }),
        }
    }

    fn relation(
        &mut self,
        left: ExprId,
        operator: BinaryOperator,
        right: ExprId,
    ) -> Outcome<Logical> {
        let is_group = |id: ExprId| matches!(self.dictionary[id], Expr::Group { .. });
        let is_by_value = matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual);
        let (left, right) = if is_by_value && is_group(left) && is_group(right) {
            (self.partial(left)?, self.partial(right)?)
        } else {
            (self.value(left)?, self.value(right)?)
        };
        self.compare(&left, operator, &right)
    }

    fn interval(&mut self, parts: [ExprId; 3], operators: [BinaryOperator; 2]) -> Outcome<Logical> {
        let [low, item, high] =
            [self.value(parts[0])?, self.value(parts[1])?, self.value(parts[2])?];
        if !(low.exists() && high.exists()) {
            return Ok(Logical::Unknown);
        }
        Ok(self.compare(&low, operators[0], &item)?.min(self.compare(
            &item,
            operators[1],
            &high,
        )?))
    }

    /// An index, bound or count, unless it is `?`.
    #[inline]
    pub fn whole_number(&mut self, id: ExprId) -> Outcome<Option<i64>> {
        match self.value(id)? {
            Datum::Indeterminate => Ok(None),
            value => value.as_integer().map(Some).ok_or_else(|| Stop::expected("a number", &value)),
        }
    }

    fn variable(&mut self, variable: Variable) -> Outcome<Datum<'m>> {
        let (position, _) = self.locate(variable);
        match self.alias_at(position) {
            Some(target) => self.value(target),
            None => Ok(self.variables.get(position).cloned().unwrap_or_default()),
        }
    }

    /// The set of an entity's instances.
    pub fn population(&mut self, entity: EntityId) -> Datum<'m> {
        let instances = || self.model.extent(entity).map(|it| Datum::Instance(it.index));
        let set = || Datum::Collection(Rc::new(Collection::of(AggregateKind::Set, instances())));
        self.memo.populations.entry(entity).or_insert_with(set).clone()
    }

    fn once(
        &mut self,
        id: ExprId,
        compute: impl FnOnce(&mut Self) -> Outcome<Datum<'m>>,
    ) -> Outcome<Datum<'m>> {
        if let Some(known) = self.memo.constants.get(&id) {
            return Ok(known.clone());
        }
        let value = compute(self)?;
        self.memo.constants.insert(id, value.clone());
        Ok(value)
    }

    fn initializer(&mut self, elements: &[Element]) -> Outcome<Datum<'m>> {
        let mut all = Collection::new(AggregateKind::Any);
        for element in elements {
            let value = self.value(element.value)?;
            let value = self.settled(value)?;
            let Some(repetition) = element.repetition else {
                all.push(value);
                continue;
            };
            let Some(count) = self.whole_number(repetition)? else {
                return Ok(Datum::Indeterminate);
            };
            let count = usize::try_from(count).unwrap_or(0);
            self.afford_elements(count)?;
            std::iter::repeat_n(value, count).for_each(|it| all.push(it));
        }
        self.collected(all)
    }
}
