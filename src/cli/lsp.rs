//! `lsp`.

use clap::Args;

use super::Run;
use crate::driver::Reported;

#[derive(Args)]
pub struct Lsp {
    /// Some editors pass this; there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(run: &mut Run, _: &Lsp) -> Result<(), Reported> {
    run.session.attempt(crate::lsp::serve(&run.arguments.libraries))
}
