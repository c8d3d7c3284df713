//! Derivations, the REPL, and the outputs that the docs show.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};

use calculi_conformance::explain::Format;
use calculi_conformance::{Calculus, Code, Settings, Table};
use expect_test::{expect, expect_file};
use test_case::test_case;

fn explaining() -> Settings {
    let mut settings = Settings::default();
    (settings.options.derivations, settings.options.types) = (true, true);
    settings
}

fn draw(calculus: Calculus, source: &str, format: Format) -> String {
    format.draw("a_b", source, &calculus.check(source, &explaining()))
}

#[test_case(Calculus::Hm, r"def f = \g. let id = \x. x in g (id 1) def bad = \x. x x")]
#[test_case(
    Calculus::Polarized,
    "val choose : down (forall a. a -> a -> up a) #infer let r = choose(1, 2); return r #sub Int <: Bool"
)]
#[test_case(Calculus::Linear, r"def apply = \f x. f x def bad : forall a. a -> a * a = \x. (x, x)")]
#[test_case(
    Calculus::Liquid,
    r"def max = \x y. if x - y < 0 then y else x def bad : Int -> Int = \x. 1 / max x 0"
)]
fn derivations_are_as_recorded(calculus: Calculus, source: &str) {
    expect_file![format!("derivations/{calculus}.txt")].assert_eq(&draw(
        calculus,
        source,
        Format::Text,
    ));
    expect_file![format!("derivations/{calculus}.tex")].assert_eq(&draw(
        calculus,
        source,
        Format::Latex,
    ));
}

#[test]
fn users_text_stays_text() {
    let source = "-- <script>alert(1)</script> \\input{x}\ndef my_id = \\x_1. x_1";
    let (html, latex) =
        (draw(Calculus::Hm, source, Format::Html), draw(Calculus::Hm, source, Format::Latex));
    assert!(
        html.contains("&lt;script&gt;alert(1)")
            && html.matches("<script>").count() == 1
            && html.contains("my_id")
    );
    assert!(
        latex.contains(r"my{\char95}id") && !latex.contains("x_1") && !latex.contains(r"\input")
    );
    assert!(!html.contains("http") && !html.contains("src="));
}

#[test]
fn a_derivation_that_is_too_large_is_a_limit_with_a_hint() {
    let mut settings = explaining();
    settings.options.limits.print = 2_000;
    let error = &Calculus::Hm.check(r"def f = \g x. g (g (g (g x)))", &settings).diagnostics[0];
    assert!(error.code == Code::Limit && error.help.as_ref().unwrap().contains("--item"));
}

#[test_case(Calculus::Hm, "hm-objects")]
#[test_case(Calculus::Polarized, "polarized-sub")]
#[test_case(Calculus::Linear, "graded-linear")]
#[test_case(Calculus::Liquid, "liquid-refine")]
fn every_rule_is_reached_by_a_case_and_named_in_the_docs(calculus: Calculus, page: &str) {
    let tables = Table::built_in().unwrap();
    let columns = tables
        .iter()
        .flat_map(|table| &table.cases)
        .flat_map(|case| &case.columns)
        .filter(|column| column.calculus == calculus);
    let derivations =
        columns.flat_map(|column| calculus.check(&column.source, &explaining()).derivations);
    let reached: BTreeSet<&str> = derivations
        .flat_map(|derivation| derivation.steps)
        .filter(|step| !step.rule.is_empty())
        .map(|step| step.rule)
        .collect();
    let known: BTreeSet<&str> = calculus.rules().iter().copied().collect();
    let page = std::fs::read_to_string(format!("{}/../docs/{page}.md", env!("CARGO_MANIFEST_DIR")))
        .unwrap();
    let unnamed: Vec<_> = known
        .iter()
        .filter(|&rule| !page.split(|c: char| !c.is_alphanumeric()).any(|word| word == *rule))
        .collect();
    let unmatched: Vec<_> = reached.symmetric_difference(&known).collect();
    assert!(
        unmatched.is_empty() && unnamed.is_empty(),
        "in no case or not listed: {unmatched:?}; not in the docs: {unnamed:?}"
    );
}

/// Standard output and standard error, in one.
fn calculi(arguments: &[&str], input: &str) -> String {
    let ((reader, writer), mut command) =
        (std::io::pipe().unwrap(), Command::new(env!("CARGO_BIN_EXE_calculi")));
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    drop(command);
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = std::io::read_to_string(reader).unwrap();
    child.wait().unwrap();
    output
}

#[test]
fn an_error_in_the_repl_loses_nothing() {
    let input = "def x = 1\ndef x = nope\ndef pair =\n  (x,\n   true)\npair\n:calculus linear\n\\y. y\n:calculus hm\n:{\nx\n + 1\n:}\n:explain x\n:what";
    expect![[r#"
        x : Int
        error[unbound]: the name `nope` is not in scope
         --> input:1:9
          |
        1 | def x = nope
          |         ^^^^ not in scope

        pair : Int * Bool
        Int * Bool
        the calculus is linear
        forall a. a -> a
        the calculus is hm
        Int
        -- x
        [Def] x : Int
        └ [Unit] · ⊢ 1 : [] Int ⊣ ·
        error: there is no command `:what`: see :help
    "#]]
    .assert_eq(&calculi(&["repl"], input));
}

/// In the tutorial a `console` block that starts `$ calculi .. <<'END'` gives its input and output.
#[test]
fn the_tutorial_shows_real_outputs() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/tutorial.md"))
        .unwrap();
    let blocks: Vec<&str> = page
        .split("```console\n$ calculi ")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect();
    assert!(blocks.len() >= 4);
    for block in blocks {
        let (arguments, rest) = block.split_once(" <<'END'\n").unwrap();
        let (input, output) = rest.split_once("END\n").unwrap();
        assert_eq!(
            calculi(&arguments.split(' ').collect::<Vec<_>>(), input).trim_end(),
            output.trim_end()
        );
    }
}

#[test]
fn the_page_of_the_matrix_is_current() {
    let heading = "# Where the four calculi agree and part\n\nEach row puts one question to each calculus, in its own syntax. `ok` is accepted, and anything else\nis the error code. The sources are in [across.toml](../conformance/tables/across.toml), and the\nexpected answers are model-labelled. `calculi conform --matrix --format markdown` prints this table.\n\n";
    expect_file!["../../docs/across.md"].assert_eq(
        &(heading.to_owned() + &calculi(&["conform", "--matrix", "--format", "markdown"], "")),
    );
}
