//! What every fuzz target does.

use calculi_conformance::explain::Format;
use calculi_conformance::{Calculus, Code, Engine, Options, Renderer, Settings, SolverKind};

/// Panics if a certificate is refused. The length of the input picks among the options.
pub fn check(calculus: Calculus, bytes: &[u8]) {
    let (source, mut settings) =
        (calculi_kernel::text::decode(bytes), Settings::from(Options::verified()));
    // Small budgets keep an explosive input from taking all the time.
    let limits = &mut settings.options.limits;
    (limits.nodes, limits.work, limits.print, limits.steps) = (100_000, 300_000, 100_000, 5_000);
    let shows_work = bytes.len().is_multiple_of(8);
    (settings.options.derivations, settings.options.types, settings.options.certificates) =
        (shows_work, shows_work, shows_work);
    settings.engine = Engine::ALL[bytes.len() % 2];
    settings.solver.kind = SolverKind::Builtin;
    let report = calculus.check(&source, &settings);
    assert!(report.diagnostics.iter().all(|error| error.code != Code::Certificate));
    let renderer = Renderer::new("input", &source, false);
    report.diagnostics.iter().take(2).for_each(|error| drop(renderer.render(error)));
    if shows_work {
        Format::ALL.iter().for_each(|format| drop(format.draw("input", &source, &report)));
    }
}
