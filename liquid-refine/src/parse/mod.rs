//! From text to items.

mod term;
mod types;

use calculi_kernel::Name;
use calculi_kernel::text::{Dialect, Parsed, Parser as _, Token};

use crate::syntax::{Item, Prefix, Syntax, Term, TermNode, Type, Variant};

pub(crate) const DIALECT: Dialect = Dialect::new(
    &[Token::Measure, Token::Qualif, Token::Not],
    &["#infer", "#template", "#sub", "#eval"],
);

calculi_kernel::parser_basics!(
    /// Whether `=>` and `<=>` are allowed here.
    in_predicate: bool
);

impl Parser<'_, '_> {
    pub(crate) fn item(&mut self) -> Parsed<Item> {
        if self.cursor.eat(Token::Def) {
            let recursive = self.cursor.eat(Token::Rec);
            let (name, signature) = self.header()?;
            self.right_side(name, recursive, signature).map(Item::Def)
        } else if self.cursor.eat(Token::Val) {
            self.assumption()
        } else if self.cursor.eat(Token::Type) {
            self.type_declaration()
        } else if self.cursor.eat(Token::Data) {
            self.data().inspect_err(|_| {
                let skipped = self.skip_constructors();
                self.introduced.extend(skipped.into_iter().map(Introduced::Constructor));
            })
        } else if self.cursor.eat(Token::Measure) {
            self.measure()
        } else if self.cursor.eat(Token::Qualif) {
            self.qualifier()
        } else {
            self.directive()
        }
    }

    fn directive(&mut self) -> Parsed<Item> {
        Ok(match self.cursor.directive()? {
            "#infer" => Item::Infer(self.term()?),
            "#template" => Item::Template(self.term()?),
            "#eval" => Item::Eval(self.term()?),
            _ => {
                let sub = self.ty()?;
                self.cursor.expect(Token::Subtype)?;
                Item::Sub(sub, self.ty()?)
            }
        })
    }

    fn type_declaration(&mut self) -> Parsed<Item> {
        let name = self.type_name()?;
        let predicates = self.bracketed(Token::Less, Token::Greater, Self::declaration)?;
        let values = if predicates.is_none() {
            self.bracketed(Token::LeftBracket, Token::RightBracket, Self::declaration)?
        } else {
            None
        };
        let is_abstract = predicates.is_some();
        let parameters = Prefix {
            types: self.lowers()?,
            predicates: predicates.unwrap_or_default(),
            classes: Vec::new(),
        };
        if is_abstract || values.is_none() && !self.cursor.at(Token::Equals) {
            return Ok(Item::Abstract(name, parameters));
        }
        self.cursor.expect(Token::Equals)?;
        Ok(Item::Alias(name, values.unwrap_or_default(), parameters, self.ty()?))
    }

    fn data(&mut self) -> Parsed<Item> {
        let name = self.type_name()?;
        let predicates =
            self.bracketed(Token::Less, Token::Greater, Self::declaration)?.unwrap_or_default();
        let parameters = Prefix { types: self.lowers()?, predicates, classes: Vec::new() };
        self.cursor.expect(Token::Equals)?;
        self.cursor.eat(Token::Bar);
        let variants = self.separated(Token::Bar, Self::variant)?;
        self.cursor.end_item()?;
        Ok(Item::Data(name, parameters, variants))
    }

    fn variant(&mut self) -> Parsed<Variant> {
        let name = self.upper()?;
        self.introduced.push(Introduced::Constructor(name.symbol));
        let mut fields = Vec::new();
        while self.at_type_atom() {
            let is_named = self.cursor.at(Token::LeftParen)
                && self.cursor.lookahead().take(2).eq([Token::Lower, Token::Colon]);
            fields.push(if is_named {
                self.typed_parameter().map(|(name, ty)| (Some(name), ty))?
            } else {
                (None, self.type_atom()?)
            });
        }
        Ok((name, fields))
    }

    /// `(x : T)`
    fn typed_parameter(&mut self) -> Parsed<(Name, Type)> {
        let opening = self.cursor.expect(Token::LeftParen)?;
        let declared = self.declaration()?;
        self.cursor.close(Token::RightParen, opening).map(|_| declared)
    }

    fn measure(&mut self) -> Parsed<Item> {
        let name = self.lower()?;
        self.introduced.push(Introduced::Other(name.symbol));
        self.cursor.expect(Token::Colon)?;
        let signature = self.ty()?;
        let equations = self.after(Token::Equals, |parser| {
            parser.cursor.eat(Token::Bar);
            parser.logical(|parser| parser.separated(Token::Bar, Self::arm))
        })?;
        Ok(Item::Measure(name, signature, equations))
    }

    fn qualifier(&mut self) -> Parsed<Item> {
        if !self.cursor.eat(Token::Lower) {
            self.upper()?;
        }
        let mut parameters = vec![self.typed_parameter()?];
        while self.cursor.at(Token::LeftParen) {
            parameters.push(self.typed_parameter()?);
        }
        self.cursor.expect(Token::Equals)?;
        Ok(Item::Qualifier(parameters, self.logical(Self::term)?))
    }

    /// A list with commas between `open` and `close`, if `open` is there.
    fn bracketed<T>(
        &mut self,
        open: Token,
        close: Token,
        element: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<Vec<T>>> {
        let opening = self.cursor.span();
        self.after(open, |parser| {
            let list = if parser.cursor.at(close) {
                Vec::new()
            } else {
                parser.separated(Token::Comma, element)?
            };
            let help = "the longest token wins, so put a space after `>`";
            let glued = parser.cursor.at(Token::GreaterEqual);
            parser
                .cursor
                .close(close, opening)
                .map(|_| list)
                .map_err(|error| if glued { error.with_help(help) } else { error })
        })
    }

    /// Parses something that stands in a predicate.
    pub(crate) fn logical<T>(&mut self, phrase: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outside = std::mem::replace(&mut self.in_predicate, true);
        let parsed = phrase(self);
        self.in_predicate = outside;
        parsed
    }
}
