//! The workloads in Hindley-Milner, spelt for `hm` or for OCaml.

use crate::Workload;
use crate::workload::program;

pub(crate) struct Spelling {
    def: &'static str,
    lambda: &'static str,
    dot: &'static str,
}

pub(crate) const HM: Spelling = Spelling { def: "def", lambda: "\\", dot: "." };
pub(crate) const OCAML: Spelling = Spelling { def: "let", lambda: "fun ", dot: " ->" };

pub(crate) fn source(workload: Workload, n: usize, spelling: &Spelling) -> Option<String> {
    let Spelling { def, lambda: fun, dot } = spelling;
    let twice = |i: usize| format!("let f{i} = {fun}x{dot} f{0} (f{0} x) in", i - 1);
    Some(match workload {
        Workload::LetChain => {
            program(&format!("{def} main = let f0 = {fun}x{dot} x in"), n, twice, &format!("f{n}"))
        }
        Workload::Doubling => {
            program(&format!("{def} main = let f0 = {fun}x{dot} (x, x) in"), n, twice, "true")
        }
        Workload::ManyDefinitions => {
            let head =
                format!("{def} compose = {fun}f g x{dot} f (g x)\n{def} d0 = {fun}f x{dot} f x");
            let definition = |i: usize| {
                let (previous, half) = (i - 1, i / 2);
                format!(
                    "{def} d{i} = {fun}f x{dot} let (a, b) = (compose (d{previous} f) ({fun}y{dot} y) x, \
                     d{half} ({fun}z{dot} (z, z)) true) in if true then a else f x"
                )
            };
            program(&head, n, definition, "")
        }
        Workload::SharedGraphs => {
            let pairs =
                |i: usize| format!("let x{i} = (x{0}, x{0}) in let y{i} = (y{0}, y{0}) in", i - 1);
            let tail = format!("let both = if true then x{n} else y{n} in true");
            program(&format!("{def} main = {fun}x0 y0{dot}"), n, pairs, &tail)
        }
        Workload::GrowingType => {
            let head = format!("{def} id = {fun}x{dot} x\n{def} main = {fun}x0{dot}");
            program(&head, n, |i| format!("let x{i} = id (x{}, true) in", i - 1), &format!("x{n}"))
        }
        _ => return None,
    })
}
