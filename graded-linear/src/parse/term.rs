//! Terms.

use calculi_kernel::text::{Parsed, Parser as _, Token};
use calculi_kernel::types::TypeParser;
use calculi_kernel::{Metered, Span};

use super::Parser;
use crate::syntax::{Arm, Binder, Constant, Side, Term, TermNode};

impl Parser<'_, '_> {
    pub(crate) fn term(&mut self) -> Parsed<Term> {
        self.nested(|parser| {
            let start = parser.cursor.span();
            match parser.cursor.token() {
                Token::Let => parser.lets(),
                Token::If => {
                    let (condition, yes, no) = parser.if_then_else(Self::term)?;
                    Ok(parser.add(TermNode::If(condition, yes, no), start))
                }
                _ if parser.cursor.eat(Token::Lambda) => parser.parameters(start),
                _ if parser.cursor.eat(Token::BigLambda) => parser.type_parameters(start),
                _ => parser.application(),
            }
        })
    }

    #[inline]
    fn add(&mut self, node: TermNode, start: Span) -> Term {
        self.syntax.terms.add(node, self.cursor.since(start))
    }

    fn parameters(&mut self, start: Span) -> Parsed<Term> {
        let (name, ty) = self.parameter(Self::ty)?;
        let binder =
            self.syntax.binders.add(Binder { name: name.symbol, ty, kind: None }, name.span);
        let body = self.rest_of_lambda(Self::parameters, Self::term)?;
        Ok(self.add(TermNode::Lambda(binder, body), start))
    }

    fn type_parameters(&mut self, start: Span) -> Parsed<Term> {
        let (name, kind) = self.parameter(Self::kind)?;
        let binder =
            self.syntax.binders.add(Binder { name: name.symbol, ty: None, kind }, name.span);
        let body = self.rest_of_lambda(Self::type_parameters, Self::term)?;
        Ok(self.add(TermNode::TypeLambda(binder, body), start))
    }

    fn lets(&mut self) -> Parsed<Term> {
        self.let_chain(Self::term, |node| match node {
            TermNode::Let(_, _, link) => Some(link),
            _ => None,
        })
    }

    pub(super) fn one_let(&mut self, previous: Option<Term>) -> Parsed<Term> {
        let (start, left_side) = (self.cursor.advance(), self.cursor.span());
        let names: &[_] = match self.cursor.token() {
            Token::LeftParen => &self.two_names()?,
            _ if self.cursor.eat(Token::Unit) => &[],
            _ => &[self.lower()?],
        };
        let pattern = self.syntax.pattern(names, self.cursor.since(left_side));
        if self.cursor.at(Token::Colon) {
            return Err(self
                .cursor
                .unexpected("`=`")
                .with_help("annotate the right side: `let x = (e : A)`"));
        }
        self.cursor.expect_definition()?;
        let value = self.term()?;
        self.cursor.close(Token::In, start)?;
        Ok(self.add(
            TermNode::Let(pattern, value, previous.unwrap_or(self.syntax.terms.next_id())),
            start,
        ))
    }

    #[inline]
    fn application(&mut self) -> Parsed<Term> {
        use Token::{
            Absurd, At, BigLambda, Case, False, If, Inl, Inr, Lambda, LeftParen, Lower, Number,
            True, Unit,
        };
        let start = self.cursor.span();
        let mut function = self.atom()?;
        loop {
            let node = match self.cursor.token() {
                Lower | Number | Unit | True | False | Inl | Inr | Absurd | LeftParen | Case => {
                    TermNode::Apply(function, self.atom()?)
                }
                At => {
                    self.cursor.advance();
                    TermNode::TypeApply(function, self.type_atom()?)
                }
                Lambda | BigLambda | If => return Err(self.cursor.bare_argument()),
                _ => return Ok(function),
            };
            function = self.add(node, start);
        }
    }

    #[inline]
    fn atom(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let node = match self.cursor.token() {
            Token::Lower => TermNode::Variable(self.lower()?.symbol),
            Token::LeftParen => {
                return self.pair_or_annotation(Self::term, Self::ty, |parser, first, rest| {
                    parser.add(
                        rest.map_or_else(
                            |ty| TermNode::Annotated(first, ty),
                            |second| TermNode::Pair(first, second),
                        ),
                        start,
                    )
                });
            }
            Token::Case => self.case()?,
            _ => TermNode::Constant(self.constant()?),
        };
        Ok(self.add(node, start))
    }

    fn constant(&mut self) -> Parsed<Constant> {
        let constant = match self.cursor.token() {
            Token::Number => return Ok(Constant::Int(self.number()?)),
            Token::Inl | Token::Inr => return Ok(Constant::Inject(self.side()?)),
            Token::Unit => Constant::Unit,
            Token::True => Constant::Bool(true),
            Token::False => Constant::Bool(false),
            Token::Absurd => Constant::Absurd,
            _ => return Err(self.cursor.unexpected("a term")),
        };
        self.cursor.advance();
        Ok(constant)
    }

    fn side(&mut self) -> Parsed<Side> {
        match self.cursor.token() {
            _ if self.cursor.eat(Token::Inl) => Ok(Side::Left),
            _ if self.cursor.eat(Token::Inr) => Ok(Side::Right),
            _ => Err(self.cursor.unexpected("`inl` or `inr`")),
        }
    }

    fn case(&mut self) -> Parsed<TermNode> {
        let (scrutinee, arms) = self.case_of(Self::term, |parser| {
            let (side, name) = (parser.side()?, parser.lower()?);
            parser.cursor.expect(Token::Arrow)?;
            Ok(Arm { side, name, body: parser.term()? })
        })?;
        Ok(TermNode::Case(scrutinee, self.syntax.arms.add(arms)))
    }
}
