//! One mistake gives one error, in every calculus.

use calculi_conformance::{Calculus, Code, Settings};
use test_case::test_case;

use Calculus::*;

fn codes(calculus: Calculus, source: &str) -> Vec<Code> {
    calculus
        .check(source, &Settings::default())
        .diagnostics
        .iter()
        .map(|error| error.code)
        .collect()
}

#[test_case("def bad : Int = true  #eval bad")]
#[test_case("def bad = (true : Int)  def user : Int = bad  #eval user")]
fn evaluating_a_failed_definition_adds_no_error(source: &str) {
    for &calculus in Calculus::ALL {
        assert_eq!(codes(calculus, source), [Code::Mismatch], "{calculus}");
    }
}

#[test]
fn evaluating_an_assumption_is_an_error() {
    for &calculus in Calculus::ALL {
        assert_eq!(codes(calculus, "val x : Int  #eval x"), [Code::Runtime], "{calculus}");
    }
}

#[test_case("def rec f = 1  def g = f")]
#[test_case("data T = A | B  val x : T")]
fn what_a_calculus_lacks_is_one_error(source: &str) {
    for calculus in [Polarized, Linear] {
        assert_eq!(codes(calculus, source), [Code::Syntax], "{calculus}");
    }
}

#[test_case(Hm, "and")]
#[test_case(Polarized, "up")]
#[test_case(Linear, "inl")]
#[test_case(Liquid, "not")]
fn a_reserved_word_is_called_so(calculus: Calculus, word: &str) {
    let report = calculus.check(&format!("def {word} = 1"), &Settings::default());
    assert_eq!(report.diagnostics[0].help, Some(format!("`{word}` is reserved in this calculus")));
}
