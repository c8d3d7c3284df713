//! Terms and types, made without text.

use calculi_kernel::text::Operator;
use calculi_kernel::types::TypeBuilder;
use calculi_kernel::{Int, Span, Symbol};

use crate::syntax::{Binding, Pattern, Syntax, Term, TermNode, Terms, Type};
use crate::system_f::PatternNode;

calculi_kernel::builder_basics!(Symbol);

impl Builder<'_> {
    /// `forall variables. body`
    pub fn forall(&self, variables: &[&str], body: Type) -> Type {
        self.quantifier(Symbol::FORALL, variables, body)
    }

    /// Says where `term` stands in your source. Errors in it carry that span.
    ///
    /// It moves `term` itself, so build a term anew for each place where it stands.
    pub fn at(&self, span: impl Into<Span>, term: Term) -> Term {
        let term = self.part(term);
        self.syntax.borrow_mut().terms.set_span(term, span.into());
        term
    }

    /// A data constructor, as a curried function.
    pub fn constructor(&self, name: &str) -> Term {
        self.add(TermNode::Constructor(self.symbol(name)))
    }

    /// `unit`
    pub fn unit(&self) -> Term {
        self.add(TermNode::Unit)
    }

    /// `true` or `false`
    pub fn bool(&self, truth: bool) -> Term {
        self.add(TermNode::Bool(truth))
    }

    /// An integer.
    pub fn int(&self, value: impl Into<Int>) -> Term {
        self.add(TermNode::Int(self.symbol(&value.into().to_string())))
    }

    /// `\parameter. body`, or `\(parameter : ty). body`
    pub fn lambda(&self, parameter: &str, ty: Option<Type>, body: Term) -> Term {
        self.add(TermNode::Lambda(self.symbol(parameter), ty, self.part(body)))
    }

    /// `function argument1 .. argumentn`
    pub fn apply(&self, function: Term, arguments: &[Term]) -> Term {
        arguments.iter().fold(self.part(function), |function, &argument| {
            let argument = self.part(argument);
            let whole = self.span(function).cover(self.span(argument));
            self.at(whole, self.add(TermNode::Apply(function, argument)))
        })
    }

    /// `name = body`, or `name : signature = body`, for a `let` or a recursive group.
    pub fn binding(&self, name: &str, signature: Option<Type>, body: Term) -> Binding {
        let (mut name, body) = (self.name(name), self.part(body));
        name.span = self.span(body);
        Binding { name, signature, body }
    }

    /// `let name = value in body`
    pub fn let_in(&self, name: &str, value: Term, body: Term) -> Term {
        self.let_binding(self.binding(name, None, value), body)
    }

    /// `let binding in body`
    pub fn let_binding(&self, binding: Binding, body: Term) -> Term {
        self.add(TermNode::Let(self.group(&[binding]), self.part(body)))
    }

    /// `let rec binding1 and .. bindingn in body`
    pub fn let_rec(&self, bindings: &[Binding], body: Term) -> Term {
        self.add(TermNode::LetRec(self.group(bindings), self.part(body)))
    }

    /// `let (left, right) = pair in body`
    pub fn let_pair(&self, left: &str, right: &str, pair: Term, body: Term) -> Term {
        let pattern = self.pair_pattern(self.name_pattern(left), self.name_pattern(right));
        self.add(TermNode::LetPair(pattern, self.part(pair), self.part(body)))
    }

    /// `if condition then yes else no`
    pub fn if_else(&self, condition: Term, yes: Term, no: Term) -> Term {
        self.add(TermNode::If(self.part(condition), self.part(yes), self.part(no)))
    }

    /// `left operator right`. Built terms may also divide, which the text language cannot.
    pub fn binary(&self, left: Term, operator: Operator, right: Term) -> Term {
        self.add(TermNode::Binary(operator, self.part(left), self.part(right)))
    }

    /// `(term : ty)`
    pub fn annotate(&self, term: Term, ty: Type) -> Term {
        self.add(TermNode::Annotated(self.part(term), ty))
    }

    /// `case scrutinee of pattern -> body | .. end`
    pub fn case(&self, scrutinee: Term, arms: &[(Pattern, Term)]) -> Term {
        if !arms.iter().all(|&(pattern, _)| self.syntax.borrow().patterns.contains(pattern)) {
            return self.add(TermNode::Foreign);
        }
        let arms: Vec<_> = arms.iter().map(|&(pattern, body)| (pattern, self.part(body))).collect();
        let arms = self.syntax.borrow_mut().arms.add(arms);
        self.add(TermNode::Case(self.part(scrutinee), arms))
    }

    /// Says where `pattern` stands in your source.
    pub fn pattern_at(&self, span: impl Into<Span>, pattern: Pattern) -> Pattern {
        let pattern = self.subpattern(pattern);
        self.syntax.borrow_mut().patterns.set_span(pattern, span.into());
        pattern
    }

    /// A pattern that binds `name`, or the wildcard for `_`.
    pub fn name_pattern(&self, name: &str) -> Pattern {
        self.add_pattern(PatternNode::named(self.symbol(name)))
    }

    /// The pattern `unit`.
    pub fn unit_pattern(&self) -> Pattern {
        self.add_pattern(PatternNode::Unit)
    }

    /// The pattern `true` or `false`.
    pub fn bool_pattern(&self, truth: bool) -> Pattern {
        self.add_pattern(PatternNode::Bool(truth))
    }

    /// An integer pattern.
    pub fn int_pattern(&self, value: i64) -> Pattern {
        self.add_pattern(PatternNode::Int(self.symbol(&value.to_string())))
    }

    /// The pattern `(left, right)`.
    pub fn pair_pattern(&self, left: Pattern, right: Pattern) -> Pattern {
        self.add_pattern(PatternNode::Pair(self.subpattern(left), self.subpattern(right)))
    }

    /// The pattern `Name field1 .. fieldn`.
    pub fn constructor_pattern(&self, name: &str, fields: &[Pattern]) -> Pattern {
        let fields = fields.iter().map(|&field| self.subpattern(field)).collect();
        self.add_pattern(PatternNode::Constructor(self.symbol(name), fields))
    }

    fn add_pattern(&self, node: PatternNode) -> Pattern {
        self.syntax.borrow_mut().patterns.add(node, Span::default())
    }

    fn group(&self, bindings: &[Binding]) -> calculi_kernel::tree::List<Binding> {
        let own = |binding: &Binding| Binding { body: self.part(binding.body), ..*binding };
        let bindings: Vec<Binding> = bindings.iter().map(own).collect();
        self.syntax.borrow_mut().bindings.add(bindings)
    }

    /// No constructor is called `->`, so a pattern from elsewhere is reported as unbound.
    fn subpattern(&self, pattern: Pattern) -> Pattern {
        self.syntax
            .borrow_mut()
            .patterns
            .own(pattern, PatternNode::Constructor(Symbol::ARROW, Vec::new()))
    }
}
