//! Terms and types, made without text.

use std::cell::RefCell;

use calculi_kernel::text::Operator;
use calculi_kernel::{Int, Interner, Name, Span, Symbol};

use crate::syntax::{
    self, ArgumentForm, Binding, NamedType, PredicateArgument, Prefix, Syntax, Term, TermNode,
    Type, TypeNode,
};
use crate::types::Class;

/// `Constructor variables -> body`
pub type Arm<'a> = (&'a str, &'a [&'a str], Term);

/// The quantifiers of a scheme, or the parameters of a type.
#[derive(Clone, Copy, Debug, Default)]
pub struct Parameters<'p> {
    types: &'p [&'p str],
    predicates: &'p [(&'p str, Type)],
    classes: &'p [(Class, &'p str)],
}

impl<'p> Parameters<'p> {
    /// These type variables.
    pub fn types(types: &'p [&'p str]) -> Self {
        Self { types, ..Self::default() }
    }

    /// With these predicate variables, each of a type `sort -> .. -> Bool`.
    pub fn predicates(self, predicates: &'p [(&'p str, Type)]) -> Self {
        Self { predicates, ..self }
    }

    /// With these classes. Only a scheme has any.
    pub fn classes(self, classes: &'p [(Class, &'p str)]) -> Self {
        Self { classes, ..self }
    }
}

/// Builds terms and types for a [`Checker`](crate::Checker). Its methods take `&self`, so calls can
/// be nested. Any string may be a name. Predicates are terms too.
#[derive(Debug)]
pub struct Builder<'c> {
    names: RefCell<&'c mut Interner>,
    syntax: RefCell<&'c mut Syntax>,
}

impl<'c> Builder<'c> {
    pub(crate) fn new(names: &'c mut Interner, syntax: &'c mut Syntax) -> Self {
        Self { names: RefCell::new(names), syntax: RefCell::new(syntax) }
    }

    fn symbol(&self, text: &str) -> Symbol {
        self.names.borrow_mut().intern(text)
    }

    pub(crate) fn name(&self, text: &str) -> Name {
        Name { symbol: self.symbol(text), span: Span::default() }
    }

    fn all_names(&self, texts: &[&str]) -> Vec<Name> {
        texts.iter().map(|text| self.name(text)).collect()
    }

    pub(crate) fn prefix(
        &self,
        Parameters { types, predicates, classes }: Parameters<'_>,
    ) -> Prefix {
        Prefix {
            types: self.all_names(types),
            predicates: predicates.iter().map(|&(name, ty)| (self.name(name), ty)).collect(),
            classes: classes.iter().map(|&(class, name)| (class, self.name(name))).collect(),
        }
    }

    pub(crate) fn arms(&self, arms: &[Arm<'_>]) -> Vec<syntax::Arm> {
        arms.iter()
            .map(|&(name, variables, body)| syntax::Arm {
                constructor: self.name(name),
                variables: self.all_names(variables),
                body: self.part(body),
            })
            .collect()
    }

    fn ty(&self, node: TypeNode) -> Type {
        self.syntax.borrow_mut().types.add(node, Span::default())
    }

    fn term(&self, node: TermNode) -> Term {
        self.syntax.borrow_mut().terms.add(node, Span::default())
    }

    fn part(&self, term: Term) -> Term {
        self.syntax.borrow_mut().terms.own(term, TermNode::Foreign)
    }

    fn type_part(&self, ty: Type) -> Type {
        self.syntax.borrow_mut().types.own(ty, TypeNode::Foreign)
    }
}

/// Types.
impl Builder<'_> {
    /// Says where `ty` stands in your source. Errors in it carry that span.
    pub fn type_at(&self, span: impl Into<Span>, ty: Type) -> Type {
        let (ty, span) = (self.type_part(ty), span.into());
        let types = &mut self.syntax.borrow_mut().types;
        types.set_span(ty, span);
        match &mut types[ty] {
            TypeNode::Variable(name, _) => name.span = span,
            TypeNode::Named(named) => named.name.span = span,
            _ => {}
        }
        ty
    }

