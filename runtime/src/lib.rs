//! Reads, writes, validates and edits STEP and IFC data for any EXPRESS schema.
//!
//! Most programs reach this crate through the types that `express-build` generates. A program that
//! learns its schema at run time uses [`Model`], [`Instance`] and [`ValueRef`] directly, and
//! [`Schema::none`] reads a file with no schema at all:
//!
//! ```
//! use express_runtime::{Format, Model, Schema};
//!
//! let text = "ISO-10303-21; HEADER; ENDSEC; DATA;
//!     #1=WHEEL('front',0.35); #2=BICYCLE((#1));
//!     ENDSEC; END-ISO-10303-21;";
//! let model = Model::from_bytes(&Schema::none(), text)?;
//! let wheel = model.by_id(1).expect("an instance");
//! assert_eq!(wheel.values().get(1).and_then(|radius| radius.as_real()), Some(0.35));
//! assert_eq!(wheel.used_in().next(), model.by_id(2));
//! assert!(model.to_text(Format::Part21)?.contains("#2=BICYCLE((#1));"));
//! # Ok::<(), express_runtime::Error>(())
//! ```
//!
//! # Features
//!
//! All are on by default. With none, only plain Part 21 is read and written.
//!
//! | Feature | Adds |
//! |---|---|
//! | `archive` | `.stpZ` and `.ifczip` |
//! | `json` | JSON |
//! | `xml` | CEB XML and its messages |

// Some of the model's machinery serves only the JSON and XML readers.
#![cfg_attr(not(all(feature = "json", feature = "xml")), allow(dead_code))]

#[cfg(feature = "xml")]
pub mod ceb;
mod collection;
mod error;
mod eval;
mod finding;
mod header;
mod io;
#[cfg(feature = "json")]
pub mod json;
pub mod mapping;
mod misfit;
mod model;
mod parallel;
mod part21;
mod reading;
mod schema;
mod store;
mod token;
mod typed;
pub mod validate;
mod value;

pub use express_dictionary as dictionary;
pub use express_dictionary::code::Logical;

pub use collection::Collection;
pub use error::{Error, Result};
pub use finding::{Code, Finding, FindingKind, Severity};
pub use header::{
    FilePopulation, Header, HeaderEntity, PopulationFile, SectionContext, SectionLanguage,
};
pub use io::{Format, Input, OutputModule};
pub use model::{
    Aggregate, Anchor, Change, DataSection, Elements, ExternalReference, Instance, Item, Model,
    Sections, SideTable, Transaction, Typed, ValueRef,
};
pub use part21::Part21Writer;
pub use reading::{Limits, Progress, ReadOptions, ShortNames};
pub use schema::{Schema, SchemaIdentifier, SchemaMatch};
pub use store::Handle;
#[cfg(feature = "json")]
pub use typed::Seed;
/// What generated code calls. Not public API.
#[doc(hidden)]
pub use typed::convert as rt;
pub use typed::{Complex, Entity, GeneratedSchema, Ref, SubtypeOf, TypedModel, View};
pub use value::{Binary, Value};
