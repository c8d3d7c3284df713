//! The workloads in `polarized`.

use crate::Workload;
use crate::workload::program;

const ID: &str = r"def id = {/\a. \(x : a). return x}";
/// Written nesting has a limit, so a deeper type is written as several of this depth.
const DEEPEST: usize = 10_000;

pub(crate) fn source(workload: Workload, n: usize) -> Option<String> {
    Some(match workload {
        Workload::LetChain => {
            let link = |i: usize| format!("let x{i} = id(x{});", i - 1);
            program(
                &format!("{ID}\ndef main = {{let x0 = unit;"),
                n,
                link,
                &format!("return x{n}}}"),
            )
        }
        Workload::ManyDefinitions => {
            let head = concat!(
                r"def compose = {/\a b c. \(f : down (b -> up c)) (g : down (a -> up b)) (x : a). ",
                "let y = g(x); let z = f(y); return z}\n",
                r"def d0 = {/\a b. \(f : down (a -> up b)) (x : a). let y = f(x); return y}",
            );
            let definition = |i: usize| {
                let (previous, half) = (i - 1, i / 2);
                format!(
                    "def d{i} = {{/\\a b. \\(f : down (a -> up b)) (x : a). \
                     let a = compose({{\\(y : a). let r = d{previous}(f, y); return r}}, {{\\(y : a). return y}}, x); \
                     let b = d{half}({{\\(z : Bool). return (z, z)}}, true); return a}}"
                )
            };
            program(head, n, definition, "")
        }
        Workload::SharedGraphs => {
            let head = "val choose : down (forall a. a -> a -> up a)\ndef main = {let x0 = unit; let y0 = unit;";
            let pairs =
                |i: usize| format!("let x{i} = (x{0}, x{0}); let y{i} = (y{0}, y{0});", i - 1);
            program(head, n, pairs, &format!("let both = choose(x{n}, y{n}); return true}}"))
        }
        Workload::GrowingType => {
            let link = |i: usize| format!("let x{i} = id((x{}, true));", i - 1);
            program(
                &format!("{ID}\ndef main = {{/\\a. \\(x0 : a)."),
                n,
                link,
                &format!("return x{n}}}"),
            )
        }
        Workload::Doubling => {
            let link = |i: usize| {
                format!(
                    r"let f{i} = {{/\a. \(x : a). let y = f{0}(x); let z = f{0}(y); return z}};",
                    i - 1
                )
            };
            program(
                r"def main = {let f0 = {/\a. \(x : a). return (x, x)};",
                n,
                link,
                "return true}",
            )
        }
        Workload::DeepLub => deep("#lub", n),
        Workload::DeepAntiunify => deep("#antiunify", n),
        _ => return None,
    })
}

/// Two types that differ at every level, each time in another way, so each level has its own hole.
fn deep(directive: &str, n: usize) -> String {
    let declarations = program("type F : neg", n, |i| format!("type E{i} : neg"), "");
    let levels: Vec<usize> = (1..=n).collect();
    let side = |levels: &[usize], effect: &dyn Fn(usize) -> String| {
        let opened: String =
            levels.iter().map(|&i| format!("down (down {} -> up ", effect(i))).collect();
        format!("{opened}Int{}", ")".repeat(levels.len()))
    };
    let item = |levels: &[usize]| {
        format!(
            "{directive} {}, {}\n",
            side(levels, &|i| format!("E{i}")),
            side(levels, &|_| "F".to_owned())
        )
    };
    declarations + &levels.chunks(DEEPEST).map(item).collect::<String>()
}
