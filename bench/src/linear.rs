//! The workloads in `linear`.

use crate::Workload;
use crate::workload::program;

const ID: &str = r"def id = \x. x";

pub(crate) fn source(workload: Workload, n: usize) -> Option<String> {
    Some(match workload {
        Workload::LetChain => program(
            &format!("{ID}\ndef main = let x0 = unit in"),
            n,
            |i| format!("let x{i} = id x{} in", i - 1),
            &format!("x{n}"),
        ),
        Workload::ManyDefinitions => {
            // As in `hm`, but `f` and `x` are used once, and `z` has a type that may be copied.
            let definition = |i: usize| {
                let (previous, half) = (i - 1, i / 2);
                format!(
                    "def d{i} = \\f x. let (a, b) = (compose (d{previous} f) (\\y. y) x, \
                     d{half} (\\(z : Bool). (z, z)) true) in if true then a else a"
                )
            };
            program("def compose = \\f g x. f (g x)\ndef d0 = \\f x. f x", n, definition, "")
        }
        Workload::SharedGraphs => {
            let pairs =
                |i: usize| format!("let x{i} = (x{0}, x{0}) in let y{i} = (y{0}, y{0}) in", i - 1);
            let tail = format!("let both = if true then x{n} else y{n} in true");
            program("def main = let x0 = unit in let y0 = unit in", n, pairs, &tail)
        }
        Workload::GrowingType => program(
            &format!("{ID}\ndef main = \\x0."),
            n,
            |i| format!("let x{i} = id (x{}, true) in", i - 1),
            &format!("x{n}"),
        ),
        Workload::Doubling => {
            // A linear variable cannot be copied, so the type doubles in depth.
            program(
                r"def main = let f0 = \x. (x, unit) in",
                n,
                |i| format!(r"let f{i} = \x. f{0} (f{0} x) in", i - 1),
                "true",
            )
        }
        Workload::LiveBranches => {
            let head = "type File\nval open : Int -> File\nval close : File -> Unit\nval touch : File -> File\ndef main = \\(b : Bool).";
            let opened = program(head, n, |i| format!("let h{i} = open {i} in"), "");
            let branched =
                program("", n, |i| format!("let k{i} = if b then touch h{i} else h{i} in"), "");
            opened + &branched + &program("", n, |i| format!("let unit = close k{i} in"), "unit")
        }
        _ => return None,
    })
}
