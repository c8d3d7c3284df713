//! System F embeds in the polarized calculus: if `t : T`, then `[t] : up [T]`.
//!
//! The System F terms are those that `hm-objects` elaborates for random terms of its core.

use fastrand::Rng;
use hm_objects::system_f::{Certificate, Term, TermId};
use hm_objects::{Options, Ty, TypeView};

/// A System F type, as a tree with named variables.
#[derive(Clone)]
enum Type {
    Name(String),
    Function(Box<Type>, Box<Type>),
    Forall(String, Box<Type>),
}

impl Type {
    /// `[a] = a`, `[A -> B] = down ([A] -> up [B])`, `[forall a. T] = down (forall a. up [T])`
    fn translate(&self) -> String {
        match self {
            Self::Name(name) => name.clone(),
            Self::Function(from, to) => {
                format!("(down ({} -> up {}))", from.translate(), to.translate())
            }
            Self::Forall(name, body) => format!("(down (forall {name}. up {}))", body.translate()),
        }
    }

    /// Every binder has a name of its own, so nothing is captured.
    fn substitute(&self, variable: &str, by: &Self) -> Self {
        let part = |part: &Self| Box::new(part.substitute(variable, by));
        match self {
            Self::Name(name) if name == variable => by.clone(),
            Self::Name(_) => self.clone(),
            Self::Function(from, to) => Self::Function(part(from), part(to)),
            Self::Forall(name, body) => Self::Forall(name.clone(), part(body)),
        }
    }
}

struct Translator<'t> {
    hm: &'t hm_objects::Checker,
    certificate: &'t Certificate,
    scope: Vec<(String, Type)>,
    binders: usize,
}

impl Translator<'_> {
    fn ty(&mut self, ty: Ty, bound: &[String]) -> Type {
        match self.hm.view(ty) {
            TypeView::Named(name, []) => Type::Name(name.to_owned()),
            TypeView::Variable(number) => Type::Name(format!("t{number}")),
            TypeView::Bound(index) => Type::Name(bound[bound.len() - 1 - index as usize].clone()),
            TypeView::Function(from, to) => {
                Type::Function(Box::new(self.ty(from, bound)), Box::new(self.ty(to, bound)))
            }
            TypeView::Forall(count, body) => {
                self.binders += count;
                let names: Vec<String> =
                    (self.binders - count..self.binders).map(|n| format!("b{n}")).collect();
                let body = self.ty(body, &[bound, &names].concat());
                names.into_iter().rfold(body, |body, name| Type::Forall(name, Box::new(body)))
            }
            other => panic!("{other:?} is outside the core"),
        }
    }

    fn under(&mut self, name: &str, ty: &Type, body: TermId) -> (String, Type) {
        self.scope.push((name.to_owned(), ty.clone()));
        let translated = self.term(body);
        self.scope.pop();
        translated
    }

    /// `[t]` and the type of `t`. The names `f'`, `x'` and `y'` occur in no source.
    fn term(&mut self, id: TermId) -> (String, Type) {
        match self.certificate.term(id).unwrap() {
            Term::Unit => ("return unit".to_owned(), Type::Name("Unit".to_owned())),
            Term::Bool(truth) => (format!("return {truth}"), Type::Name("Bool".to_owned())),
            &Term::Local(name) => {
                let (name, ty) =
                    self.scope.iter().rfind(|(other, _)| other == self.hm.text(name)).unwrap();
                (format!("return {name}"), ty.clone())
            }
            &Term::Lambda(name, parameter, body) => {
                let (name, from) = (self.hm.text(name), self.ty(parameter, &[]));
                let (body, to) = self.under(name, &from, body);
                (
                    format!(r"return {{\({name} : {}). {body}}}", from.translate()),
                    Type::Function(from.into(), to.into()),
                )
            }
            &Term::Apply(function, argument) => {
                let ((t, callee), (u, from)) = (self.term(function), self.term(argument));
                let Type::Function(_, to) = &callee else { panic!("no function") };
                let (f, x, y) = (callee.translate(), from.translate(), to.translate());
                (
                    format!(
                        "let f' : {f} = ({t}); let x' : {x} = ({u}); let y' : {y} = f'(x'); return y'"
                    ),
                    *to.clone(),
                )
            }
            Term::TypeLambda(variables, body) => {
                variables.iter().rfold(self.term(*body), |(t, ty), &variable| {
                    let name = self.ty(variable, &[]).translate();
                    (format!(r"return {{/\{name}. {t}}}"), Type::Forall(name, Box::new(ty)))
                })
            }
            Term::TypeApply(head, arguments) => {
                arguments.iter().fold(self.term(*head), |(t, general), &argument| {
                    let Type::Forall(name, body) = &general else { panic!("no forall") };
                    let instance = body.substitute(name, &self.ty(argument, &[]));
                    let (f, y) = (general.translate(), instance.translate());
                    (format!("let f' : {f} = ({t}); let y' : {y} = f'(); return y'"), instance)
                })
            }
            Term::Let(binding, body) => {
                let (name, ty) = (self.hm.text(binding.name), self.ty(binding.ty, &[]));
                let ((t, _), (u, result)) = (self.term(binding.body), self.under(name, &ty, *body));
                (format!("let {name} : {} = ({t}); {u}", ty.translate()), result)
            }
            other => panic!("{other:?} is outside the core"),
        }
    }
}

fn core_term(rng: &mut Rng, names: usize, depth: u32) -> String {
    let d = depth.saturating_sub(1);
    match if depth == 0 { 0 } else { rng.u32(..8) } {
        0 if names > 0 && rng.u32(..5) > 0 => format!("v{}", rng.usize(..names)),
        0 => ["unit", "true"][rng.usize(..2)].to_owned(),
        1..=3 => format!(r"(\v{names}. {})", core_term(rng, names + 1, d)),
        4 | 5 => format!("({} {})", core_term(rng, names, d), core_term(rng, names, d)),
        _ => format!(
            "(let v{names} = {} in {})",
            core_term(rng, names, d),
            core_term(rng, names + 1, d)
        ),
    }
}

#[test]
fn elaborated_terms_are_accepted_at_the_translated_type() {
    let (mut hm, mut polarized) =
        (hm_objects::Checker::new(), polarized_sub::Checker::with_options(Options::verified()));
    let (mut embedded, mut instantiating) = (0, 0);
    for seed in 0..2_000 {
        let source = core_term(&mut Rng::with_seed(seed), 0, 5);
        let term = hm.parse_term(&source).unwrap();
        let Ok(elaboration) = hm.elaborate(term) else { continue };
        let (certificate, top) =
            (elaboration.certificate(), &elaboration.certificate().bindings()[0]);
        let mut translator = Translator { hm: &hm, certificate, scope: Vec::new(), binders: 0 };
        let ((text, _), ty) = (translator.term(top.body), translator.ty(top.ty, &[]));

        let computation = polarized.parse_term(&text).unwrap();
        let expected = polarized.parse_type(&format!("up {}", ty.translate())).unwrap();
        let found =
            polarized.infer(computation).unwrap_or_else(|error| panic!("{source}: {error}"));
        assert_eq!(found, polarized.normal_form(expected).unwrap(), "{source}");
        embedded += 1;
        instantiating += usize::from(text.contains("f'()"));
    }
    assert!(
        embedded > 800 && instantiating > 200,
        "{embedded} terms, {instantiating} with an instantiation"
    );
}
