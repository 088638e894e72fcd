//! `lsp`.

use clap::Args;

use super::Run;
use crate::driver::Reported;

#[derive(Args)]
pub struct Lsp {}

pub fn run(_: &mut Run, _: &Lsp) -> Result<(), Reported> {
    Err(Reported)
}
