//! CEB XML and its messages.

mod client;
mod command;
mod corpus;
mod dictionary;
mod documents;
mod errors;
mod examples;
mod fixtures;
mod limits;
#[cfg(unix)]
mod manual;
mod properties;
mod queries;
mod soap;
mod updates;
