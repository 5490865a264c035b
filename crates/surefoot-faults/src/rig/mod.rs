//! What every check works with.

pub(crate) mod ability;
pub(crate) mod acl;
pub(crate) mod disk;
mod driver;
pub(crate) mod format;
pub(crate) mod judge;
pub(crate) mod loss;
pub(crate) mod namespace;
pub(crate) mod run;
pub(crate) mod server;
pub(crate) mod site;
pub(crate) mod state;
pub(crate) mod trace;
pub(crate) mod user;
pub(crate) mod workers;
pub(crate) mod writer;
