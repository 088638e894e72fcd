//! `doc`: reference pages in Markdown, from doc comments.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::Run;
use crate::check::{self, Checked, ModuleText, defined_name, standard};
use crate::diagnostic::{Code, Diagnostic, Sources};
use crate::driver::files::{OutputFile, read_text, source_files};
use crate::driver::{FileLibrary, Reported, stem};
use crate::exchange::Bundle;
use crate::regen::Options;
use crate::syntax::ast::{BindingKind, FeatureDecl, Stmt, StmtKind};
use crate::syntax::doc_comment;

#[derive(Args)]
pub struct Doc {
    /// Source files, or folders of them
    #[arg(default_value = ".", conflicts_with = "std")]
    paths: Vec<PathBuf>,
    /// The folder to write the pages to
    #[arg(short, long, value_name = "FOLDER", default_value = "doc")]
    output: PathBuf,
    /// Write the pages of the built-ins and of `std::`
    #[arg(long)]
    std: bool,
    /// Leave the pictures out
    #[arg(long)]
    no_pictures: bool,
}

struct Page {
    title: String,
    /// Without its extension.
    file: String,
    /// Its examples are built as if they stood beside this.
    source: PathBuf,
    text: String,
}

/// A complete file that shows one item.
struct Example {
    picture: String,
    code: String,
}

/// Markup in a comment stays text, apart from Markdown's own.
fn prose(comment: &str) -> String {
    let mut is_fenced = false;
    let line = |line: &str| {
        is_fenced ^= line.trim_start().starts_with("```");
        let part = |(index, part): (usize, &str)| {
            if is_fenced || index % 2 == 1 { part.into() } else { part.replace('<', "&lt;") }
        };
        line.split('`').enumerate().map(part).collect::<Vec<String>>().join("`")
    };
    comment.lines().map(line).collect::<Vec<_>>().join("\n")
}

fn cell(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace('|', "\\|")
}

/// A function up to its body, or any other short definition whole.
fn head<'t>(statement: &Stmt, text: &'t str) -> &'t str {
    let end = if let StmtKind::Function(decl) = &statement.kind { decl.result.span.end } else { statement.span.end };
    text[statement.span.start as usize..end as usize].trim().trim_start_matches("pub ").trim_start_matches("builtin ")
}

fn write_feature(decl: &FeatureDecl, text: &str, checked: &Checked, out: &mut String) {
    let (mut parameters, mut members) = (String::new(), String::new());
    for statement in &decl.body.statements {
        let name = match &statement.kind {
            StmtKind::Tree(tree) => tree.name.as_ref(),
            StmtKind::Sketch { name, .. } => Some(name),
            StmtKind::Binding(binding) if binding.kind == BindingKind::Let => None,
            _ => defined_name(statement),
        };
        let Some((name, ty)) = name.and_then(|name| Some((name, checked.types.get(&name.span)?))) else { continue };
        let about = cell(&prose(&doc_comment(text, name.span.start as usize)));
        match &statement.kind {
            StmtKind::Binding(binding) if binding.kind == BindingKind::Param => {
                let is_optional =
                    binding.annotation.as_ref().is_some_and(|annotation| text[annotation.span.range()].ends_with('?'));
                let default = binding.value.as_ref().map_or(if is_optional { "none" } else { "" }.into(), |value| {
                    format!("`{}`", cell(&text[value.span.range()]))
                });
                _ = writeln!(parameters, "| `{}` | `{ty}` | {default} | {about} |", name.text);
            }
            _ => _ = writeln!(members, "| `{}` | `{ty}` | {about} |", name.text),
        }
    }
    for (heading, rule, rows) in
        [("Parameter | Type | Default", "---|---|---", parameters), ("Member | Type", "---|---", members)]
    {
        if !rows.is_empty() {
            _ = write!(out, "| {heading} | |\n|{rule}|---|\n{rows}\n");
        }
    }
}

impl Page {
    fn summary(&self) -> String {
        let lines = self.text.lines().map_while(|line| line.strip_prefix("//").filter(|rest| !rest.starts_with('/')));
        prose(&lines.map(str::trim).collect::<Vec<_>>().join("\n"))
    }

