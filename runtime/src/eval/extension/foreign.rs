//! What plain EXPRESS may ask of the instances of views and of a map's target.

use express_dictionary::code::Expr;
use express_dictionary::{AggregateKind, AttributeId, EntityId, ExprId, Id, NameId};

use crate::eval::{Collection, Datum, Machine, Outcome, Stop};
use crate::schema::shape::own_stored;

impl<'m> Machine<'m> {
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
