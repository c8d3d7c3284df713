//! The binary operators of terms.

use super::Token;

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `||`
    Or,
    /// `&&`
    And,
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterEqual,
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which is Euclidean.
    Divide,
    /// `%`, which is never negative.
    Remainder,
}

/// How a run of operators of one precedence is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// `(a - b) - c`
    Left,
    /// `a && (b && c)`
    Right,
    /// `a < b < c` is an error.
    Neither,
}

impl Operator {
    /// The operator that `token` spells.
    #[inline]
    #[doc(hidden)]
    pub fn from_token(token: Token) -> Option<Self> {
        Some(match token {
            Token::OrOr => Self::Or,
            Token::AndAnd => Self::And,
            Token::EqualEqual => Self::Equal,
            Token::NotEqual => Self::NotEqual,
            Token::Less => Self::Less,
            Token::LessEqual => Self::LessEqual,
            Token::Greater => Self::Greater,
            Token::GreaterEqual => Self::GreaterEqual,
            Token::Plus => Self::Add,
            Token::Minus => Self::Subtract,
            Token::Star => Self::Multiply,
            Token::Slash => Self::Divide,
            Token::Percent => Self::Remainder,
            _ => return None,
        })
    }

    /// Its ASCII spelling.
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Or => "||",
            Self::And => "&&",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }

    /// From 1 for `||` to 5 for `*`.
    #[doc(hidden)]
    pub fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Add | Self::Subtract => 4,
            Self::Multiply | Self::Divide | Self::Remainder => 5,
            _ => 3,
        }
    }

    /// How it groups.
    #[doc(hidden)]
    pub fn grouping(self) -> Grouping {
        match self {
            _ if self.is_logical() => Grouping::Right,
            _ if self.is_comparison() => Grouping::Neither,
            _ => Grouping::Left,
        }
    }

    /// The least precedence that its left and its right operand may have without parentheses.
    #[doc(hidden)]
    pub fn operand_precedences(self) -> (u8, u8) {
        let own = self.precedence();
        match self.grouping() {
            Grouping::Left => (own, own + 1),
            Grouping::Right => (own + 1, own),
            Grouping::Neither => (own + 1, own + 1),
        }
    }

    /// Whether it is `&&` or `||`.
    pub fn is_logical(self) -> bool {
        matches!(self, Self::Or | Self::And)
    }

    /// Whether it is one of the six comparisons.
    pub fn is_comparison(self) -> bool {
        self.precedence() == 3
    }
}
