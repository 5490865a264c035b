use std::collections::BTreeSet;

#[path = "../../table.rs"]
mod table;

#[test]
fn every_go_item_has_a_row_with_a_call() {
    let items: BTreeSet<(&str, String)> = include_str!("go-items.tsv")
        .lines()
        .map(|line| line.split_once('\t').map(|(package, item)| (package, item.into())).unwrap())
        .collect();
    assert_eq!(items.len(), 333);

    let mut listed = BTreeSet::new();
    for package in items.iter().map(|(package, _)| *package).collect::<BTreeSet<_>>() {
        let path = format!("{}/../../docs/from-go/{package}.md", env!("CARGO_MANIFEST_DIR"));
        for (line, columns) in table::rows(&std::fs::read_to_string(path).unwrap()) {
            assert!(columns.len() == 3 && !columns[1].is_empty(), "{package}.md, line {line}");
            listed.extend(columns[0].iter().map(|item| (package, item.clone())));
        }
    }
    let unmatched: Vec<_> = items.symmetric_difference(&listed).collect();
    assert!(unmatched.is_empty(), "{unmatched:?}");
}
