//! Reading the tables in `docs/from-go`.

/// The code spans in the three columns of each row of `page`, with the row's line number.
pub(crate) fn rows(page: &str) -> impl Iterator<Item = (usize, Vec<Vec<String>>)> {
    let is_row = |line: &str| {
        line.starts_with('|') && !line.starts_with("|--") && !line.starts_with("| Go |")
    };
    (1..).zip(page.lines()).filter(move |(_, line)| is_row(line)).map(|(number, line)| {
        let spans = |cell: &str| {
            cell.split('`').skip(1).step_by(2).map(|span| span.replace('\0', "|")).collect()
        };
        (number, line.replace("\\|", "\0").trim_matches('|').split('|').map(spans).collect())
    })
}
