//! Terms built without text.

use hm_objects::{
    Cause, Checker, Code, Halt, Host, Machine, Options, Span, TypeError, TypeView, Value,
};

#[test]
fn every_subterm_has_a_type() {
    let mut checker = Checker::with_options(Options::verified());
    let b = checker.build();
    let (z, unit) = (b.var("z"), b.unit());
    let (ignore, identity) = (b.lambda("f", None, unit), b.lambda("z", None, z));
    let term = b.apply(ignore, &[identity]);
    let elaboration = checker.elaborate(term).unwrap();
    let types = [term, ignore, identity, z].map(|term| *elaboration.type_of(term).unwrap());
    assert_eq!(checker.display_all(&types), ["Unit", "(a -> a) -> Unit", "a -> a", "a"]);
    assert!(matches!(checker.view(types[3]), TypeView::Variable(_)));
}

#[test]
fn errors_are_data_with_the_callers_spans() {
    let mut checker = Checker::new();
    let b = checker.build();
    let term = b.if_else(b.bool(true), b.at(3..4, b.int(1)), b.at(7..9, b.unit()));
    let error = checker.define("broken", None, term).unwrap_err();
    let Some(&TypeError::Mismatch { expected, found, .. }) = error.problem() else {
        panic!("{error}")
    };
    assert_eq!(checker.display_all(&[expected, found]), ["Int", "Unit"]);
    assert_eq!(
        (error.span(), error.diagnostic().related[0].span),
        (Span::new(7, 9), Span::new(3, 4))
    );

    let mention = checker.build().var("broken");
    assert!(matches!(checker.infer(mention).unwrap_err().cause(), Cause::DependsOnFailed(_)));
}

#[test]
fn built_and_parsed_declarations_meet() {
    let mut checker = Checker::new();
    let a = checker.build().type_var("a");
    checker.declare_data("Option", &["a"], &[("None", &[]), ("Some", &[a])]).unwrap();
    assert!(checker.check(r"def get = \d o. case o of None -> d | Some x -> x end").is_ok());
    let b = checker.build();
    let term = b.apply(b.var("get"), &[b.int(0), b.apply(b.constructor("Some"), &[b.int(-4)])]);
    assert_eq!(checker.eval(term).unwrap().to_string(), "-4");
    assert_eq!(checker.display(checker.lookup("get").unwrap()), "forall a. a -> Option a -> a");
}

#[test]
fn equations_share_their_unknowns() {
    let mut checker = Checker::new();
    let [a, b, c, d] =
        ["a", "b -> c", "c * b", "Int * d"].map(|ty| checker.parse_type(ty).unwrap());
    let unifier = checker.unify(&[(a, b), (c, d)]).unwrap();
    let (name, solution) = unifier.solutions[0];
    assert_eq!((checker.text(name), checker.display(solution).as_str()), ("a", "a -> Int"));
    assert_eq!(checker.unify(&[(a, b), (b, c)]).unwrap_err().code(), Code::Mismatch);
}

#[test]
fn handles_of_another_checker_are_errors() {
    let mut other = Checker::new();
    let term = other.parse_term(r"\f x. (f (f x), (x, (f, 1)))").unwrap();
    let written = other.parse_type("Int -> Int -> Int").unwrap();
    let elaboration = other.elaborate(term).unwrap();

    let mut checker = Checker::new();
    assert_eq!(checker.infer(term).unwrap_err().code(), Code::IllFormed);
    assert_eq!(checker.assume("x", written).unwrap_err().code(), Code::IllFormed);
    assert_eq!(checker.view(*elaboration.ty()), TypeView::Foreign);
    assert_eq!(checker.verify(elaboration.certificate()).unwrap_err().code(), Code::Certificate);
    let b = checker.build();
    let mixed = b.pair(term, b.annotate(b.unit(), b.known(*elaboration.ty())));
    assert_eq!(checker.infer(mixed).unwrap_err().code(), Code::IllFormed);
}

#[test]
fn a_term_that_shares_its_parts_cannot_run_forever() {
    let mut checker = Checker::new();
    checker.options_mut().limits.work = 100_000;
    let b = checker.build();
    let term = (0..60).fold(b.bool(true), |term, _| b.if_else(term, term, term));
    assert_eq!(checker.infer(term).unwrap_err().code(), Code::Limit);
}

#[test]
fn a_checker_can_move_to_another_thread() {
    let mut checker = Checker::new();
    assert!(std::thread::spawn(move || checker.check("def x = 1").is_ok()).join().unwrap());
}

#[test]
fn a_call_covers_those_of_its_parts_that_have_a_place() {
    let mut checker = Checker::new();
    let b = checker.build();
    let call = b.apply(b.at(10..14, b.lambda("x", None, b.var("x"))), &[b.int(1)]);
    let term = b.if_else(call, b.unit(), b.unit());
    assert_eq!(checker.infer(term).unwrap_err().span().range(), 10..14);
}

/// `wrap f x` is `Some (f x)`.
struct Wrapper(std::sync::Arc<hm_objects::Constructor>);

impl Host for Wrapper {
    fn value_of(&mut self, _: &str) -> Option<Value> {
        Some(Value::primitive(0, 2))
    }

    fn call(
        &mut self,
        _: u32,
        arguments: Vec<Value>,
        machine: &mut Machine<'_>,
    ) -> Result<Value, Halt> {
        let result = machine.call(arguments[0].clone(), arguments[1].clone(), self)?;
        Ok(Value::data(self.0.clone(), [result]))
    }
}

#[test]
fn a_host_makes_data_and_calls_back_to_any_depth() {
    let mut checker = Checker::new();
    let source = r"data Option a = None | Some a  val wrap : (Int -> Int) -> Int -> Option Int
        def rec count = \n. if n == 0 then 0 else case wrap count (n - 1) of Some m -> m + 1 | None -> 0 end";
    assert!(checker.check(source).is_ok());
    checker.options_mut().limits.steps = 20_000_000;
    let mut host = Wrapper(checker.constructor("Some").unwrap());
    let [deep, endless] =
        ["count 20000", "count (0 - 1)"].map(|text| checker.parse_term(text).unwrap());
    assert_eq!(checker.eval_with(deep, &mut host).unwrap().to_string(), "20000");
    assert_eq!(checker.eval_with(endless, &mut host).unwrap_err().code(), Code::Limit);
}
