//! STEP (ISO 10303-21) with the part's name in place of the kernel's placeholders and clock.

use std::fmt::Write;

use glam::{DAffine3, DVec3};

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::model::Name;
use crate::regen::{Instance, Solid};

/// A string literal. Whatever is not printable ASCII is escaped, so a name cannot end it.
fn literal(text: &str) -> String {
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

fn named(raw: &str, name: &str) -> String {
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

/// The records of a file's data section, with their entity numbers raised by `offset`, and the greatest of those.
fn renumbered(file: &str, offset: usize) -> (String, usize) {
    let data =
        file.split_once("DATA;\n").and_then(|(_, rest)| rest.rsplit_once("ENDSEC;")).map_or("", |(data, _)| data);
    let (mut out, mut greatest) = (String::with_capacity(data.len()), offset);
    for (index, part) in data.split_inclusive('\'').enumerate() {
        let mut pieces = part.split(|character| character == '#' && index % 2 == 0);
        out.push_str(pieces.next().unwrap_or_default());
        for piece in pieces {
            let (digits, rest) =
                piece.split_at(piece.find(|character: char| !character.is_ascii_digit()).unwrap_or(piece.len()));
            let number = offset + digits.parse::<usize>().unwrap_or_default();
            greatest = greatest.max(number);
            _ = write!(out, "#{number}{rest}");
        }
    }
    (out, greatest)
}

/// The entities that another product refers to in using this one.
#[derive(Clone, Copy)]
struct Product {
    definition: usize,
    representation: usize,
    origin: usize,
}

struct Assembler {
    data: String,
    last: usize,
    /// The product context, the definition context and the geometric context.
    contexts: [usize; 3],
}

impl Assembler {
    fn add(&mut self, record: &str) -> usize {
        self.last += 1;
        _ = writeln!(self.data, "#{} = {record};", self.last);
        self.last
    }

    /// The arguments of the first record in `data` that `is_meant` accepts by its number and its type.
    fn references(data: &str, is_meant: impl Fn(usize, &str) -> bool) -> Option<Vec<usize>> {
        let (_, arguments) = data.split(";\n").filter_map(|record| record.split_once('(')).find(|(head, _)| {
            head.strip_prefix('#')
                .and_then(|head| head.split_once(" = "))
                .is_some_and(|(number, kind)| is_meant(number.parse().unwrap_or_default(), kind))
        })?;
        let outside_text: String = arguments.split('\'').step_by(2).collect();
        Some(
            outside_text
                .split('#')
                .skip(1)
                .filter_map(|rest| rest.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok())
                .collect(),
        )
    }

    /// Takes in a part's whole file.
    fn part(&mut self, file: &str) -> Option<Product> {
        let (data, last) = renumbered(file, self.last);
        let of = |wanted: usize| Self::references(&data, |number, _| number == wanted);
        let [shape, representation] = Self::references(&data, |_, kind| kind == "SHAPE_DEFINITION_REPRESENTATION")?[..]
        else {
            return None;
        };
        let (definition, items) = (*of(shape)?.first()?, of(representation)?);
        self.contexts =
            [*Self::references(&data, |_, kind| kind == "PRODUCT")?.last()?, *of(definition)?.last()?, *items.last()?];
        (self.last, self.data) = (last, std::mem::take(&mut self.data) + &data);
        Some(Product { definition, representation, origin: *items.first()? })
    }

    fn placement(&mut self, frame: DAffine3) -> usize {
        let triple = |vector: DVec3| vector.to_array().map(|value| format!("{:.15E}", value + 0.0)).join(",");
        let point = self.add(&format!("CARTESIAN_POINT('',({}))", triple(frame.translation)));
        let [z, x] = [frame.z_axis, frame.x_axis].map(|axis| self.add(&format!("DIRECTION('',({}))", triple(axis))));
        self.add(&format!("AXIS2_PLACEMENT_3D('',#{point},#{z},#{x})"))
    }

    /// A product for the instances inside `group`. A sub-assembly keeps the whole assembly's coordinates.
    fn assembly(&mut self, name: &str, group: &Name, instances: &[&Instance], parts: &[Product]) -> Product {
        let member =
            |instance: &Instance| instance.name.prefixes().find(|prefix| prefix.parent() == *group).unwrap_or_default();
        let mut children = Vec::new();
        for inside in instances.chunk_by(|a, b| member(a) == member(b)) {
            let own = member(inside[0]);
            let (product, frame) = match inside {
                [only] if only.name == own => (parts[only.part], only.frame),
                _ => (self.assembly(own.last(), &own, inside, parts), DAffine3::IDENTITY),
            };
            children.push((own, product, self.placement(frame)));
        }
        let (name, origin, [product_context, definition_context, space]) =
            (literal(name), self.placement(DAffine3::IDENTITY), self.contexts);
        let product = self.add(&format!("PRODUCT({name},{name},'',(#{product_context}))"));
        let formation = self.add(&format!("PRODUCT_DEFINITION_FORMATION('','',#{product})"));
        let definition = self.add(&format!("PRODUCT_DEFINITION('design','',#{formation},#{definition_context})"));
        let shape = self.add(&format!("PRODUCT_DEFINITION_SHAPE('','',#{definition})"));
        let places: String = children.iter().map(|(.., place)| format!(",#{place}")).collect();
        let representation = self.add(&format!("SHAPE_REPRESENTATION('',(#{origin}{places}),#{space})"));
        self.add(&format!("SHAPE_DEFINITION_REPRESENTATION(#{shape},#{representation})"));
        for (own, child, place) in children {
            let (id, label) = (literal(own.as_str()), literal(own.last()));
            let usage = self
                .add(&format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE({id},{label},'',#{definition},#{},$)", child.definition));
            let placed = self.add(&format!("PRODUCT_DEFINITION_SHAPE('','',#{usage})"));
            let motion = self.add(&format!("ITEM_DEFINED_TRANSFORMATION('','',#{},#{place})", child.origin));
            let relation = self.add(&format!(
                "( REPRESENTATION_RELATIONSHIP('','',#{},#{representation})\n  REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{motion}) SHAPE_REPRESENTATION_RELATIONSHIP() )",
                child.representation
            ));
            self.add(&format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{relation},#{placed})"));
        }
        Product { definition, representation, origin }
    }
}

/// Each distinct part is written once, and placed as often as it is used.
pub fn write(solid: &Solid, name: &str) -> Result<String> {
    let instances = solid.instances();
    if instances.is_empty() {
        return Ok(named(&solid.shape().step()?, name));
    }
    let (mut assembler, mut parts, mut header) =
        (Assembler { data: String::new(), last: 0, contexts: [0; 3] }, Vec::new(), None);
    for instance in &instances {
        if instance.part == parts.len() {
            let raw = instance.shape.transformed(DAffine3::IDENTITY)?.step()?;
            header.get_or_insert_with(|| named(raw.split_once("DATA;").map_or("", |(header, _)| header), name));
            let unreadable = || {
                Diagnostic::new(Code::Kernel, "the kernel's STEP text has no product")
                    .hint("this is a fault in feadel; please report it")
            };
            parts.push(assembler.part(&named(&raw, &instance.part_name)).ok_or_else(unreadable)?);
        }
    }
    assembler.assembly(name, &Name::default(), &instances.iter().collect::<Vec<_>>(), &parts);
    Ok(format!("{}DATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n", header.unwrap_or_default(), assembler.data))
}
