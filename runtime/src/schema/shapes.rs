//! The shapes of one model.

use std::sync::{Arc, Mutex, PoisonError};

use express_dictionary::{EntityId, Id};
use foldhash::HashMap;

use super::Schema;
use super::shape::{Mapping, Part, Shape, ShapeId, leaves};

/// The shapes of one model, each interned when it is first seen.
#[derive(Default)]
pub(crate) struct Shapes {
    shapes: boxcar::Vec<Arc<Shape>>,
    ids: Mutex<HashMap<Key, ShapeId>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Simple(EntityId),
    Unknown(Box<str>),
    Complex(Vec<Part>),
}

impl Shapes {
    /// The shape of a plain instance of an entity.
    pub fn simple(&self, schema: &Schema, entity: EntityId) -> ShapeId {
        self.intern(Key::Simple(entity), || schema.simple_shape(entity).clone())
    }

    /// The shape of a plain instance whose upper-case keyword the schema lacks.
    pub fn unknown(&self, schema: &Schema, keyword: &str) -> ShapeId {
        self.intern(Key::Unknown(keyword.into()), || {
            let part = Part { keyword: keyword.into(), entity: None, count: 0 };
            Arc::new(Shape::without_slots(schema, Mapping::Internal, vec![part]))
        })
    }

    /// The shape of a complex instance as it was written, its parts sorted by keyword.
    pub fn complex(&self, schema: &Schema, parts: Vec<Part>) -> ShapeId {
        self.intern(Key::Complex(parts.clone()), || Arc::new(Shape::complex(schema, parts)))
    }

    /// The shape of an instance of all these entities: plain if one is a subtype of the rest.
    pub fn combining(&self, schema: &Schema, entities: &[EntityId]) -> ShapeId {
        if let [entity] = *entities {
            return self.simple(schema, entity);
        }
        let lineage = schema.dictionary().lineage(entities);
        match leaves(schema, &lineage)[..] {
            [leaf] => self.simple(schema, leaf),
            _ => {
                let mut parts: Vec<_> = lineage.iter().map(|&it| Part::of(schema, it)).collect();
                parts.sort_by(|a, b| a.keyword.cmp(&b.keyword));
                self.complex(schema, parts)
            }
        }
    }

    pub fn len(&self) -> usize {
        self.shapes.count()
    }

    pub fn iter(&self) -> impl Iterator<Item = (ShapeId, &Shape)> {
        self.shapes.iter().map(|(index, shape)| (ShapeId::new(index), &**shape))
    }

    fn intern(&self, key: Key, build: impl FnOnce() -> Arc<Shape>) -> ShapeId {
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        *ids.entry(key).or_insert_with(|| ShapeId::new(self.shapes.push(build())))
    }
}

impl std::ops::Index<ShapeId> for Shapes {
    type Output = Shape;

    #[inline]
    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.index()]
    }
}
