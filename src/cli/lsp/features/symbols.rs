//! The outline of a document.

use flowgrain_syntax::index::{Declaration, Id, Sort};
use lsp_types::{DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind};

use super::hover::cut_short;
use crate::lsp::document::Document;

const DETAIL_BYTES: usize = 120;
/// The most symbols around one. Those inside more are left out.
const MOST_DEPTH: usize = 16;

fn kind(sort: Sort) -> Option<SymbolKind> {
    Some(match sort {
        Sort::Function | Sort::Release => SymbolKind::FUNCTION,
        Sort::Constant => SymbolKind::CONSTANT,
        Sort::Input | Sort::Variable => SymbolKind::VARIABLE,
        Sort::Output => SymbolKind::EVENT,
        Sort::Alias => SymbolKind::TYPE_PARAMETER,
        Sort::Variants => SymbolKind::ENUM,
        Sort::Record => SymbolKind::STRUCT,
        Sort::Constructor | Sort::Exception => SymbolKind::ENUM_MEMBER,
        Sort::Field => SymbolKind::FIELD,
        Sort::Module => SymbolKind::MODULE,
        Sort::Label => SymbolKind::KEY,
        Sort::Parameter | Sort::TypeVariable | Sort::LabelVariable => return None,
    })
}

impl Document {
    /// The items with their constructors, fields and local functions, and the `let`s of a final expression.
    // The protocol's types have no way around their deprecated field.
    #[allow(deprecated)]
    pub fn symbols(&self, is_nested: bool) -> Option<DocumentSymbolResponse> {
        let index = self.index()?;
        let is_own = |own: &Declaration| !own.is_built_in && self.holds(own.span) && !matches!(&*own.name, "" | "_");
        let mut own: Vec<Id> = (0..index.declarations().len()).filter(|&id| is_own(&index[id])).collect();
        own.sort_by_key(|&id| index[id].extent.start());
        let (mut nested, mut flat, mut around) = (Vec::<DocumentSymbol>::new(), Vec::new(), Vec::<&Declaration>::new());
        for id in own {
            let declared = &index[id];
            while around.pop_if(|outer| outer.extent.to(declared.extent) != outer.extent).is_some() {}
            let is_minor = declared.sort == Sort::Variable && (!around.is_empty() || declared.extent == declared.span);
            let Some(kind) = kind(declared.sort).filter(|_| !is_minor && around.len() < MOST_DEPTH) else { continue };
            let (name, range) = (declared.name.clone(), self.lines.range(declared.extent));
            if is_nested {
                let head = index.head(id).filter(|_| declared.sort != Sort::Label);
                let detail =
                    head.map(|head| cut_short(head.split_whitespace().collect::<Vec<_>>().join(" "), DETAIL_BYTES));
                let (selection_range, (tags, deprecated, children)) =
                    (self.lines.range(declared.span), Default::default());
                let siblings = around
                    .iter()
                    .try_fold(&mut nested, |all, _| Some(all.last_mut()?.children.get_or_insert_default()))?;
                siblings.push(DocumentSymbol {
                    name,
                    detail,
                    kind,
                    tags,
                    deprecated,
                    range,
                    selection_range,
                    children,
                });
            } else {
                let (location, container_name) =
                    (Location::new(self.uri.clone(), range), around.last().map(|it| it.name.clone()));
                flat.push(SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name });
            }
            around.push(declared);
        }
        Some(if is_nested { nested.into() } else { flat.into() })
    }
}
