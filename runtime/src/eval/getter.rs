//! Gives an instance's attributes to programs, computing those that are not stored.

use express_dictionary::{AttributeId, AttributeKind, Domain};

use super::{Budget, Datum, Machine};
use crate::misfit::{MISSING_VALUE, misfit};
use crate::schema::shape::Slot;
use crate::{Error, Handle, Instance, Result, Value, ValueRef};

impl<'m> Instance<'m> {
    /// The value of the explicit, derived or inverse attribute with this name, in any case. An
    /// ambiguous name is written `owner.name`.
    ///
    /// # Errors
    ///
    /// As [`get`](Self::get), or the name is ambiguous.
    pub fn attribute(self, name: &str) -> Result<ValueRef<'m>> {
        self.get(self.attribute_id(name)?)
    }

    /// The value of an explicit, derived or inverse attribute. A stored value comes as it was
    /// written, whether or not it fits.
    ///
    /// # Errors
    ///
    /// The instance has no such attribute, has the wrong number of values so that none can be
    /// told from its neighbour, or the derivation failed.
    #[inline]
    pub fn get(self, attribute: AttributeId) -> Result<ValueRef<'m>> {
        let (shape, values) = (self.shape(), self.values());
        let original = self.first_declaration(attribute)?;
        if let Some(position) = shape.slot_of(original)
            && matches!(shape.slots[position], Slot::Explicit { .. })
            && values.len() == shape.slots.len()
            && let Some(value) = values.get(position)
        {
            return Ok(value);
        }
        self.compute(original)
    }

    fn compute(self, original: AttributeId) -> Result<ValueRef<'m>> {
        let effective = self.member(original)?.effective;
        let declared = &self.model().schema().dictionary()[effective];
        self.model().remember(self.index, original, || match declared.kind {
            AttributeKind::Explicit(_) => Err(self.keyword_error()),
            AttributeKind::Derived(_) => derive(self, effective),
            AttributeKind::Inverse { .. } => self.inverse_value(effective),
        })
    }

    fn inverse_value(self, inverse: AttributeId) -> Result<Value> {
        let dictionary = self.model().schema().dictionary();
        let referrers: Vec<Handle> = self.inverse(inverse).map(Instance::handle).collect();
        match (dictionary[dictionary[inverse].domain], &referrers[..]) {
            (Domain::Aggregate(_), _) => Ok(referrers.into()),
            (_, [only]) => Ok((*only).into()),
            _ => {
                let message = format!("{} instances refer to it, not one", referrers.len());
                let finding =
                    misfit(MISSING_VALUE, message).at_attribute(dictionary[inverse].name());
                Err(self.locate(finding).into())
            }
        }
    }
}

/// Computes a derived attribute from its declaration in force.
fn derive(instance: Instance<'_>, attribute: AttributeId) -> Result<Value> {
    let dictionary = instance.model().schema().dictionary();
    let this = Datum::Instance(instance.index);
    let outcome = Machine::new(instance.model(), Budget::default()).run(this.clone(), |machine| {
        let value = machine.attribute(&this, dictionary.original(attribute))?;
        machine.export(&value, dictionary[attribute].domain)
    });
    outcome.map_err(|stop| Error::NotEvaluated {
        instance: instance.id(),
        attribute: dictionary[attribute].name().to_owned(),
        reason: stop.to_string(),
    })
}
