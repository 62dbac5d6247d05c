//! Handles, which tell the model that they belong to.

use std::sync::atomic::{AtomicU32, Ordering};

use super::Index;

/// Names an instance without borrowing its model. A stale or foreign one gives an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Handle {
    pub(crate) owner: Owner,
    pub(crate) index: Index,
}

/// Tells one model's handles from another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Owner(u32);

impl Owner {
    pub fn fresh() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
