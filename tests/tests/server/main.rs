//! The server, as a process that is reached over HTTP on loopback.
#![cfg(unix)]

mod browser;
mod crashes;
mod failures;
mod generated;
mod ledger;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod messages;
mod page;
mod process;
mod refusals;
mod routes;
mod sharing;
mod storage;
mod stores;
mod wire;
