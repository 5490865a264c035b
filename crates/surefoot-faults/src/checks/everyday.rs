//! Every scenario with no fault, as root and as an ordinary user, on each kind of filesystem.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result, anyhow};

use crate::choice::Choice;
use crate::page::Table;
use crate::rig::ability::Ability;
use crate::rig::format::Format::{self, *};
use crate::rig::judge::{ANY_CAUSE, Breach, Excuses, Tally, require};
use crate::rig::run::Ending;
use crate::rig::site::Site;
use crate::rig::state::{Node, State};
use crate::rig::user::{ORDINARY, ROOT, User};
use crate::rig::workers;
use crate::scenarios::{self, Scenario};

const FORMATS: [Format; 11] = [
    Ext4,
    Btrfs,
    Overlay,
    FuseOverlay,
    Bindfs,
    Mergerfs,
    Sshfs,
    Ntfs,
    NtfsIgnoringCase,
    Exfat,
    Rclone,
];

/// What a filesystem and a user made of a row of the table.
#[derive(Clone, Copy, Default)]
struct Cell {
    worked: bool,
    /// It needed something that the filesystem lacks, and changed nothing.
    refused: bool,
    broke: bool,
}

type Cells = BTreeMap<(&'static str, Format, User), Cell>;

pub(super) fn check(choice: &Choice, tally: &mut Tally) -> Result<()> {
    let all = scenarios::writers().chain(scenarios::everyday::all());
    let chosen: Vec<Scenario> = all.filter(|one| choice.has_name(one.name)).collect();
    let formats: Vec<Format> = FORMATS.into_iter().filter(|&one| choice.has_format(one)).collect();
    if chosen.is_empty() || formats.is_empty() {
        return Ok(());
    }
    let jobs: Vec<_> = formats.iter().flat_map(|&one| [(one, ROOT), (one, ORDINARY)]).collect();
    let cells = Mutex::new(Cells::new());
    workers::share(
        &jobs,
        tally,
        || Ok(()),
        |(), &(format, user), tally| {
            workers::on_every_processor(|| {
                let column = column(format, user, &chosen, tally);
                let column = column.with_context(|| format!("on {format} as {}", user.name))?;
                cells.lock().map_err(|_| anyhow!("a worker panicked"))?.extend(column);
                Ok(())
            })
        },
    )?;

    let table = table(&formats, &chosen, &cells.into_inner()?);
    if !choice.has_whole_checks() || !tally.findings.is_empty() {
        print!("{}", table.text());
    } else if choice.write {
        table.write_to_page()?;
    } else if !table.is_on_page()? {
        let why = format!("docs/guarantees.md differs, which --write mends:\n{}", table.text());
        tally.findings.push((Breach::WrongResult, why));
    }
    Ok(())
}

fn column(format: Format, user: User, chosen: &[Scenario], tally: &mut Tally) -> Result<Cells> {
    let onto = Site::between(format, Ext4, Some(user))?;
    let off = Site::between(Ext4, format, Some(user))?;
    let mut cells = Cells::new();
    for (ability, title) in Ability::SHOWN {
        let worked = !onto.lacks_at("dst".as_ref()).contains(&ability);
        cells.insert((title, format, user), Cell { worked, refused: !worked, broke: false });
    }
    for scenario in chosen.iter().filter(|scenario| scenario.lacking.is_none()) {
        let cell = cells.entry((operation(scenario), format, user)).or_default();
        let crosses = scenario.old.0.keys().any(|path| path.starts_with("far"));
        for (site, side) in
            [(&onto, "on"), (&off, "from")].into_iter().take(1 + usize::from(crosses))
        {
            let name = format!("{}, {side} {format} as {}", scenario.name, user.name);
            try_on(site, scenario, &name, cell, tally).context(scenario.name)?;
        }
    }
    Ok(cells)
}

pub(super) fn on_one_site(site: &Site, scenario: &Scenario, tally: &mut Tally) -> Result<()> {
    try_on(site, scenario, scenario.name, &mut Cell::default(), tally)
}

fn try_on(
    site: &Site,
    scenario: &Scenario,
    name: &str,
    cell: &mut Cell,
    tally: &mut Tally,
) -> Result<()> {
    let breaches = tally.findings.len();
    let is_impossible = scenario.needs.is_some_and(|need| site.lacks(scenario).contains(&need));
    if let Some(scenario) = &fitted(site, scenario).filter(|_| !is_impossible) {
        site.reset(&scenario.old)?;
        let ending = site.run(scenario)?;
        let worked =
            require(ending == Ending::Success, Breach::BadReport, || format!("{ending:?}"));
        tally.count(name, worked.and(site.judge(scenario, &ending, Excuses::default())?));
        cell.worked = true;
    }
    if is_impossible || (fits(site, &scenario.old) && !fits(site, &scenario.new)) {
        site.reset(&scenario.old)?;
        let ending = site.run(scenario)?;
        let refused = require(ending != Ending::Success, Breach::FalseSuccess, || {
            "it cannot have worked".to_owned()
        });
        let excuses = Excuses { cause: Some(ANY_CAUSE), ..Excuses::default() };
        tally.count(name, refused.and(site.judge(scenario, &ending, excuses)?));
        cell.refused = true;
    }
    cell.broke |= tally.findings.len() > breaches;
    Ok(())
}

fn fits(site: &Site, state: &State) -> bool {
    state.0.iter().all(|(path, node)| node.fits(site.lacks_at(path)))
}

/// The scenario without the symlinks and FIFOs in its trees that `site` cannot hold, or `None` if
/// it cannot do without them.
pub(super) fn fitted(site: &Site, scenario: &Scenario) -> Option<Scenario> {
    let lacks = site.lacks(scenario);
    // overlayfs parts a file of its lower layer from its other names at the first write.
    let parts_links = lacks.contains(&Ability::HardLinks) || site.near.format == Format::Overlay;
    if scenario.through_hard_links && parts_links {
        return None;
    }
    let is_spare = |path: &Path, node: &Node| {
        let is_given = scenario.old.0.values().any(|old| old.body == node.body);
        !node.fits(&lacks) && is_given && path.components().count() > 2
    };
    let mut fitted = scenario.clone();
    for state in [&mut fitted.old, &mut fitted.new].into_iter().chain(&mut fitted.steps) {
        state.0.retain(|path, node| !is_spare(path, node));
    }
    (fits(site, &fitted.old) && fits(site, &fitted.new)).then_some(fitted)
}

fn operation(scenario: &Scenario) -> &'static str {
    scenario.name.split_once(',').map_or(scenario.name, |(operation, _)| operation)
}

