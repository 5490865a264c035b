//! The checks must catch writers that are known to be unsafe, and for the right reason.

use anyhow::{Result, ensure};

use super::{Check, access, calls, everyday, full_disk, order, power};
use crate::rig::format::Format::{self, Bindfs, Exfat, Ext4, Overlay, Sshfs, Tmpfs, Xfs};
use crate::rig::judge::{Breach, Tally};
use crate::rig::site::Site;
use crate::rig::workers;
use crate::scenarios;
use crate::scenarios::careless::*;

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
    (BARE_RENAME, Bindfs, power::check, Breach::FalseSuccess),
    (BARE_RENAME, Ext4, calls::no_space, Breach::Litter),
    (BARE_RENAME, Ext4, calls::error_at_close, Breach::FalseSuccess),
    (BARE_RENAME, Sshfs, full_disk::check, Breach::FalseSuccess),
    (DEAF, Ext4, calls::io_error, Breach::FalseSuccess),
    (LATE_CHMOD, Ext4, access::check, Breach::Exposure),
    (LATE_CHMOD, Ext4, access::when_killed, Breach::Exposure),
    (BY_HARD_LINK, Exfat, everyday::on_one_site, Breach::BadReport),
    // On ext4, only repeating the call shows a loss.
    (PIECEMEAL_MOVE, Ext4, calls::killed, Breach::Loss),
    (PIECEMEAL_MOVE, Overlay, calls::killed_on_an_overlay, Breach::Loss),
];

pub(super) fn check(tally: &mut Tally) -> Result<()> {
    workers::share(
        CONTROLS,
        tally,
        || Ok(()),
        |(), &(name, format, check, breach), tally| {
            let mut own = Tally::default();
            check(&Site::new(format)?, &scenarios::named(name)?, &mut own)?;
            let caught = own.findings.iter().any(|(found, _)| *found == breach);
            ensure!(caught, "the harness is blind: it saw no {breach:?} from {name} on {format}");
            tally.count(name, Ok(()));
            Ok(())
        },
    )
}
