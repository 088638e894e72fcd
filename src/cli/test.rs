//! `test`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::Run;
use crate::diagnostic::{Code, Diagnostic};
use crate::driver::Reported;
use crate::driver::files::source_files;

#[derive(Args)]
pub struct Test {
    /// Source files, or folders of them
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the tests whose names contain this
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
}

pub fn run(run: &mut Run, test: &Test) -> Result<(), Reported> {
    let (mut results, mut failed) = (Vec::new(), 0);
    for file in run.session.attempt(source_files(&test.paths))? {
        let outcomes = run.session.run_tests(&file, &run.arguments.libraries, &test.filter, &mut run.workshop);
        failed += usize::from(outcomes.is_err());
        for outcome in outcomes.unwrap_or_default() {
            failed += usize::from(!outcome.has_passed);
            run.report.text += &format!(
                "{} {}: {}\n",
                if outcome.has_passed { "ok    " } else { "FAILED" },
                file.display(),
                outcome.name
            );
            results.push(
                json!({ "file": file.display().to_string(), "name": &*outcome.name, "passed": outcome.has_passed }),
            );
        }
    }
    let passed = results.iter().filter(|result| result["passed"] == true).count();
    run.report.text += &format!("{passed} passed, {failed} failed\n");
    run.report.extend(json!({ "tests": results, "passed": passed, "failed": failed }));
    if passed + failed == 0 {
        let error = Diagnostic::new(Code::Test, "there is no test to run");
        return Err(run
            .session
            .fail(error.hint("write one as `test \"name\" { … }`, or check the paths and the filter")));
    }
    if failed == 0 { Ok(()) } else { Err(Reported) }
}