    /// `None` if the module has nothing public.
    fn markdown(&self, statements: &[Stmt], checked: &Checked, examples: &mut Vec<Example>) -> Option<String> {
        let (mut out, mut previous) = (String::new(), None);
        for (statement, name) in statements
            .iter()
            .filter(|statement| statement.public)
            .filter_map(|statement| Some((statement, defined_name(statement)?)))
        {
            let comment = doc_comment(&self.text, name.span.start as usize);
            let is_feature = matches!(statement.kind, StmtKind::Feature(_));
            // An overload or a table's next value without a comment of its own joins the item before it.
            if let Some(end) = previous.filter(|_| comment.is_empty() && !is_feature) {
                let line = format!("{}\n", head(statement, &self.text));
                out.insert_str(end, &line);
                previous = Some(end + line.len());
                continue;
            }
            _ = write!(out, "## {}\n\n", name.text);
            previous = (!is_feature).then(|| {
                _ = write!(out, "```\n{}\n```\n\n", head(statement, &self.text));
                out.len() - "```\n\n".len()
            });
            out.extend((!comment.is_empty()).then(|| prose(&comment) + "\n\n"));
            if let Some((code, _)) =
                comment.split_once("```fdl\n").and_then(|(_, rest)| rest.split_once("```")).filter(|_| is_feature)
            {
                let picture = format!("{}-{}.png", self.file, name.text);
                _ = write!(out, "![{}]({picture})\n\n", name.text);
                examples.push(Example { picture, code: code.into() });
            }
            if let StmtKind::Feature(decl) = &statement.kind {
                write_feature(decl, &self.text, checked, &mut out);
            }
        }
        (!out.is_empty()).then(|| format!("# {}\n\n{}\n\n{}\n", self.title, self.summary(), out.trim_end()))
    }
}

fn pages(run: &mut Run, doc: &Doc) -> Result<Vec<Page>, Reported> {
    if doc.std {
        let page = |title, file: &str, text: &str| Page {
            title,
            file: file.into(),
            source: "example.fdl".into(),
            text: text.into(),
        };
        let built_in = standard::PRELUDE.iter().map(|(name, text)| page(format!("Built-in {name}"), name, text));
        return Ok(built_in
            .chain(standard::MODULES.iter().map(|(name, text)| page(format!("std::{name}"), name, text)))
            .collect());
    }
    let page = |source: PathBuf| {
        let inside = doc
            .paths
            .iter()
            .find_map(|folder| source.strip_prefix(folder).ok().filter(|_| folder.is_dir()))
            .unwrap_or(if source.is_relative() && doc.paths == [Path::new(".")] { &source } else { Path::new("") });
        let folders = inside.parent().into_iter().flatten().map(|folder| folder.to_string_lossy().into_owned());
        let words: Vec<String> = folders.chain([stem(&source)]).collect();
        Ok(Page { title: words.join("::"), file: words.join("-"), text: read_text(&source)?, source })
    };
    run.session.attempt(source_files(&doc.paths).and_then(|files| files.into_iter().map(page).collect()))
}

fn picture(run: &mut Run, page: &Page, example: &Example) -> Result<Option<Vec<u8>>, Reported> {
    let mut library = FileLibrary::new(&run.arguments.libraries);
    let root =
        library.text(&page.source.with_file_name(format!("example for {}", example.picture)), example.code.clone());
    let loaded = run.session.evaluate(root, &mut library, Bundle::default())?;
    run.workshop.build(&mut run.session, &loaded.model, Options::default(), |built| {
        built.solid.as_ref().map(crate::output::thumbnail).transpose()
    })
}

pub fn run(run: &mut Run, doc: &Doc) -> Result<(), Reported> {
    let (mut files, mut index) = (Vec::new(), String::new());
    let output = |name: &str, bytes: Vec<u8>| OutputFile { path: doc.output.join(name), bytes };
    for (position, page) in pages(run, doc)?.into_iter().enumerate() {
        let (mut library, is_prelude) =
            (FileLibrary::new(&run.arguments.libraries), doc.std && position < standard::PRELUDE.len());
        let root = match doc.std {
            true => ModuleText {
                key: String::new(),
                name: format!("{}{}.fdl", Sources::STANDARD, page.file),
                text: if is_prelude { String::new() } else { page.text.clone() },
            },
            false => library.text(&page.source, page.text.clone()),
        };
        let program = run.session.program(root, &mut library)?;
        let mut checked = if is_prelude { check::check_prelude(&program) } else { check::check(&program, &[]) };
        run.session.report(std::mem::take(&mut checked.diagnostics))?;
        let (module, mut examples) =
            (if is_prelude { &program.modules[position] } else { program.module(program.root) }, Vec::new());
        let Some(mut markdown) = page.markdown(&module.block.statements, &checked, &mut examples) else { continue };
        for example in examples {
            match if doc.no_pictures { None } else { picture(run, &page, &example)? } {
                Some(bytes) => files.push(output(&example.picture, bytes)),
                None => {
                    markdown = markdown
                        .split_inclusive("\n\n")
                        .filter(|block| !block.contains(&format!("]({})", example.picture)))
                        .collect()
                }
            }
        }
        let summary = cell(&page.summary());
        _ = writeln!(
            index,
            "| [{}]({}.md) | {} |",
            page.title,
            page.file.replace(' ', "%20"),
            summary.split_inclusive(". ").next().unwrap_or_default().trim_end()
        );
        files.push(output(&format!("{}.md", page.file), markdown.into_bytes()));
    }
    if files.is_empty() {
        return Err(run
            .session
            .fail(Diagnostic::new(Code::File, "there is nothing to document").hint("only `pub` items get pages")));
    }
    files.push(output("index.md", format!("# Reference\n\n| Page | Holds |\n|---|---|\n{index}").into_bytes()));
    drop(std::fs::create_dir_all(&doc.output));
    run.write(Path::new(""), &files)
}
