//! Derived values and constructed instances, kept until the next edit so that they can be
//! borrowed like stored ones.

use std::sync::{PoisonError, RwLock};

use express_dictionary::{AttributeId, Id};
use foldhash::HashMap;

use super::Model;
use crate::schema::shape::ShapeId;
use crate::store::{Index, Owner, Record, Words};
use crate::value::Encoder;
use crate::{Error, Instance, Result, Value, ValueRef};

pub(super) struct Computed {
    pub owner: Owner,
    entries: boxcar::Vec<(Record, Box<[u32]>)>,
    /// The entry whose only value is that of an instance's attribute.
    attributes: RwLock<HashMap<(Index, AttributeId), Index>>,
}

impl Computed {
    fn entry(&self, index: Index) -> &(Record, Box<[u32]>) {
        &self.entries[(index.0 - Index::STORED) as usize]
    }

    pub fn record(&self, index: Index) -> &Record {
        &self.entry(index).0
    }

    pub fn words(&self, index: Index) -> &[u32] {
        &self.entry(index).1
    }
}

impl Model {
    pub(super) fn computed(&self) -> &Computed {
        self.computed.get_or_init(|| Computed {
            owner: Owner::fresh(),
            entries: boxcar::Vec::new(),
            attributes: RwLock::default(),
        })
    }

    /// An instance that is not part of the model, with one value for each slot of its shape. It
    /// may refer to stored instances and to others like it. The values are not checked.
    pub(crate) fn construct(&self, shape: ShapeId, values: &[Value]) -> Result<Instance<'_>> {
        let mut words = Words::default();
        let resolve = &|handle| Ok(self.instance(handle)?.index);
        let root = Encoder { schema: &self.schema, words: &mut words, resolve }.record(values)?;
        let record = Record { id: 0, shape, line: 0, segment: 0, root };
        match self.computed().entries.push((record, words.take())) {
            position if position < Index::STORED as usize => {
                Ok(self.at(Index(Index::STORED + position as u32)))
            }
            _ => Err(Error::Limit("too many derived values are held at once".into())),
        }
    }

    /// Holds a value that is not part of the model, so that it can be borrowed.
    pub(crate) fn hold(&self, value: Value) -> Result<ValueRef<'_>> {
        Ok(only_value(self.construct(ShapeId::new(0), &[value])?))
    }

    /// The value of an attribute that is not stored, computed at most once between edits.
    pub(crate) fn remember(
        &self,
        instance: Index,
        attribute: AttributeId,
        compute: impl FnOnce() -> Result<Value>,
    ) -> Result<ValueRef<'_>> {
        let (attributes, key) = (&self.computed().attributes, (instance, attribute));
        let known = attributes.read().unwrap_or_else(PoisonError::into_inner).get(&key).copied();
        let holder = match known {
            Some(holder) => holder,
            None => {
                let holder = self.construct(ShapeId::new(0), &[compute()?])?.index;
                let mut attributes = attributes.write().unwrap_or_else(PoisonError::into_inner);
                *attributes.entry(key).or_insert(holder)
            }
        };
        Ok(only_value(self.at(holder)))
    }
}

fn only_value(holder: Instance<'_>) -> ValueRef<'_> {
    holder.values().get(0).unwrap_or(ValueRef::Unset)
}
