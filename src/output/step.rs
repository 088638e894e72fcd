//! STEP (ISO 10303-21) with the part's name in place of the kernel's placeholders and clock.

use std::fmt::Write;

/// A string literal. Whatever is not printable ASCII is escaped, so a name cannot end it.
pub fn literal(text: &str) -> String {
    let mut out = "'".to_owned();
    for character in text.chars() {
        match character {
            '\'' | '\\' => out.extend([character; 2]),
            ' '..='~' => out.push(character),
            '\u{10000}'.. => _ = write!(out, "\\X4\\{:08X}\\X0\\", u32::from(character)),
            _ => _ = write!(out, "\\X2\\{:04X}\\X0\\", u32::from(character)),
        }
    }
    out + "'"
}

pub fn named(raw: &str, name: &str) -> String {
    let (mut out, mut products) = (String::with_capacity(raw.len()), 0);
    for record in raw.split_inclusive(";\n") {
        let (head, rest) = record.split_once('(').unwrap_or((record, ""));
        if head == "FILE_NAME" {
            writeln!(out, "FILE_NAME({},'1970-01-01T00:00:00',(''),(''),'Open CASCADE','feadel','');", literal(name))
                .ok();
        } else if head == "FILE_DESCRIPTION" {
            writeln!(out, "FILE_DESCRIPTION(({}),'2;1');", literal(name)).ok();
        } else if let Some((_, contexts)) = rest.rsplit_once('(').filter(|_| head.ends_with("= PRODUCT")) {
            // A part of several solids has a product for each, after its own.
            let own = literal(&if products == 0 { name.into() } else { format!("{name} {products}") });
            products += 1;
            write!(out, "{head}({own},{own},'',({contexts}").ok();
        } else if let Some((_, later)) =
            rest.split_once(',').filter(|_| head.ends_with("= NEXT_ASSEMBLY_USAGE_OCCURRENCE"))
        {
            write!(out, "{head}('{}',{later}", products - 1).ok();
        } else {
            out.push_str(record);
        }
    }
    out
}
