//! The checks must catch writers that are known to be unsafe, and for the right reason.

use anyhow::{Result, ensure};

use super::{Check, calls, full_disk, order, power};
use crate::rig::disk::Format::{self, Ext4, Tmpfs, Xfs};
use crate::rig::judge::{Breach, Tally};
use crate::rig::site::Site;
use crate::scenarios;
use crate::scenarios::careless::{BARE_RENAME, DEAF, FS_WRITE};

const CONTROLS: &[(&str, Format, Check, Breach)] = &[
    (FS_WRITE, Ext4, order::check, Breach::WrongCalls),
    (FS_WRITE, Ext4, calls::killed, Breach::Mixture),
    (FS_WRITE, Ext4, calls::no_space, Breach::Mixture),
    (FS_WRITE, Ext4, calls::io_error, Breach::Mixture),
    (FS_WRITE, Ext4, full_disk::check, Breach::Mixture),
    (FS_WRITE, Tmpfs, full_disk::check, Breach::Mixture),
    (BARE_RENAME, Ext4, order::check, Breach::WrongCalls),
    (BARE_RENAME, Ext4, power::check, Breach::FalseSuccess),
    (BARE_RENAME, Xfs, power::check, Breach::FalseSuccess),
    (BARE_RENAME, Ext4, calls::no_space, Breach::Litter),
    (DEAF, Ext4, calls::io_error, Breach::FalseSuccess),
];

pub(super) fn check(tally: &mut Tally) -> Result<()> {
    for &(name, format, check, breach) in CONTROLS {
        let mut own = Tally::default();
        check(&Site::new(format)?, &scenarios::named(name)?, &mut own)?;
        let caught = own.findings.iter().any(|(found, _)| *found == breach);
        ensure!(caught, "the harness is blind: it saw no {breach:?} from {name} on {format:?}");
        tally.count(name, Ok(()));
    }
    Ok(())
}