    /// A type variable.
    pub fn type_var(&self, name: &str) -> Type {
        self.ty(TypeNode::Variable(self.name(name), None))
    }

    /// `a<predicate>`
    pub fn type_var_with(&self, name: &str, predicate: PredicateArgument) -> Type {
        self.ty(TypeNode::Variable(self.name(name), Some(Box::new(predicate))))
    }

    /// `name arguments`
    pub fn con(&self, name: &str, arguments: &[Type]) -> Type {
        self.con_with(name, Vec::new(), &[], arguments)
    }

    /// `name<predicates>[values] arguments`. With no predicates, each is `true`.
    pub fn con_with(
        &self,
        name: &str,
        predicates: Vec<PredicateArgument>,
        values: &[Term],
        arguments: &[Type],
    ) -> Type {
        self.ty(TypeNode::Named(Box::new(NamedType {
            name: self.name(name),
            predicates: (!predicates.is_empty()).then_some(predicates),
            values: values.iter().map(|&value| self.part(value)).collect(),
            arguments: arguments.iter().map(|&argument| self.type_part(argument)).collect(),
        })))
    }

    /// `{value : base | predicate}`
    pub fn refined(&self, value: &str, base: Type, predicate: Term) -> Type {
        self.ty(TypeNode::Refined(
            self.symbol(value),
            self.type_part(base),
            Some(self.part(predicate)),
        ))
    }

    /// `{v : base | ?}`
    pub fn hole(&self, base: Type) -> Type {
        self.ty(TypeNode::Refined(self.symbol("v"), self.type_part(base), None))
    }

    /// `parameter -> result`
    pub fn arrow(&self, parameter: Type, result: Type) -> Type {
        self.ty(TypeNode::Function(None, self.type_part(parameter), self.type_part(result)))
    }

    /// `binder : parameter -> result`
    pub fn dependent(&self, binder: &str, parameter: Type, result: Type) -> Type {
        self.ty(TypeNode::Function(
            Some(self.symbol(binder)),
            self.type_part(parameter),
            self.type_part(result),
        ))
    }

    /// `forall types. forall <predicates>. classes => body`
    pub fn forall(&self, quantifiers: Parameters<'_>, body: Type) -> Type {
        self.ty(TypeNode::Forall(Box::new(self.prefix(quantifiers)), self.type_part(body)))
    }

    /// The predicate argument `(\values. body)`.
    pub fn predicate(&self, values: &[&str], body: Term) -> PredicateArgument {
        PredicateArgument {
            form: ArgumentForm::Lambda(self.all_names(values), self.part(body)),
            span: Span::default(),
        }
    }

    /// The predicate argument `name arguments`, which takes its other arguments from where it stands.
    pub fn predicate_var(&self, name: &str, arguments: &[Term]) -> PredicateArgument {
        let arguments = arguments.iter().map(|&argument| self.part(argument)).collect();
        PredicateArgument {
            form: ArgumentForm::Partial(self.name(name), arguments),
            span: Span::default(),
        }
    }

    /// The predicate argument `?`.
    pub fn predicate_hole(&self) -> PredicateArgument {
        PredicateArgument { form: ArgumentForm::Hole, span: Span::default() }
    }
}

