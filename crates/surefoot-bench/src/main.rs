//! Times Surefoot beside the crates that people use now: `cargo xtask bench`.
//!
//! `inputs` makes the work, `cases` says how each side does it, `measure` runs them
//! in turn, and `report` prints and draws the result.

#[cfg(target_os = "linux")]
mod cases;
#[cfg(target_os = "linux")]
mod inputs;
#[cfg(target_os = "linux")]
mod measure;
#[cfg(target_os = "linux")]
mod report;

#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<()> {
    use anyhow::{Context, bail};

    let (mut dir, mut page, mut scales, mut chosen) =
        (std::env::temp_dir(), None, &[1, 10][..], Vec::new());
    let mut words = std::env::args().skip(1);
    while let Some(word) = words.next() {
        let mut value = || words.next().with_context(|| format!("{word} needs a value"));
        match &*word {
            "--dir" => dir = value()?.into(),
            "--write" => page = Some(value()?),
            "--quick" => scales = &[1],
            "--case" => chosen.push(cases::named(&value()?)?),
            measure::ALONE_FLAG => {
                let (case, side) = (cases::named(&value()?)?, value()?.parse()?);
                let inputs = inputs::Inputs::new(value()?.as_ref(), value()?.parse()?);
                return measure::print_alone(case, side, &inputs);
            }
            _ => bail!("unknown argument {word:?}"),
        }
    }
    if page.is_some() && (scales.len() < 2 || !chosen.is_empty()) {
        bail!("--write needs every case, at both sizes");
    }
    if chosen.is_empty() {
        chosen.extend(cases::ALL);
    }

    let mut rows: Vec<_> = chosen.into_iter().map(|case| (case, Vec::new())).collect();
    for &scale in scales {
        let scratch = surefoot_excl::TempDir::new_in(&dir, "surefoot-bench-*")?;
        let inputs = inputs::Inputs::new(scratch.path(), scale);
        for (case, results) in &mut rows {
            let result = measure::compare(case, &inputs).context(case.name)?;
            eprintln!("{:>14} x{scale:<2} {result}; the aim is {}", case.name, case.target);
            results.push(result);
        }
        scratch.discard()?;
    }
    println!("{}", report::table(&rows));
    page.map_or(Ok(()), |page| report::write(page.as_ref(), &rows))
}

#[cfg(not(target_os = "linux"))]
fn main() -> Result<(), &'static str> {
    Err("the benchmarks need Linux")
}
