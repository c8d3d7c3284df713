//! Terms and types, made without text.

use calculi_kernel::types::TypeBuilder;
use calculi_kernel::{Int, Name, Span};

use crate::Quantity;
use crate::syntax::{Arm, Binder, Constant, Side, Syntax, Term, TermNode, Terms, Type};
use crate::types::Head;

calculi_kernel::builder_basics!(
    ///
    /// A variable is taken to be bound where the term that binds it stands.
    Head
);

/// Types.
impl Builder<'_> {
    /// `left + right`
    pub fn sum(&self, left: Type, right: Type) -> Type {
        self.infix(Head::Sum, left, right)
    }

    /// `![grade] contents`
    pub fn boxed(&self, grade: Quantity, contents: Type) -> Type {
        self.prefix(Head::Boxed(grade), contents)
    }

    /// `forall variables. body`, with implicit variables of kind `1`.
    pub fn forall(&self, variables: &[&str], body: Type) -> Type {
        self.quantifier(Head::PLAIN_FORALL, variables, body)
    }

    /// `forall (variable : Type[kind]). body`
    pub fn forall_kinded(&self, variable: &str, kind: Quantity, body: Type) -> Type {
        self.quantifier(Head::Forall { kind, explicit: false }, &[variable], body)
    }

    /// `forall @(variable : Type[kind]). body`
    pub fn forall_explicit(&self, variable: &str, kind: Quantity, body: Type) -> Type {
        self.quantifier(Head::Forall { kind, explicit: true }, &[variable], body)
    }
}

/// Terms.
impl Builder<'_> {
    /// Says where `term` stands in your source. Errors in it carry that span.
    ///
    /// It moves `term` itself, so build a term anew for each place where it stands.
    pub fn at(&self, span: impl Into<Span>, term: Term) -> Term {
        let (term, span) = (self.part(term), span.into());
        let syntax = &mut **self.syntax.borrow_mut();
        syntax.terms.set_span(term, span);
        match syntax.terms[term] {
            TermNode::Lambda(binder, _) | TermNode::TypeLambda(binder, _) => {
                syntax.binders.set_span(binder, span)
            }
            TermNode::Let(pattern, ..) => {
                syntax.names[syntax.patterns[pattern]].iter_mut().for_each(|name| name.span = span)
            }
            TermNode::Case(_, arms) => {
                syntax.arms[arms].iter_mut().for_each(|arm| arm.name.span = span)
            }
            _ => {}
        }
        term
    }

    /// `unit`
    pub fn unit(&self) -> Term {
        self.add(TermNode::Constant(Constant::Unit))
    }

    /// `true` or `false`
    pub fn bool(&self, truth: bool) -> Term {
        self.add(TermNode::Constant(Constant::Bool(truth)))
    }

    /// An integer.
    pub fn int(&self, value: impl Into<Int>) -> Term {
        self.add(TermNode::Constant(Constant::Int(self.name(&value.into().to_string()).symbol)))
    }

    /// `inl payload` or `inr payload`
    pub fn inject(&self, side: Side, payload: Term) -> Term {
        self.apply(self.add(TermNode::Constant(Constant::Inject(side))), &[payload])
    }

    /// `absurd evidence`
    pub fn absurd(&self, evidence: Term) -> Term {
        self.apply(self.add(TermNode::Constant(Constant::Absurd)), &[evidence])
    }

    /// `\parameter. body`, or `\(parameter : ty). body`
    pub fn lambda(&self, parameter: &str, ty: Option<Type>, body: Term) -> Term {
        let binder = Binder { name: self.name(parameter).symbol, ty, kind: None };
        let binder = self.syntax.borrow_mut().binders.add(binder, Span::default());
        self.add(TermNode::Lambda(binder, self.part(body)))
    }

    /// `/\variable. body`, or `/\(variable : Type[kind]). body`
    pub fn type_lambda(&self, variable: &str, kind: Option<Quantity>, body: Term) -> Term {
        let binder = Binder { name: self.name(variable).symbol, ty: None, kind };
        let binder = self.syntax.borrow_mut().binders.add(binder, Span::default());
        self.add(TermNode::TypeLambda(binder, self.part(body)))
    }

    /// `function argument1 .. argumentn`
    pub fn apply(&self, function: Term, arguments: &[Term]) -> Term {
        arguments.iter().fold(self.part(function), |function, &argument| {
            let argument = self.part(argument);

            self.at(
                self.span(function).cover(self.span(argument)),
                self.add(TermNode::Apply(function, argument)),
            )
        })
    }

    /// `function @ty`
    pub fn type_apply(&self, function: Term, ty: Type) -> Term {
        self.add(TermNode::TypeApply(self.part(function), ty))
    }

    /// `(term : ty)`
    pub fn annotate(&self, term: Term, ty: Type) -> Term {
        self.add(TermNode::Annotated(self.part(term), ty))
    }

    /// `if condition then yes else no`
    pub fn if_else(&self, condition: Term, yes: Term, no: Term) -> Term {
        self.add(TermNode::If(self.part(condition), self.part(yes), self.part(no)))
    }

    /// `let name = value in body`
    pub fn let_in(&self, name: &str, value: Term, body: Term) -> Term {
        self.link(&[self.name(name)], value, body)
    }

    /// `let unit = value in body`
    pub fn let_unit(&self, value: Term, body: Term) -> Term {
        self.link(&[], value, body)
    }

    /// `let (left, right) = pair in body`
    pub fn let_pair(&self, left: &str, right: &str, pair: Term, body: Term) -> Term {
        self.link(&[self.name(left), self.name(right)], pair, body)
    }

    /// `case scrutinee of inl left.0 -> left.1 | inr right.0 -> right.1 end`
    pub fn case(&self, scrutinee: Term, left: (&str, Term), right: (&str, Term)) -> Term {
        let arm = |side, (name, body)| Arm { side, name: self.name(name), body: self.part(body) };
        let arms = [arm(Side::Left, left), arm(Side::Right, right)];
        let arms = self.syntax.borrow_mut().arms.add(arms);
        self.add(TermNode::Case(self.part(scrutinee), arms))
    }

    fn link(&self, names: &[Name], value: Term, body: Term) -> Term {
        let pattern = self.syntax.borrow_mut().pattern(names, Span::default());
        self.add(TermNode::Let(pattern, self.part(value), self.part(body)))
    }
}
