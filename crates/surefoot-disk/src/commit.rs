//! Putting a staged tree in place, in the way that its destination asks for.

use surefoot_io::Result;
use surefoot_io::internal::Context;

use crate::choices::IfTaken;
use crate::staged::{Destination, StagedTree};

impl StagedTree {
    /// Gives the directories their attributes, syncs the tree and puts it in place.
    pub fn commit(self) -> Result<()> {
        let (path, durability) = (self.path.clone(), self.durability);
        match self.destination.clone() {
            Destination::New(place) => {
                let prepared = self.prepare().at("write", &path)?;
                prepared.publish(&place.name, IfTaken::Refuse, durability).at("create", path)
            }
            Destination::Over(place) => {
                let prepared = self.prepare().at("write", &path)?;
                prepared.supplant(&place.name, durability).at("replace", path)?.remove()
            }
            Destination::Into(..) => self.merge(),
        }
    }
}
