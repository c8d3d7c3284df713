//! Seeded properties of inference, elaboration and printing.

mod support;

use hm_objects::system_f::{Certificate, Term as F, TermId};
use hm_objects::{Cause, Checker, Code, Options, RuntimeError, Term, Ty, TypeView};
use support::{Generator, PRELUDE};

fn checker() -> Checker {
    let mut checker = Checker::with_options(Options::verified());
    checker.options_mut().limits.steps = 5_000;
    assert!(checker.check(PRELUDE).is_ok());
    checker
}

/// Runs `property` on each accepted term, and makes sure that there were many.
fn for_accepted_terms(mut property: impl FnMut(&mut Checker, Term, &str)) {
    let mut checker = checker();
    let mut accepted = 0;
    for seed in 0..6_000 {
        let source = Generator::new(seed).term(5);
        let term = checker.parse_term(&source).unwrap();
        match checker.infer(term) {
            Ok(_) => {
                accepted += 1;
                property(&mut checker, term, &source);
            }
            Err(error) => assert!(
                matches!(error.code(), Code::Mismatch | Code::Occurs | Code::Escape),
                "{source}: {error}"
            ),
        }
    }
    assert!(accepted > 1_500, "only {accepted} terms were accepted");
}

fn has_unknown(checker: &Checker, ty: Ty) -> bool {
    match checker.view(ty) {
        TypeView::Unknown(_) => true,
        TypeView::Function(a, b) | TypeView::Pair(a, b) => {
            has_unknown(checker, a) || has_unknown(checker, b)
        }
        TypeView::Named(_, arguments) => arguments.iter().any(|&ty| has_unknown(checker, ty)),
        TypeView::Forall(_, body) => has_unknown(checker, body),
        _ => false,
    }
}

#[test]
fn accepted_terms_elaborate_at_their_type_with_no_unknown_left() {
    for_accepted_terms(|checker, term, source| {
        // The checker verifies as it goes, against the inferred scheme.
        let elaboration =
            checker.elaborate(term).unwrap_or_else(|error| panic!("{source}: {error}"));
        assert!(elaboration.type_of(term).is_some(), "{source}");
        assert!(elaboration.subterms().all(|(_, &ty)| !has_unknown(checker, ty)), "{source}");
    });
}

#[test]
fn accepted_terms_have_their_scheme_declaratively() {
    for_accepted_terms(|checker, term, source| {
        let scheme = checker.infer(term).unwrap();
        let written = checker.build().known(scheme);
        checker.has_type(term, written).unwrap_or_else(|error| panic!("{source}: {error}"));
    });
}

#[test]
fn accepted_terms_never_get_stuck() {
    for_accepted_terms(|checker, term, source| {
        if let Err(error) = checker.eval(term) {
            let stuck = matches!(
                error.cause(),
                Cause::Runtime(RuntimeError::Stuck | RuntimeError::NoMatchingArm)
            );
            assert!(!stuck && error.code() == Code::Limit, "{source}: {error}");
        }
    });
}

/// Changes that leave no term well typed, whatever it was.
fn damage(term: &F, id: TermId, unbound: Ty) -> Option<F> {
    Some(match term.clone() {
        F::Apply(function, _) => F::Apply(function, function),
        F::Lambda(name, _, body) => F::Lambda(name, unbound, body),
        F::TypeApply(head, mut arguments) if !arguments.is_empty() => {
            arguments.push(arguments[0]);
            F::TypeApply(head, arguments)
        }
        F::TypeLambda(mut variables, body) => {
            variables.push(variables[0]);
            F::TypeLambda(variables, body)
        }
        F::Pair(left, _) => F::Pair(left, id),
        F::Case(scrutinee, mut arms) => {
            arms.pop();
            F::Case(scrutinee, arms)
        }
        F::If(_, yes, no) => F::Apply(yes, no),
        _ => return None,
    })
}

#[test]
fn damaged_certificates_are_refused() {
    let mut refused = 0;
    for_accepted_terms(|checker, term, source| {
        let equation = (checker.parse_type("u").unwrap(), checker.parse_type("u").unwrap());
        let unknown = checker.unify(&[equation]).unwrap().instances[0];
        let sound: Certificate = checker.elaborate(term).unwrap().into_certificate();
        for id in sound.ids() {
            let Some(damaged) = damage(sound.term(id).unwrap(), id, unknown) else { continue };
            let mut certificate = sound.clone();
            *certificate.term_mut(id).unwrap() = damaged;
            let error = checker.verify(&certificate).expect_err(source);
            assert_eq!(error.code(), Code::Certificate);
            refused += 1;
        }
    });
    assert!(refused > 5_000, "only {refused} were damaged");
}

#[test]
fn printed_types_parse_back_to_themselves() {
    let mut checker = checker();
    let round_trip = |checker: &mut Checker, ty: Ty| {
        let printed = checker.display(ty);
        let parsed = checker.parse_type(&printed).unwrap();
        assert_eq!(checker.well_formed(parsed).unwrap(), ty, "{printed}");
    };
    for seed in 0..2_000 {
        let written = checker.parse_type(&Generator::new(seed).scheme(5)).unwrap();
        let ty = checker.well_formed(written).unwrap();
        round_trip(&mut checker, ty);
    }
    for_accepted_terms(|checker, term, _| {
        let ty = checker.infer(term).unwrap();
        round_trip(checker, ty);
    });
}
