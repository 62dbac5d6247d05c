//! Evaluates the expressions that EXPRESS-X adds (ISO 10303-14, 10 and 11).

use express_dictionary::code::{Control, Counter, Expr, Extension, Filter};
use express_dictionary::{AggregateKind, AttributeId, EntityId, ExprId, Id, NameId};

use crate::Logical;
use crate::eval::{Collection, Datum, Machine, Outcome, Stop};
use crate::schema::shape::own_stored;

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

    /// Whether an entity is a view's or the target's, so that the model has none of it.
    #[inline]
    pub(crate) fn is_foreign(&self, entity: EntityId) -> bool {
        entity.index() >= self.model.schema().dictionary().entities.len()
    }

    #[inline]
    pub(crate) fn is_instance_of(&self, value: &Datum<'m>, entity: EntityId) -> bool {
        match (value, &self.mapping) {
            (Datum::Product(product), Some(state)) => state.shape(*product).is(entity),
            _ => {
                self.shape(value).is_some_and(|shape| shape.is(entity)) && !self.is_foreign(entity)
            }
        }
    }

    /// A view's name as a value.
    pub(crate) fn foreign_population(&mut self, entity: EntityId) -> Outcome<Datum<'m>> {
        match self.program().projections.position(|it| it.entity == Some(entity)) {
            Some(view) => self.view_extent(view),
            None => {
                Err(Stop::undefined("an entity of the target has no extent while the map runs"))
            }
        }
    }

    /// An entity constructor of the target schema.
    pub(crate) fn foreign_construct(
        &mut self,
        entity: EntityId,
        arguments: &[ExprId],
    ) -> Outcome<Datum<'m>> {
        let mut attributes: Vec<_> = own_stored(self.schema, entity).collect();
        if attributes.len() != arguments.len() {
            attributes = self
                .schema
                .simple_shape(entity)
                .slots
                .iter()
                .filter_map(|it| it.original())
                .collect();
        }
        let mut values = Vec::new();
        for (attribute, &argument) in attributes.into_iter().zip(arguments) {
            let value = self.value(argument).and_then(|it| self.settled(it))?;
            values.push((attribute, self.coerce(value, self.dictionary[attribute].domain)?, 0));
        }
        self.count_binding(Default::default())?;
        let product = self.new_product(&[entity], None, true);
        self.state().products[product as usize].values = values;
        Ok(Datum::Product(product))
    }

    pub(crate) fn product_attribute_named(
        &mut self,
        product: u32,
        name: NameId,
    ) -> Option<AttributeId> {
        let schema = self.schema;
        Some(self.state().shape(product).members_named(schema, name).next()?.original)
    }

    /// `TYPEOF` of a view instance or a target instance.
    pub(crate) fn product_type_names(&mut self, product: u32) -> Datum<'m> {
        let program = self.program();
        let name = |&entity: &EntityId| {
            let is_view = program.projections.values().any(|it| it.entity == Some(entity));
            let schema = if is_view { &program.name } else { &program.target_name };
            Datum::string(
                format!("{schema}.{}", program.code()[entity].name()).to_ascii_uppercase(),
            )
        };
        let mut names = Collection::of(
            AggregateKind::Set,
            self.state().shape(product).lineage.iter().map(name),
        );
        names.holds_names = true;
        Datum::Collection(names.into())
    }

    /// The instances and attributes that a view attribute reads, if it is a plain path (4.2.3).
    pub(crate) fn origins(
        &mut self,
        owner: &Datum<'m>,
        attribute: AttributeId,
        found: &mut Vec<(crate::Handle, AttributeId)>,
    ) -> Outcome<()> {
        let refusal = || Stop::undefined("it is not a plain path to an explicit attribute");
        let (code, class) = match *owner {
            Datum::Instance(index) if index.is_stored() => {
                found.push((self.model.at(index).handle(), attribute));
                return if self.dictionary[attribute].is_explicit() {
                    Ok(())
                } else {
                    Err(refusal())
                };
            }
            Datum::Product(it) => {
                (self.dictionary, self.state().products[it as usize].origin.ok_or_else(refusal)?.0)
            }
            _ => return Err(Stop::undefined("its path does not reach an instance of the model")),
        };
        let tasks = self.state().classes[class].tasks.iter().rev();
        let mut all = tasks.flat_map(|&(stage, step, _)| {
            super::instantiation::assignments(step).map(move |it| (stage, it))
        });
        let (stage, path) = all
            .find(|(_, it)| it.attribute == attribute)
            .map(|(stage, it)| (stage, it.value))
            .ok_or_else(refusal)?;
        let sources = self.state().classes[class].stages[stage].partition.sources.len();
        let inner = |it: &ExprId| match code[*it] {
            Expr::Attribute { base, .. }
            | Expr::AttributeNamed { base, .. }
            | Expr::Group { base, .. } => Some(base),
            _ => None,
        };
        let start = std::iter::successors(Some(path), inner).last().unwrap_or(path);
        let is_plain = matches!(code[start], Expr::Variable(it) if (it.slot.0 as usize) < sources);
        let base = inner(&path).filter(|_| is_plain).ok_or_else(refusal)?;
        self.in_each_frame(class, stage, |machine, _| {
            let owner = machine.value(base)?;
            let last = match code[path] {
                Expr::Attribute { attribute, .. } => Some(attribute),
                Expr::AttributeNamed { name, .. } => machine.attribute_named(&owner, name),
                _ => None,
            };
            machine.origins(&owner, last.ok_or_else(refusal)?, found)
        })
    }
}
