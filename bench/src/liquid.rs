//! The workloads in `liquid`.

use crate::Workload;
use crate::workload::program;

const NAT: &str = "type Nat = {v : Int | 0 <= v}";
const SORTING: &str = include_str!("../../liquid-refine/examples/merge_sort.liq");
const TREES: &str = include_str!("../../liquid-refine/examples/search_tree.liq");

pub(crate) fn source(workload: Workload, n: usize) -> Option<String> {
    Some(match workload {
        Workload::LetChain => program(
            &format!("{NAT}\ndef main : Nat -> Nat = \\x0."),
            n,
            |i| format!("let x{i} = x{} + 1 in", i - 1),
            &format!("x{n}"),
        ),
        Workload::ManyDefinitions => {
            let definition = |i: usize| {
                format!(
                    r"def d{i} : x : Nat -> {{v : Int | x <= v}} = \x. let a = d{} (x + 1) in if a < 10 then a else d{} a",
                    i - 1,
                    i / 2
                )
            };
            program(
                &format!("{NAT}\ndef d0 : x : Nat -> {{v : Int | x <= v}} = \\x. x"),
                n,
                definition,
                "",
            )
        }
        Workload::QualifierLoops => {
            let main = r"def main : Nat -> Nat = \n. let rec go = \i sum. if i < n then go (i + 1) (sum + 2) else sum in go 0 0";
            program(NAT, n, |i| format!("qualif Q{i} (v : Int) (x : Int) = v <= 2 * x + {i}"), main)
        }
        Workload::Sorting => repeated(SORTING, n),
        Workload::SearchTrees => repeated(TREES, n),
        _ => return None,
    })
}

/// The declarations of an example, and then its definitions `n` times over.
fn repeated(example: &str, n: usize) -> String {
    let (declarations, definitions) = example.split_at(example.find("\ndef ").unwrap_or(0));
    declarations.to_owned() + &definitions.split("#eval").next().unwrap_or_default().repeat(n)
}
