//! `fmt`.

use clap::Args;

use super::Run;
use crate::driver::Reported;

#[derive(Args)]
pub struct Fmt {}

pub fn run(_: &mut Run, _: &Fmt) -> Result<(), Reported> {
    Err(Reported)
}