/// Terms.
impl Builder<'_> {
    /// Says where `term` stands in your source. Errors in it carry that span.
    ///
    /// It moves `term` itself, so build a term anew for each place where it stands.
    pub fn at(&self, span: impl Into<Span>, term: Term) -> Term {
        let term = self.part(term);
        self.syntax.borrow_mut().terms.set_span(term, span.into());
        term
    }

    /// A variable. In a predicate it may also be a measure or a predicate variable.
    pub fn var(&self, name: &str) -> Term {
        self.term(TermNode::Variable(self.symbol(name)))
    }

    /// A data constructor.
    pub fn constructor(&self, name: &str) -> Term {
        self.term(TermNode::Constructor(self.symbol(name)))
    }

    /// `name [types]`
    pub fn instance(&self, name: &str, types: &[Type]) -> Term {
        self.term(TermNode::Instance(self.var(name), types.into(), 0))
    }

    /// An integer.
    pub fn int(&self, value: impl Into<Int>) -> Term {
        self.term(TermNode::Int(self.symbol(&value.into().to_string())))
    }

    /// `true` or `false`
    pub fn bool(&self, value: bool) -> Term {
        self.term(TermNode::Bool(value))
    }

    /// `unit`
    pub fn unit(&self) -> Term {
        self.term(TermNode::Unit)
    }

    /// `\parameter. body`, or `\(parameter : ty). body`
    pub fn lambda(&self, parameter: &str, ty: Option<Type>, body: Term) -> Term {
        self.term(TermNode::Lambda(self.name(parameter), ty, self.part(body)))
    }

    /// `function arguments`
    pub fn apply(&self, function: Term, arguments: &[Term]) -> Term {
        arguments.iter().fold(self.part(function), |function, &argument| {
            let argument = self.part(argument);
            let span = |term| self.syntax.borrow().terms.span(term);
            let whole = span(function).cover(span(argument));
            self.at(whole, self.term(TermNode::Apply(function, argument)))
        })
    }

    /// `let name = value in body`
    pub fn let_in(&self, name: &str, value: Term, body: Term) -> Term {
        self.let_typed(name, None, value, body)
    }

    /// `let name : signature = value in body`
    pub fn let_typed(&self, name: &str, signature: Option<Type>, value: Term, body: Term) -> Term {
        self.binding(
            Binding {
                name: self.name(name),
                recursive: false,
                signature,
                aliases: None,
                value: self.part(value),
            },
            body,
        )
    }

    /// `let rec name : signature = value in body`
    pub fn let_rec(&self, name: &str, signature: Option<Type>, value: Term, body: Term) -> Term {
        self.binding(
            Binding {
                name: self.name(name),
                recursive: true,
                signature,
                aliases: None,
                value: self.part(value),
            },
            body,
        )
    }

    fn binding(&self, binding: Binding, body: Term) -> Term {
        let binding = self.syntax.borrow_mut().bindings.add(binding, Span::default());
        self.term(TermNode::Let(binding, self.part(body)))
    }

    /// `if condition then yes else no`
    pub fn if_else(&self, condition: Term, yes: Term, no: Term) -> Term {
        self.term(TermNode::If(self.part(condition), self.part(yes), self.part(no)))
    }

    /// `left operator right`
    pub fn binary(&self, left: Term, operator: Operator, right: Term) -> Term {
        self.term(TermNode::Binary(operator, self.part(left), self.part(right)))
    }

    /// `not operand`
    pub fn not(&self, operand: Term) -> Term {
        self.term(TermNode::Not(self.part(operand)))
    }

    /// `premise => conclusion`, in a predicate.
    pub fn implies(&self, premise: Term, conclusion: Term) -> Term {
        self.term(TermNode::Implies(self.part(premise), self.part(conclusion)))
    }

    /// `left <=> right`, in a predicate.
    pub fn iff(&self, left: Term, right: Term) -> Term {
        self.term(TermNode::Iff(self.part(left), self.part(right)))
    }

    /// `(term : ty)`
    pub fn annotate(&self, term: Term, ty: Type) -> Term {
        self.term(TermNode::Annotated(self.part(term), ty))
    }

    /// `case scrutinee of arms end`
    pub fn case(&self, scrutinee: Term, arms: &[Arm<'_>]) -> Term {
        self.term(TermNode::Case(self.part(scrutinee), self.arms(arms).into()))
    }
}
