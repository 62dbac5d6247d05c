//! Evaluates the expressions that EXPRESS-X adds (ISO 10303-14, 10 and 11).

use express_dictionary::code::{Control, Counter, Extension, Filter};
use express_dictionary::{AggregateKind, AttributeId, ExprId, NameId};

use crate::Logical;
use crate::eval::{Collection, Datum, Machine, Outcome, Stop};

type Body<'b, 'm> = &'b mut dyn FnMut(&mut Machine<'m>) -> Outcome<()>;

impl<'m> Machine<'m> {
    #[inline(never)]
    pub(crate) fn extension(&mut self, extension: &'m Extension) -> Outcome<Datum<'m>> {
        match *extension {
            Extension::If { ref branches, otherwise } => {
                for &(condition, value) in branches {
                    if self.test(condition)? == Logical::True {
                        return self.value(value);
                    }
                }
                otherwise.map_or(Ok(Datum::Indeterminate), |it| self.value(it))
            }
            Extension::Case { selector, ref actions, otherwise } => {
                let selector = self.value(selector)?;
                for (label, value) in
                    actions.iter().flat_map(|(all, value)| all.iter().map(move |it| (*it, *value)))
                {
                    let label = self.value(label)?;
                    if self.is_equal(&selector, &label)? == Logical::True {
                        return self.value(value);
                    }
                }
                otherwise.map_or(Ok(Datum::Indeterminate), |it| self.value(it))
            }
            Extension::For { ref control, value } => self.gather(control, value),
            Extension::Forward { base, attribute, filter } => self.forward(base, attribute, filter),
            Extension::Backward { base, attribute, filter } => {
                self.backward(base, attribute, filter)
            }
            Extension::Extent(view) => self.view_extent(view),
            Extension::ExtentNamed(name) => self.extent_named(name),
            Extension::Call { callee, partition, target, ref arguments } => {
                let given = |it: &Option<ExprId>| {
                    it.map(|it| self.value(it).and_then(|it| self.settled(it))).transpose()
                };
                let given: Vec<_> = arguments.iter().map(given).collect::<Outcome<_>>()?;
                let root = self.program().projections[callee].root;
                let classes = self.called(root, partition, &given)?;
                let results = self.results(callee, target, &classes)?;
                match arguments.contains(&None) {
                    true => self.collected(Collection::of(AggregateKind::List, results)),
                    false => Ok(results.into_iter().next().unwrap_or_default()),
                }
            }
            Extension::Target { name, index } => {
                let class = self.state().current;
                match index.map(|it| self.whole_number(it)).transpose()? {
                    Some(None) => Ok(Datum::Indeterminate),
                    index => self.target(class, name, index.flatten()),
                }
            }
        }
    }

    /// A `FOR` expression. It leaves out `?`, and over `?` it is `?`.
    fn gather(&mut self, control: &Control, value: ExprId) -> Outcome<Datum<'m>> {
        let mut all = Collection::new(AggregateKind::Any);
        self.iterate(control, &mut |machine| {
            let value = machine.value(value)?;
            if value.exists() {
                machine.afford(0)?;
                all.push(machine.settled(value)?);
            }
            Ok(())
        })?;
        match *control {
            Control::Each { source, .. } if all.is_empty() && !self.value(source)?.exists() => {
                Ok(Datum::Indeterminate)
            }
            _ => self.collected(all),
        }
    }

