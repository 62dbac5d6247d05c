//! Instances in the form that Part 21 gives them.

use crate::misfit::{COMPLEX_PARTS, UNKNOWN_ENTITY, misfit};
use crate::schema::Shapes;
use crate::schema::shape::{Part, ShapeId};
use crate::{Error, Result, Schema, Value, token};

/// An instance as Part 21 would write it, for formats that must carry misfits too: a keyword and
/// values for each part.
pub(crate) enum Written {
    Simple(String, Vec<Value>),
    Complex(Vec<(String, Vec<Value>)>),
}

impl Written {
    /// The instance's shape, and its values in slot order.
    pub fn into_shape(self, schema: &Schema, shapes: &Shapes) -> Result<(ShapeId, Vec<Value>)> {
        let part = |keyword: &str, count| {
            if !token::is_keyword(keyword) {
                let message = format!("{keyword:?} is not an entity name");
                return Err(Error::from(misfit(UNKNOWN_ENTITY, message)));
            }
            let entity = schema.entity(keyword).ok();
            Ok(Part { keyword: keyword.to_ascii_uppercase().into(), entity, count })
        };
        match self {
            Self::Simple(keyword, values) => match part(&keyword, 0)? {
                Part { entity: Some(entity), .. } => Ok((shapes.simple(schema, entity), values)),
                Part { keyword, .. } => Ok((shapes.unknown(schema, &keyword), values)),
            },
            Self::Complex(written) if written.is_empty() => {
                Err(misfit(COMPLEX_PARTS, "a complex instance has no parts").into())
            }
            Self::Complex(mut written) => {
                written.sort_by_cached_key(|(keyword, _)| keyword.to_ascii_uppercase());
                let parts = written.iter().map(|(keyword, values)| part(keyword, values.len()));
                let shape = shapes.complex(schema, parts.collect::<Result<_, _>>()?);
                Ok((shape, written.into_iter().flat_map(|(_, values)| values).collect()))
            }
        }
    }
}
