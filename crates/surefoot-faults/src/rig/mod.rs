//! What every check works with.

pub(crate) mod disk;
pub(crate) mod judge;
pub(crate) mod server;
pub(crate) mod site;
pub(crate) mod state;
pub(crate) mod trace;
pub(crate) mod writer;