    pub(crate) fn iterate(&mut self, control: &Control, body: Body<'_, 'm>) -> Outcome<()> {
        match *control {
            Control::Repeat { counter, before, after } => self.count(counter, before, after, body),
            Control::Each { variable, source, index, ref conditions } => {
                let source = self.value(source)?;
                if !source.exists() {
                    return Ok(());
                }
                'elements: for (position, element) in self.collection(source)?.iter().enumerate() {
                    self.spend(1)?;
                    self.bind(variable, element.clone());
                    index
                        .into_iter()
                        .for_each(|index| self.bind(index, Datum::count(position + 1)));
                    for &condition in conditions {
                        if self.test(condition)? != Logical::True {
                            continue 'elements;
                        }
                    }
                    body(self)?;
                }
                Ok(())
            }
        }
    }

    fn count(
        &mut self,
        counter: Option<Counter>,
        before: Option<ExprId>,
        after: Option<ExprId>,
        body: Body<'_, 'm>,
    ) -> Outcome<()> {
        let (mut count, mut last, mut step) = (0, i64::MAX, 1);
        if let Some(counter) = counter {
            let by = counter.step.map_or(Ok(Some(1)), |it| self.whole_number(it))?;
            match (self.whole_number(counter.from)?, self.whole_number(counter.to)?, by) {
                (_, _, Some(0)) => return Err(Stop::undefined("a FOR counts in steps of zero")),
                (Some(from), Some(to), Some(by)) => (count, last, step) = (from, to, by),
                _ => return Ok(()),
            }
        }
        while if step > 0 { count <= last } else { count >= last } {
            self.spend(1)?;
            counter.into_iter().for_each(|it| self.bind(it.variable, Datum::integer(count)));
            if before.map_or(Ok(Logical::True), |it| self.test(it))? != Logical::True {
                break;
            }
            body(self)?;
            let is_done = after.map_or(Ok(Logical::False), |it| self.test(it))? == Logical::True;
            let Some(next) = count.checked_add(step).filter(|_| !is_done) else { break };
            count = next;
        }
        Ok(())
    }

    /// Adds a value, or the elements of an aggregate at any depth (annex E).
    fn unnest(&mut self, value: Datum<'m>, all: &mut Vec<Datum<'m>>) -> Outcome<()> {
        self.spend(1)?;
        match self.settled(value)? {
            Datum::Indeterminate => {}
            Datum::Collection(inner) => {
                inner.iter().try_for_each(|it| self.unnest(it.clone(), all))?
            }
            one => all.push(one),
        }
        Ok(())
    }

    fn unnested(&mut self, expression: ExprId) -> Outcome<Vec<Datum<'m>>> {
        let (value, mut all) = (self.value(expression)?, Vec::new());
        self.unnest(value, &mut all).map(|()| all)
    }

    fn forward(
        &mut self,
        base: ExprId,
        name: NameId,
        filter: Option<Filter>,
    ) -> Outcome<Datum<'m>> {
        let mut all = Vec::new();
        for owner in self.unnested(base)? {
            if let Some(attribute) = self.attribute_named(&owner, name) {
                let value = self.attribute(&owner, attribute)?;
                self.unnest(value, &mut all)?;
            }
        }
        self.filter(all, filter)
    }

    fn backward(
        &mut self,
        base: ExprId,
        attribute: Option<AttributeId>,
        filter: Filter,
    ) -> Outcome<Datum<'m>> {
        let mut users = Vec::new();
        for target in self.unnested(base)?.iter().filter_map(Datum::as_stored) {
            for (user, role) in self.model.at(target).roles() {
                self.spend(1)?;
                users.extend((attribute.is_none() || role == attribute).then_some(user.index));
            }
        }
        users.sort_unstable();
        users.dedup();
        self.filter(users.into_iter().map(Datum::Instance).collect(), Some(filter))
    }

    fn filter(&mut self, values: Vec<Datum<'m>>, filter: Option<Filter>) -> Outcome<Datum<'m>> {
        let mut all = Collection::new(AggregateKind::Any);
        for value in values {
            if let Some(Filter { entity, variable, condition }) = filter {
                self.bind(variable, value.clone());
                if !self.is_instance_of(&value, entity)
                    || condition.map_or(Ok(Logical::True), |it| self.test(it))? != Logical::True
                {
                    continue;
                }
            }
            all.push(value);
        }
        self.collected(all)
    }

    fn extent_named(&mut self, name: ExprId) -> Outcome<Datum<'m>> {
        let value = self.value(name)?;
        let text = value.as_str().ok_or_else(|| Stop::expected("a string", &value))?;
        let (schema, name) = text.split_once('.').unwrap_or(("", text));
        let (source, program) = (self.model.schema(), self.program());
        match (program.view(name), source.entity(name)) {
            (Some(view), _) if !schema.eq_ignore_ascii_case(source.name()) => {
                self.view_extent(view)
            }
            (_, Ok(entity)) => Ok(self.population(entity)),
            _ => Err(Stop::undefined(format!("`{text}` names no source entity or view"))),
        }
    }
}
