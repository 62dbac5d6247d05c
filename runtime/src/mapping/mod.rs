//! Runs EXPRESS-X (ISO 10303-14): [`Views`] select data by value, and a [`Map`] converts it.
//!
//! Both come from a [`Mapping`](crate::dictionary::Mapping), which `express-codegen` compiles, or
//! from generated code. `docs/express-x.md` describes the language.
//!
//! ```
//! use express_runtime::mapping::Views;
//! use express_runtime::{Model, Result};
//!
//! fn masses(views: &Views, model: &Model, name: &str) -> Result<Vec<Option<f64>>> {
//!     let rows = views.query(model, "part_by_name", &[Some(name.into())])?;
//!     rows.iter().map(|row| Ok(row.get("mass")?.as_real())).collect()
//! }
//! ```

mod map;
mod rows;
mod session;
mod views;

pub use crate::eval::extension::Limits;
use crate::eval::extension::{Program, State};
pub use map::{Map, Mapped};
pub use rows::{Row, Rows};
pub(crate) use session::Session;
pub use views::Views;
