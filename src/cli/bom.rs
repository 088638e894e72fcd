//! `bom`: the bill of materials.

use clap::Args;
use serde_json::json;

use super::Run;
use super::arguments::Input;
use crate::driver::Reported;
use crate::regen::{Item, Options};
use crate::units::rounded;

#[derive(Args)]
pub struct Bom {
    #[command(flatten)]
    input: Input,
    /// Print comma-separated values
    #[arg(long)]
    csv: bool,
}

const HEADINGS: [&str; 7] = ["Item", "Quantity", "Part", "Material", "Mass each (g)", "Values", "Instances"];

fn row((index, item): (usize, &Item)) -> [String; 7] {
    let instances: Vec<&str> = item.instances.iter().map(|name| name.as_str()).collect();
    let (material, mass) =
        (item.material.as_deref().unwrap_or_default().into(), item.mass.map_or(String::new(), |mass| rounded(mass, 5)));
    [
        (index + 1).to_string(),
        instances.len().to_string(),
        item.kind.clone(),
        material,
        mass,
        item.arguments.clone(),
        instances.join(" "),
    ]
}

/// A leading `'` keeps a spreadsheet from running a name as a formula.
fn field(text: &str) -> String {
    let text = if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.into() };
    if text.contains([',', '"', '\n', '\r']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// The instances are left out, since they would make the lines long.
fn table(rows: &[[String; 7]]) -> String {
    let widths: [usize; 6] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; 7]| {
        row.iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:<width$}  "))
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

pub fn run(run: &mut Run, bom: &Bom) -> Result<(), Reported> {
    let loaded = run.session.load(&bom.input.request(&run.arguments.libraries))?;
    let items =
        run.workshop.build(&mut run.session, &loaded.model, Options::default(), |built| built.solid()?.bill())?;
    let rows: Vec<[String; 7]> =
        [HEADINGS.map(String::from)].into_iter().chain(items.iter().enumerate().map(row)).collect();
    run.report.text = if bom.csv {
        rows.iter().map(|row| row.each_ref().map(|cell| field(cell)).join(",") + "\r\n").collect()
    } else {
        table(&rows)
    };
    let item = |item: &Item| {
        let instances: Vec<&str> = item.instances.iter().map(|name| name.as_str()).collect();
        json!({
            "part": item.kind, "values": item.arguments, "quantity": instances.len(), "instances": instances,
            "material": item.material.as_deref(), "volume": item.volume, "mass": item.mass,
        })
    };
    run.report.extend(json!({ "name": loaded.model.name, "items": items.iter().map(item).collect::<Vec<_>>() }));
    Ok(())
}
