//! The grammar of types that the calculi share.
//!
//! ```text
//! type    ::= quantifier binder+ "." type | sum ["->" type]
//! sum     ::= product ["+" sum]
//! product ::= tight ["*" product]
//! tight   ::= prefix tight | Con atom* | atom
//! atom    ::= var | Con | "(" type ")"
//! ```

use super::{Head, TypeExpr, TypeNode, TypeSyntax};
use crate::text::{Parsed, Parser, Token};
use crate::tree::List;
use crate::{Name, Span};

/// A parser of types. A calculus supplies its quantifiers and prefix operators.
pub trait TypeParser<'s>: Parser<'s> {
    /// The calculus's type formers.
    type Head: Head;
    /// The former for `+`, where there is one.
    const SUM: Option<Self::Head> = None;

    /// Where the types go.
    fn type_syntax(&mut self) -> &mut TypeSyntax<Self::Head>;

    /// The quantifier that `token` opens.
    fn quantifier(token: Token) -> Option<Self::Head>;

    /// Parses one binder of `quantifier`.
    fn binder(&mut self, quantifier: Self::Head) -> Parsed<(Self::Head, Name)> {
        Ok((quantifier, self.lower()?))
    }

    /// Parses a prefix operator, if one is there.
    fn prefix(&mut self) -> Parsed<Option<Self::Head>> {
        Ok(None)
    }

    /// Parses a type.
    fn ty(&mut self) -> Parsed<TypeExpr<Self::Head>> {
        self.nested(|parser| match Self::quantifier(parser.cursor().token()) {
            Some(quantifier) => quantified(parser, quantifier),
            None => infix(parser, Token::Arrow, Some(Self::Head::ARROW), sum, Self::ty),
        })
    }

    /// Parses two types with `separator` between them.
    fn two_types(&mut self, separator: Token) -> Parsed<[TypeExpr<Self::Head>; 2]> {
        let left = self.ty()?;
        self.cursor().expect(separator)?;
        Ok([left, self.ty()?])
    }

    /// Whether a type atom starts here.
    fn at_type_atom(&mut self) -> bool {
        matches!(self.cursor().token(), Token::Lower | Token::Upper | Token::LeftParen)
    }

    /// Parses a variable, a constructor alone, or a type in parentheses.
    fn type_atom(&mut self) -> Parsed<TypeExpr<Self::Head>> {
        let start = self.cursor().span();
        let node = match self.cursor().token() {
            Token::Lower => TypeNode::Variable(self.lower()?.symbol),
            Token::Upper => TypeNode::Named(self.upper()?, List::EMPTY),
            Token::LeftParen => {
                self.cursor().advance();
                let inner = self.ty()?;
                self.cursor().close(Token::RightParen, start)?;
                return Ok(inner);
            }
            token if Self::quantifier(token).is_some() => {
                let error = self.cursor().unexpected("a type");
                return Err(error.with_help("a quantifier needs parentheses here"));
            }
            _ => return Err(self.cursor().unexpected("a type")),
        };
        Ok(add(self, node, start))
    }
}

type Rule<'s, P> = fn(&mut P) -> Parsed<TypeExpr<<P as TypeParser<'s>>::Head>>;

fn add<'s, P: TypeParser<'s>>(
    parser: &mut P,
    node: TypeNode<P::Head>,
    start: Span,
) -> TypeExpr<P::Head> {
    let span = parser.cursor().since(start);
    parser.type_syntax().nodes.add(node, span)
}

fn quantified<'s, P: TypeParser<'s>>(parser: &mut P, head: P::Head) -> Parsed<TypeExpr<P::Head>> {
    let start = parser.cursor().advance();
    let mut binders = vec![parser.binder(head)?];
    while matches!(parser.cursor().token(), Token::Lower | Token::LeftParen | Token::At) {
        binders.push(parser.binder(head)?);
    }
    parser.cursor().expect(Token::Dot)?;
    let body = parser.ty()?;
    let wrap = |body, (head, name)| add(parser, TypeNode::Quantifier(head, name, body), start);
    Ok(binders.into_iter().rev().fold(body, wrap))
}

fn infix<'s, P: TypeParser<'s>>(
    parser: &mut P,
    sign: Token,
    head: Option<P::Head>,
    left: Rule<'s, P>,
    right: Rule<'s, P>,
) -> Parsed<TypeExpr<P::Head>> {
    let start = parser.cursor().span();
    let left = left(parser)?;
    match head {
        Some(head) if parser.cursor().eat(sign) => {
            let right = right(parser)?;
            Ok(add(parser, TypeNode::Infix(head, left, right), start))
        }
        _ => Ok(left),
    }
}

fn sum<'s, P: TypeParser<'s>>(parser: &mut P) -> Parsed<TypeExpr<P::Head>> {
    infix(parser, Token::Plus, P::SUM, product, |parser| parser.nested(sum))
}

fn product<'s, P: TypeParser<'s>>(parser: &mut P) -> Parsed<TypeExpr<P::Head>> {
    infix(parser, Token::Star, Some(P::Head::PAIR), tight, |parser| parser.nested(product))
}

fn tight<'s, P: TypeParser<'s>>(parser: &mut P) -> Parsed<TypeExpr<P::Head>> {
    let start = parser.cursor().span();
    if let Some(head) = parser.prefix()? {
        let operand = parser.nested(tight)?;
        return Ok(add(parser, TypeNode::Prefix(head, operand), start));
    }
    if !parser.cursor().at(Token::Upper) {
        return parser.type_atom();
    }
    let name = parser.upper()?;
    let mut arguments = Vec::new();
    while parser.at_type_atom() {
        arguments.push(parser.type_atom()?);
    }
    let arguments = parser.type_syntax().lists.add(arguments);
    Ok(add(parser, TypeNode::Named(name, arguments), start))
}
