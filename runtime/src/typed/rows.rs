//! Turns the rows of a view into generated structs. Generated code reaches this through `rt`.

use std::cell::Cell;

use express_dictionary::Mapping;

use super::convert::FromValue;
use crate::mapping::{Row, Views};
use crate::misfit::{MISSING_VALUE, misfit};
use crate::{Error, Model, Result, Schema, Value, ValueRef};

/// A struct owns copies of the view instances in it, so a cycle has no end and sharing multiplies.
const MOST_DEPTH: usize = 64;
const MOST_COPIES: usize = 10_000_000;

/// Decodes the views that generated code embeds.
pub fn views(schema: &Schema, bytes: &[u8]) -> Views {
    let mapping =
        Mapping::from_bytes(bytes).expect("express-build and express-runtime have one version");
    Views::new(schema, mapping).expect("the views were compiled for this schema")
}

/// The body of a query function.
pub fn query<T>(
    views: &Views,
    model: &Model,
    view: &str,
    arguments: &[Option<Value>],
    read: fn(Cells<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    let (rows, copies) = (views.query(model, view, arguments)?, &Cell::new(0));
    rows.iter().map(|row| read(Cells { row, view, name: "value", depth: 0, copies })).collect()
}

/// A row, or a value in one.
#[derive(Clone, Copy)]
pub struct Cells<'r> {
    row: Row<'r>,
    view: &'r str,
    name: &'r str,
    depth: usize,
    copies: &'r Cell<usize>,
}

/// A view's struct, or something that holds one.
#[doc(hidden)]
pub trait FromCells: Sized {
    fn from_cells(cells: Cells<'_>) -> Result<Self>;
}

#[doc(hidden)]
impl<'r> Cells<'r> {
    pub fn at(self, name: &'r str) -> Result<Self> {
        if self.row.value().is_unset() {
            return Err(self.refusal());
        }
        if self.depth > MOST_DEPTH
            || self.depth > 0 && self.copies.replace(self.copies.get() + 1) > MOST_COPIES
        {
            let view = self.view;
            return Err(Error::Limit(format!(
                "the instances of `{view}` nest too much to be copied into structs"
            )));
        }
        Ok(Self { row: self.row.with(self.row.get(name)?), name, depth: self.depth + 1, ..self })
    }

    pub fn plain<T: for<'m> FromValue<'m>>(self) -> Result<T> {
        T::from_value(self.row.value()).ok_or_else(|| self.refusal())
    }

    pub fn nested<T: FromCells>(self) -> Result<T> {
        T::from_cells(self)
    }

    fn refusal(self) -> Error {
        let message = format!(
            "the view `{}` gives {}, which does not fit",
            self.view,
            self.row.value().describe()
        );
        misfit(MISSING_VALUE, message).at_attribute(self.name).into()
    }
}

impl<T: FromCells> FromCells for Box<T> {
    fn from_cells(cells: Cells<'_>) -> Result<Self> {
        cells.nested().map(Box::new)
    }
}

impl<T: FromCells> FromCells for Option<T> {
    fn from_cells(cells: Cells<'_>) -> Result<Self> {
        (!cells.row.value().is_unset()).then(|| cells.nested()).transpose()
    }
}

impl<T: FromCells> FromCells for Vec<T> {
    fn from_cells(cells: Cells<'_>) -> Result<Self> {
        let ValueRef::Aggregate(all) = cells.row.value() else { return Err(cells.refusal()) };
        all.iter().map(|value| Cells { row: cells.row.with(value), ..cells }.nested()).collect()
    }
}
