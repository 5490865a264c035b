//! Filesystems that lack a feature, played by failing every call that needs it.

use anyhow::{Result, ensure};

use super::order;
use crate::rig::format::Format;
use crate::rig::judge::{Excuses, Tally};
use crate::rig::run::{Ending, Launch};
use crate::rig::site::Site;
use crate::rig::state::Node;
use crate::scenarios::{self, Scenario};

struct Lack {
    calls: &'static str,
    /// Each way that filesystems have of saying no.
    errors: &'static [&'static str],
    excuses: Excuses<'static>,
}

const NONE: Excuses<'_> = Excuses { cause: None, litter: false, lost: None };
const SEPARATE_FILES: Excuses<'_> = Excuses {
    cause: Some("cannot relink"),
    litter: false,
    lost: Some(|node: &mut Node| node.shared = false),
};
const NO_TAGS: Excuses<'_> = Excuses { lost: Some(|node: &mut Node| node.tagged = false), ..NONE };

const NO_LOCKS: &[&str] = &["ENOLCK", "EOPNOTSUPP", "ENOSYS"];

const LACKS: &[Lack] = &[
    // Either can make a reflink.
    Lack {
        calls: "copy_file_range,ioctl",
        errors: &["EOPNOTSUPP", "EXDEV", "ENOSYS", "EINVAL"],
        excuses: NONE,
    },
    Lack { calls: "renameat2", errors: &["EINVAL", "ENOSYS"], excuses: NONE },
    Lack { calls: "linkat", errors: &["EPERM", "EOPNOTSUPP", "EMLINK"], excuses: SEPARATE_FILES },
    Lack { calls: "renameat2,linkat", errors: &["EOPNOTSUPP"], excuses: SEPARATE_FILES },
    Lack { calls: "fsetxattr", errors: &["EOPNOTSUPP"], excuses: NO_TAGS },
    Lack {
        calls: "flistxattr,llistxattr,fgetxattr,lgetxattr,fsetxattr",
        errors: &["EOPNOTSUPP"],
        excuses: NO_TAGS,
    },
    Lack {
        calls: "flock",
        errors: NO_LOCKS,
        excuses: Excuses { cause: Some("a concurrent update could be lost"), ..NONE },
    },
    // Of directories, and of files too.
    Lack { calls: "fsync", errors: &["EINVAL", "EOPNOTSUPP"], excuses: NONE },
    Lack { calls: "fsync,syncfs", errors: &["ENOSYS"], excuses: NONE },
];

/// A lock that cannot be had is an error, never a silent success.
pub(super) fn without_locks(tally: &mut Tally) -> Result<()> {
    let (site, scenario) = (Site::new(Format::Ext4)?, scenarios::locks::refused());
    for error in NO_LOCKS {
        site.reset(&scenario.old)?;
        let faults = vec![format!("flock:error={error}")];
        let run = site.trace(&scenario, &Launch { faults, ..Launch::default() })?;
        tally.count(
            format_args!("Lock, {error} from flock"),
            site.judge(&scenario, &run.ending, NONE)?,
        );
    }
    Ok(())
}

pub(super) fn check(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    if scenario.lacking.is_some() {
        return Ok(());
    }
    let rehearsal = site.rehearse(scenario)?;
    let mut used = rehearsal.calls;
    used.retain(|call| !call.paths.is_empty());
    for Lack { calls, errors, excuses } in LACKS {
        if !used.iter().any(|call| calls.split(',').any(|name| name == call.name)) {
            continue;
        }
        for error in *errors {
            site.reset(&scenario.old)?;
            let faults = vec![format!("{calls}:error={error}")];
            let run = site.trace(scenario, &Launch { faults, ..Launch::default() })?;
            ensure!(!run.injected().is_empty(), "none of {calls} was struck");
            let mut verdict = site.judge(scenario, &run.ending, *excuses)?;
            if *calls == "fsync" && run.ending == Ending::Success {
                verdict = verdict.and(order::judge(&run, scenario));
            }
            tally.count(format_args!("{}, {error} from {calls}", scenario.name), verdict);
        }
    }
    Ok(())
}
