//! Colours for a document, by what each name stands for.

use flowgrain::Span;
use flowgrain_syntax::index::{Index, Mention, Sort, Space};
use flowgrain_syntax::{Token, TokenClass, tokens};
use lsp_types::{
    Position, SemanticToken, SemanticTokenModifier as Modifier, SemanticTokenType as Type, SemanticTokens,
    SemanticTokensLegend,
};

use crate::lsp::document::Document;

/// Editors have colours only for the protocol's own types, and `decorator` is the nearest of those to a label.
const TYPES: [Type; 17] = [
    Type::KEYWORD,
    Type::COMMENT,
    Type::STRING,
    Type::NUMBER,
    Type::OPERATOR,
    Type::VARIABLE,
    Type::PARAMETER,
    Type::FUNCTION,
    Type::EVENT,
    Type::TYPE,
    Type::ENUM,
    Type::STRUCT,
    Type::TYPE_PARAMETER,
    Type::ENUM_MEMBER,
    Type::PROPERTY,
    Type::NAMESPACE,
    Type::DECORATOR,
];
const MODIFIERS: [Modifier; 2] = [Modifier::DECLARATION, Modifier::DEFAULT_LIBRARY];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend { token_types: TYPES.to_vec(), token_modifiers: MODIFIERS.to_vec() }
}

fn of_name(index: &Index, mention: &Mention) -> (Type, u32) {
    let declared = mention.meaning.map(|id| &index[id]);
    let ty = match (declared.map(|declared| declared.sort), mention.space) {
        (Some(Sort::Parameter), _) => Type::PARAMETER,
        (Some(Sort::Function), _) => Type::FUNCTION,
        (Some(Sort::Output | Sort::Release), _) => Type::EVENT,
        (Some(Sort::Variants), _) => Type::ENUM,
        (Some(Sort::Record), _) => Type::STRUCT,
        (Some(Sort::TypeVariable), _) | (_, Space::LabelVariable) => Type::TYPE_PARAMETER,
        (_, Space::Value) => Type::VARIABLE,
        (_, Space::Type) => Type::TYPE,
        (_, Space::Constructor) => Type::ENUM_MEMBER,
        (_, Space::Field) => Type::PROPERTY,
        (_, Space::Module) => Type::NAMESPACE,
        (_, Space::Label) => Type::DECORATOR,
    };
    (ty, u32::from(mention.is_binding) | u32::from(declared.is_some_and(|declared| declared.is_built_in)) << 1)
}

/// For a token that names nothing. A word that is not reserved is a keyword wherever it is no name.
fn of_word(class: TokenClass, word: &str) -> Option<Type> {
    Some(match (class, word) {
        (_, "int" | "bool" | "string" | "unit" | "list" | "ref" | "array" | "Labeled" | "C" | "SLIO") => Type::TYPE,
        (_, "top" | "bot" | "⊤" | "⊥") => Type::DECORATOR,
        (
            _,
            "and" | "as" | "dual" | "ensures" | "exception" | "integrity" | "powerset" | "requires" | "trace" | "Lb",
        )
        | (TokenClass::Keyword, _) => Type::KEYWORD,
        (_, "(" | ")" | "[" | "]" | "{" | "}" | "," | ";" | ".") => return None,
        (TokenClass::Symbol, _) => Type::OPERATOR,
        (TokenClass::Comment, _) => Type::COMMENT,
        (TokenClass::String, _) => Type::STRING,
        (TokenClass::Number, _) => Type::NUMBER,
        (TokenClass::Invalid, _) if word.starts_with('"') => Type::STRING,
        (TokenClass::Invalid, _) if word.starts_with("/*") => Type::COMMENT,
        (TokenClass::Name | TokenClass::Label | TokenClass::LabelVariable | TokenClass::Invalid, _) => return None,
    })
}

impl Document {
    /// Those of the tokens that overlap `shown`. A comment has one for each of its lines.
    pub fn semantic_tokens(&self, shown: Span) -> Option<SemanticTokens> {
        let (index, text) = (self.index()?, self.text());
        let (mut data, mut previous) = (Vec::new(), Position::default());
        let is_shown = |token: &Token| token.span.end() > shown.start();
        for token in tokens(text).take_while(|token| token.span.start() < shown.end()).filter(is_shown) {
            let is_word = matches!(token.class, TokenClass::Name | TokenClass::Label | TokenClass::LabelVariable);
            let named =
                is_word.then(|| index.mention_at(token.span.start())).flatten().filter(|it| it.span == token.span);
            let plain = || Some((of_word(token.class, token.text(text))?, 0));
            let Some((ty, modifiers)) = named.map(|mention| of_name(index, mention)).or_else(plain) else { continue };
            let mut start = token.span.start();
            for line in token.text(text).split(['\n', '\r']) {
                let range = self.lines.range(Span::new(start, start + line.len() as u32));
                start += line.len() as u32 + 1;
                if !line.is_empty() {
                    let delta_line = range.start.line - previous.line;
                    data.push(SemanticToken {
                        delta_line,
                        delta_start: range.start.character - if delta_line == 0 { previous.character } else { 0 },
                        length: range.end.character - range.start.character,
                        token_type: TYPES.iter().position(|own| *own == ty)? as u32,
                        token_modifiers_bitset: modifiers,
                    });
                    previous = range.start;
                }
            }
        }
        Some(SemanticTokens { result_id: None, data })
    }
}