fn table(formats: &[Format], chosen: &[Scenario], cells: &Cells) -> Table {
    let mut operations: Vec<&str> = chosen.iter().map(operation).collect();
    operations.sort_by_key(|name| name.to_lowercase());
    operations.dedup();
    let headings: Vec<String> = formats.iter().map(Format::to_string).collect();
    let mut table = Table::new("On", &headings, "---");
    let abilities = Ability::SHOWN.map(|(_, title)| (title, format!("*{title}*")));
    for (row, title) in operations.into_iter().map(|row| (row, row.to_owned())).chain(abilities) {
        let word = |format: Format, user: User| match cells.get(&(row, format, user)) {
            Some(Cell { broke: true, .. }) => "Broken",
            Some(Cell { worked: true, refused: false, .. }) => "Yes",
            Some(Cell { worked: true, refused: true, .. }) => "Mostly",
            Some(Cell { refused: true, .. }) => "No",
            _ => "Not run",
        };
        let both = |&format: &Format| match (word(format, ROOT), word(format, ORDINARY)) {
            (root, user) if root == user => root.to_owned(),
            (root, user) => format!("{user} (root: {})", root.to_lowercase()),
        };
        table.push(&title, &formats.iter().map(both).collect::<Vec<_>>());
    }
    table
}
