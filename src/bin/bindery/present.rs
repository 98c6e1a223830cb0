//! `bindery report`.

use crate::cli::Present;
use crate::merge::merge;
use crate::text::{self, Style};
use crate::{environment, export, read, say, signals, summary};

/// Returns what to print.
pub fn present(Present { files, verbose, exports }: &Present) -> Result<String, String> {
    export::check(exports)?;
    let report = merge(files.iter().map(|path| read::report(path)).collect::<Result<_, _>>()?);
    if [&exports.html, &exports.sarif, &exports.gen_suppressions].into_iter().any(Option::is_some) {
        return export::all(&report, exports).map(|()| String::new());
    }

    let beside = files[0].with_extension("html");
    let page =
        if beside.is_file() && read::report(&beside).is_ok() { files[0].with_extension("html.html") } else { beside };
    // The text is still worth having from a pipe, or from a directory that cannot be written to.
    if files[0].is_file() {
        say(&export::save_page(&page, &report).map_or_else(|failure| failure, |()| format!("wrote {}", page.display())));
    }
    let is_verbose = environment::is_verbose(*verbose);
    let style = Style { is_coloured: false, is_verbose, names_process: report.processes > 1 }.on(&std::io::stdout());
    let findings = report.findings.iter().map(|finding| text::render(finding, style));
    let closing = signals::ending(report.signal).into_iter().chain(summary::whole(&report, is_verbose));
    Ok(findings.chain(closing.map(|line| format!("bindery: {line}\n"))).collect())
}
