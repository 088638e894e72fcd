//! `view`.

use clap::Args;

use super::Run;
use crate::driver::Reported;

#[derive(Args)]
pub struct View {}

pub fn run(_: &mut Run, _: &View) -> Result<(), Reported> {
    Err(Reported)
}
