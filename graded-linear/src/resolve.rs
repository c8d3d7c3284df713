//! Resolves names, checks written types, and decides which terms are values, all before typing.
//!
//! Each binder gets a number of its own. So an argument keeps the scope in which it was written,
//! however far inside the function it is typed.

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::tree::{Id, List, Tree};
use calculi_kernel::types::{Ty, TypeNode};
use calculi_kernel::{GlobalId, Meter, Metered, Name, Namespace, Span, Symbol};

use crate::Quantity;
use crate::error::{Failure, Judged, TypeError};
use crate::syntax::{self, Constant, Side, Syntax, Term, TermNode, Type};
use crate::types::{Environment, Head};

pub(crate) type NodeId = Id<Node>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) form: Form,
    pub(crate) source: Term,
    /// Whether evaluating it does nothing.
    pub(crate) is_value: bool,
}

/// A type in a term has a loose variable for each type variable that the terms around it bind.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    Local(u32),
    Global(GlobalId),
    Constant(Constant),
    Lambda(u32, Option<Ty>, NodeId),
    TypeLambda(Symbol, Option<Quantity>, NodeId),
    Apply(NodeId, NodeId),
    TypeApply(NodeId, Ty),
    Pair(NodeId, NodeId),
    /// By its index in `Resolved::signatures`.
    Annotated(NodeId, u32),
    If(NodeId, NodeId, NodeId),
    /// By its index in `Resolved::chains`.
    Lets(u32, NodeId),
    /// By its index in `Resolved::cases`.
    Case(NodeId, u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pattern {
    Unit,
    Name(u32),
    /// The first of two variables in a row.
    Pair(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) pattern: Pattern,
    pub(crate) value: NodeId,
    pub(crate) source: Term,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arm {
    pub(crate) side: Side,
    pub(crate) variable: u32,
    pub(crate) body: NodeId,
}

/// A type, and the names of its leading implicit binders, which are in scope in its term.
#[derive(Debug)]
pub(crate) struct Signature {
    pub(crate) ty: Ty,
    pub(crate) names: Vec<Symbol>,
}

/// One item, resolved. Its memory is reused.
#[derive(Debug, Default)]
pub(crate) struct Resolved {
    pub(crate) nodes: Tree<Node>,
    pub(crate) variables: Vec<Name>,
    pub(crate) signatures: Vec<Signature>,
    pub(crate) chains: Vec<Vec<Link>>,
    /// In the order written.
    pub(crate) cases: Vec<[Arm; 2]>,
    terms_in_scope: Context<u32>,
    types_in_scope: Context<()>,
}

pub(crate) struct Resolver<'r> {
    env: &'r mut Environment,
    syntax: &'r Syntax,
    meter: &'r mut Meter,
    out: &'r mut Resolved,
}

calculi_kernel::metered!(Resolver<'_>);

/// `Type[0]` is no kind: nothing could be done with a value of it.
pub(crate) fn kind(kind: Quantity, at: Span) -> Judged<Quantity> {
    if kind == Quantity::Zero {
        return Err(Failure::ill_formed_with(
            at,
            "`Type[0]` is no kind",
            "the kinds are `1`, `?`, `+` and `*`",
        ));
    }
    Ok(kind)
}

impl<'r> Resolver<'r> {
    pub(crate) fn new(
        env: &'r mut Environment,
        syntax: &'r Syntax,
        meter: &'r mut Meter,
        out: &'r mut Resolved,
    ) -> Self {
        out.nodes.clear();
        out.variables.clear();
        out.signatures.clear();
        out.chains.clear();
        out.cases.clear();
        out.terms_in_scope.cut(Marker::START);
        out.types_in_scope.cut(Marker::START);
        Self { env, syntax, meter, out }
    }

    pub(crate) fn ty(&mut self, written: Type) -> Judged<Ty> {
        let syntax = &self.syntax.types;
        self.nested(|this| match syntax.node(written) {
            TypeNode::Variable(symbol) => {
                this.type_variable(Name { symbol, span: syntax.span(written) })
            }
            TypeNode::Named(name, arguments) => {
                this.env.constructors.apply(name, arguments.len(), &this.env.names)?;
                this.former(Head::Named(name.symbol), &syntax.lists[arguments])
            }
            TypeNode::Prefix(head, contents) => this.former(head, &[contents]),
            TypeNode::Infix(head, left, right) => this.former(head, &[left, right]),
            TypeNode::Quantifier(head, name, body) => {
                if let Head::Forall { kind: written, .. } = head {
                    kind(written, name.span)?;
                }
                let body = this.under_types(&[name.symbol], |this| this.ty(body))?;
                Ok(this.env.types.bind(head, 1, body))
            }
            TypeNode::Known(ty) if this.env.types.contains_closed(ty) => Ok(ty),
            TypeNode::Known(_) | TypeNode::Foreign => Err(Failure::foreign()),
        })
    }

    fn type_variable(&mut self, name: Name) -> Judged<Ty> {
        let scope = &self.out.types_in_scope;
        match scope.find(name.symbol) {
            Some(place) => Ok(self.env.types.bound((scope.depth() - 1 - place.depth()) as u32)),
            None => {
                Err(Failure::unbound(Namespace::TypeVariable, name, &self.env.names, scope.keys()))
            }
        }
    }

    fn former(&mut self, head: Head, parts: &[Type]) -> Judged<Ty> {
        let parts: Vec<Ty> = parts.iter().map(|&part| self.ty(part)).collect::<Judged<_>>()?;
        Ok(self.env.types.con(head, &parts))
    }

    /// Runs `resolve` with these type variables in scope.
    pub(crate) fn under_types<T>(
        &mut self,
        names: &[Symbol],
        resolve: impl FnOnce(&mut Self) -> Judged<T>,
    ) -> Judged<T> {
        let outside = self.out.types_in_scope.marker();
        for &name in names {
            self.out.types_in_scope.bind(name, ());
        }
        let resolved = resolve(self)?;
        self.out.types_in_scope.cut(outside);
        Ok(resolved)
    }

    /// A term under a signature, and the signature's index.
    pub(crate) fn annotated(&mut self, term: Term, written: Type) -> Judged<(NodeId, u32)> {
        let ty = self.ty(written)?;
        let (mut names, mut rest) = (Vec::new(), written);
        loop {
            rest = match self.syntax.types.node(rest) {
                TypeNode::Quantifier(Head::Forall { explicit: false, .. }, name, body) => {
                    names.push(name.symbol);
                    body
                }
                // `![1] A` is `A`.
                TypeNode::Prefix(Head::Boxed(Quantity::One), contents) => contents,
                _ => break,
            };
        }
        let node = self.under_types(&names, |this| this.term(term))?;
        self.out.signatures.push(Signature { ty, names });
        Ok((node, self.out.signatures.len() as u32 - 1))
    }

    pub(crate) fn term(&mut self, source: Term) -> Judged<NodeId> {
        if !self.syntax.terms.contains(source) {
            return Err(Failure::foreign());
        }
        let (span, outside) = (self.syntax.terms.span(source), self.out.terms_in_scope.marker());
        let form =
            self.nested(|this| this.form(source, span)).map_err(|failure| failure.or_at(span))?;
        self.out.terms_in_scope.cut(outside);
        self.meter.hold(self.out.nodes.node_count())?;
        let is_value = self.is_value(form);
        Ok(self.out.nodes.add(Node { form, source, is_value }, span))
    }

    #[inline]
    fn form(&mut self, term: Term, span: Span) -> Judged<Form> {
        let syntax = self.syntax;
        Ok(match syntax.terms[term] {
            TermNode::Variable(symbol) => match self.out.terms_in_scope.get(symbol) {
                Some(&variable) => Form::Local(variable),
                None => {
                    let locals = self.out.terms_in_scope.keys();
                    Form::Global(
                        self.env.globals.lookup(Name { symbol, span }, &self.env.names, locals)?.0,
                    )
                }
            },
            TermNode::Constant(constant) => Form::Constant(constant),
            TermNode::Lambda(binder, body) => {
                let ty = syntax.binders[binder].ty.map(|ty| self.ty(ty)).transpose()?;
                let variable = self.bind(Name {
                    symbol: syntax.binders[binder].name,
                    span: syntax.binders.span(binder),
                });
                Form::Lambda(variable, ty, self.term(body)?)
            }
            TermNode::TypeLambda(binder, body) => {
                let (name, written) = (syntax.binders[binder].name, syntax.binders[binder].kind);
                let written = written
                    .map(|written| kind(written, syntax.binders.span(binder)))
                    .transpose()?;
                Form::TypeLambda(name, written, self.under_types(&[name], |this| this.term(body))?)
            }
            TermNode::Apply(function, argument) => {
                Form::Apply(self.term(function)?, self.term(argument)?)
            }
            TermNode::TypeApply(function, ty) => {
                Form::TypeApply(self.term(function)?, self.ty(ty)?)
            }
            TermNode::Pair(left, right) => Form::Pair(self.term(left)?, self.term(right)?),
            TermNode::Annotated(inner, ty) => {
                self.annotated(inner, ty).map(|(node, ty)| Form::Annotated(node, ty))?
            }
            TermNode::If(condition, yes, no) => {
                Form::If(self.term(condition)?, self.term(yes)?, self.term(no)?)
            }
            TermNode::Let(..) => self.lets(term)?,
            TermNode::Case(scrutinee, arms) => self.case(scrutinee, arms, span)?,
            TermNode::Foreign => return Err(Failure::foreign()),
        })
    }

    #[inline]
    fn is_value(&self, form: Form) -> bool {
        let nodes = &self.out.nodes;
        match form {
            Form::Local(_) | Form::Constant(_) | Form::Lambda(..) => true,
            Form::Global(id) => self.env.declared(id).is_some_and(|declared| declared.is_value),
            Form::TypeLambda(_, _, inner)
            | Form::TypeApply(inner, _)
            | Form::Annotated(inner, _) => nodes[inner].is_value,
            Form::Pair(left, right) => nodes[left].is_value && nodes[right].is_value,
            Form::Apply(function, argument) => {
                matches!(nodes[function].form, Form::Constant(Constant::Inject(_)))
                    && nodes[argument].is_value
            }
            Form::If(..) | Form::Lets(..) | Form::Case(..) => false,
        }
    }

    #[inline]
    fn bind(&mut self, name: Name) -> u32 {
        let variable = self.out.variables.len() as u32;
        self.out.variables.push(name);
        self.out.terms_in_scope.bind(name.symbol, variable);
        variable
    }

    fn lets(&mut self, mut source: Term) -> Judged<Form> {
        let syntax = self.syntax;
        let mut chain = Vec::new();
        while let TermNode::Let(pattern, value, body) = syntax.terms[source] {
            let value = self.term(value)?;
            let pattern = match syntax.names[syntax.patterns[pattern]] {
                [only] => Pattern::Name(self.bind(only)),
                [left, right] => {
                    Failure::distinct(Namespace::Variable, [left, right], &self.env.names)?;
                    Pattern::Pair([left, right].map(|name| self.bind(name))[0])
                }
                _ => Pattern::Unit,
            };
            chain.push(Link { pattern, value, source });
            source = body;
        }
        let body = self.term(source)?;
        self.out.chains.push(chain);
        Ok(Form::Lets(self.out.chains.len() as u32 - 1, body))
    }

    fn case(&mut self, scrutinee: Term, arms: List<syntax::Arm>, at: Span) -> Judged<Form> {
        let scrutinee = self.term(scrutinee)?;
        let arms = match self.syntax.arms[arms] {
            [first, second] if first.side != second.side => [self.arm(first)?, self.arm(second)?],
            [first, second, ref rest @ ..] => {
                let repeat = rest.first().filter(|_| first.side != second.side).unwrap_or(&second);
                let reason = format!("this `case` has two arms for `{}`", repeat.side.keyword());
                return Err(Failure::ill_formed(repeat.name.span, reason));
            }
            ref few => {
                let missing = few.first().map_or(Side::Left, |only| only.side.other());
                return Err(Failure::typing(at, TypeError::NonExhaustive { missing }));
            }
        };
        self.out.cases.push(arms);
        Ok(Form::Case(scrutinee, self.out.cases.len() as u32 - 1))
    }

    fn arm(&mut self, arm: syntax::Arm) -> Judged<Arm> {
        let outside = self.out.terms_in_scope.marker();
        let resolved =
            Arm { side: arm.side, variable: self.bind(arm.name), body: self.term(arm.body)? };
        self.out.terms_in_scope.cut(outside);
        Ok(resolved)
    }
}
