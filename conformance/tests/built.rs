//! The four checkers on terms that were built and not parsed. One text serves all, since their methods
//! are alike.

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

/// `nest` and `nest_type` add a level, `link` puts a `let` before a body, and `share` uses a term twice.
macro_rules! suite {
    ($module:ident, $calculus:ident, nest: $nest:expr, nest_type: $nest_type:expr, last: $last:expr, share: $share:expr) => {
        mod $module {
            use $calculus::{Builder, Checker, Code, Options, Term, Type};

            use super::on_a_small_stack;

            fn repeated<T>(
                checker: &mut Checker,
                times: usize,
                seed: fn(&Builder<'_>) -> T,
                step: fn(&Builder<'_>, T) -> T,
            ) -> T {
                let b = checker.build();
                (0..times).fold(seed(&b), |inner, _| step(&b, inner))
            }

            fn int(b: &Builder<'_>) -> Type {
                b.con("Int", &[])
            }

            fn one(b: &Builder<'_>) -> Term {
                b.int(1)
            }

            fn still_works(checker: &mut Checker) {
                let seven = checker.build().int(7);
                assert_eq!(checker.eval(seven).unwrap().to_string(), "7");
            }

            #[test]
            fn nesting_works_to_ten_thousand_levels_and_then_is_a_limit() {
                let mut checker = Checker::with_options(Options::verified());
                on_a_small_stack(move || {
                    for (depth, expected) in [(10_000, None), (200_000, Some(Code::Limit))] {
                        let term = repeated(&mut checker, depth, one, $nest);
                        let ty = repeated(&mut checker, depth, int, $nest_type);
                        assert_eq!(
                            checker.elaborate(term).err().map(|error| error.code()),
                            expected
                        );
                        assert_eq!(
                            checker.well_formed(ty).err().map(|error| error.code()),
                            expected
                        );
                        still_works(&mut checker);
                    }
                });
            }

            #[test]
            fn a_chain_has_any_length() {
                let mut checker = Checker::with_options(Options::verified());
                on_a_small_stack(move || {
                    let chain = repeated(&mut checker, 60_000, $last, |b, body| {
                        b.let_in("x", b.int(2), body)
                    });
                    assert_eq!(checker.eval(chain).unwrap().to_string(), "1");
                });
            }

            #[test]
            fn what_shares_its_parts_cannot_run_forever() {
                let mut checker = Checker::new();
                let limits = &mut checker.options_mut().limits;
                (limits.work, limits.nodes) = (u64::MAX / 2, 200_000);
                let term = repeated(&mut checker, 80, one, $share);
                assert_eq!(checker.elaborate(term).unwrap_err().code(), Code::Limit);
                still_works(&mut checker);
            }

            #[test]
            fn handles_from_elsewhere_are_errors() {
                let mut checker = Checker::new();
                let term = repeated(&mut checker, 50, one, $nest);
                let ty = repeated(&mut checker, 50, int, $nest_type);
                checker.define("kept", None, term).unwrap();
                checker.clear_built();
                for checker in [&mut Checker::new(), &mut checker] {
                    assert_eq!(checker.infer(term).unwrap_err().code(), Code::IllFormed);
                    assert_eq!(checker.assume("x", ty).unwrap_err().code(), Code::IllFormed);
                    let signed = checker.build().int(1);
                    assert_eq!(checker.has_type(signed, ty).unwrap_err().code(), Code::IllFormed);
                    still_works(checker);
                }
                assert!(checker.lookup("kept").is_some());
            }

            #[test]
            fn an_error_has_the_callers_span() {
                let mut checker = Checker::new();
                let b = checker.build();
                let (wrong, right, int) = (b.at(3..7, b.bool(true)), b.int(1), int(&b));
                let error = checker.has_type(wrong, int).unwrap_err();
                assert_eq!((error.code(), error.span().range()), (Code::Mismatch, 3..7));
                let elaboration = checker.has_type(right, int).unwrap();
                checker.verify(elaboration.certificate()).unwrap();
                assert!(checker.display_certificate(elaboration.certificate()).is_some());
                let ty = *elaboration.type_of(right).unwrap();
                assert_eq!(checker.view(ty), $calculus::TypeView::Named("Int", &[]));
            }

            #[test]
            fn an_error_with_no_place_takes_the_nearest_around_it() {
                let mut checker = Checker::new();
                let b = checker.build();
                let term = b.at(5..9, b.annotate(b.var("nope"), int(&b)));
                let ty = b.type_at(3..7, b.con("Nope", &[]));
                assert_eq!(checker.infer(term).unwrap_err().span().range(), 5..9);
                assert_eq!(checker.well_formed(ty).unwrap_err().span().range(), 3..7);
            }

            #[test]
            fn a_report_is_not_ok_if_it_rests_on_an_earlier_failure() {
                let mut checker = Checker::new();
                let unbound = checker.build().var("nope");
                checker.define("k", None, unbound).unwrap_err();
                assert_eq!(checker.check("def a = k  def b = k").diagnostics.len(), 1);
            }

            #[test]
            fn a_name_defined_with_evaluation_off_says_so() {
                let mut checker = Checker::new();
                checker.options_mut().evaluation = false;
                let (value, name) = (checker.build().int(1), checker.build().var("x"));
                checker.define("x", None, value).unwrap();
                assert!(
                    checker.eval(name).unwrap_err().to_string().contains("evaluation turned off")
                );
            }
        }
    };
}

suite!(hm, hm_objects,
    nest: |b, inner| b.pair(b.unit(), inner),
    nest_type: |b, inner| b.arrow(int(b), inner),
    last: one,
    share: |b, inner| b.pair(inner, inner));
suite!(polarized, polarized_sub,
    nest: |b, inner| b.thunk(b.returns(inner)),
    nest_type: |b, inner| b.down(b.up(inner)),
    last: |b| b.returns(one(b)),
    share: |b, inner| b.pair(inner, inner));
suite!(linear, graded_linear,
    nest: |b, inner| b.pair(b.unit(), inner),
    nest_type: |b, inner| b.arrow(int(b), inner),
    last: one,
    share: |b, inner| b.pair(inner, inner));
suite!(liquid, liquid_refine,
    nest: |b, inner| b.lambda("x", Some(b.con("Unit", &[])), inner),
    nest_type: |b, inner| b.arrow(int(b), inner),
    last: one,
    share: |b, inner| b.binary(inner, liquid_refine::Operator::Add, inner));
