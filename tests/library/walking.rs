//! Walks over terms, types, labels and values.

use flowgrain::walk::{DataForm, Form, LabelForm, TypeForm};
use flowgrain::{Calculus, Code, Operator};

use crate::{check, codes};

#[test]
fn a_term_has_parts_types_contexts_and_places() {
    let text = "input pin : int^H = 7; let x = 1 in if pin < x then x else 0";
    let checked = check(text, Calculus::Fg);
    let Form::Let { variable, body, .. } = checked.body().form() else { panic!() };
    let Form::If { condition, then, .. } = body.form() else { panic!() };
    let Form::Binary { operator: Operator::Less, left, .. } = condition.form() else { panic!() };
    assert!(matches!(left.form(), Form::Variable { variable, .. } if Some(variable) == checked.inputs().next()));
    assert!(matches!(then.form(), Form::Variable { variable: used, .. } if used == variable));
    assert_eq!([condition.ty(), then.ty(), body.ty()].map(|ty| ty.to_string()), ["bool^H", "int^L", "int^H"]);
    assert_eq!([condition.context(), then.context()].map(|pc| pc.to_string()), ["L", "H"]);
    assert_eq!(condition.context().flows_to(&then.context()), Some(true));
    assert_eq!(then.context().flows_to(&condition.context()), Some(false));
    assert_eq!(&text[condition.span().start() as usize..condition.span().end() as usize], "pin < x");
    assert_eq!((body.children().count(), checked.body().descendants().count()), (3, 8));
}

#[test]
fn a_translated_term_points_into_the_source() {
    let text = "input pin : int^H = 7; (0, pin + 1)";
    let translated = check(text, Calculus::Fg).translate(Calculus::Cg).unwrap();
    let sum = translated.body().descendants().find(|term| matches!(term.form(), Form::Binary { .. })).unwrap();
    assert_eq!((sum.span().start() as usize, sum.ty().to_string()), (text.find("pin +").unwrap(), "int".into()));
    assert!(matches!(translated.ty().form(), TypeForm::Computation { .. }));
}

#[test]
fn bound_label_variables_get_names_that_hide_no_other() {
    let checked = check("fun 'a (x : Labeled 'a int) (f : forall 'a 'a. Labeled 'a int) -> fun 'b -> x", Calculus::Cg);
    let parameter = |term: flowgrain::walk::Term<'_>| match term.form() {
        Form::Function { parameter, .. } if parameter.name() == "f" => Some(parameter.ty().form()).map(|form| {
            let TypeForm::Forall { variable: outer, body, .. } = form else { panic!() };
            let TypeForm::Forall { variable: inner, body, .. } = body.form() else { panic!() };
            let LabelForm::Variable { name, .. } = body.label().unwrap().form() else { panic!() };
            [outer, inner, name, body.to_text().unwrap()]
        }),
        _ => None,
    };
    assert_eq!(checked.body().descendants().find_map(parameter).unwrap(), ["a", "a1", "a1", "Labeled 'a1 int"]);
}

#[test]
fn a_huge_type_is_cut_short_or_refused() {
    let checked = check(&format!("let x = 1 in {} x", "let x = (x, x) in ".repeat(60)), Calculus::Cg);
    assert!(checked.ty().to_string().ends_with('…') && format!("{checked:?}").len() < 400);
    assert_eq!(codes(&checked.ty().to_text().unwrap_err()), [Code::TooLarge]);
}

#[test]
fn a_value_can_be_taken_apart() {
    let value = check("ret (Lb<H> 4, [inr<int> \"a\"])", Calculus::Cg).run().unwrap();
    let DataForm::Pair { first, second, .. } = value.data().form() else { panic!() };
    assert!(
        matches!(first.form(), DataForm::Labeled { value, .. } if matches!(value.form(), DataForm::Int { value: 4, .. }))
    );
    let DataForm::List { elements, .. } = second.form() else { panic!() };
    assert!(matches!(elements[0].form(), DataForm::Right { value, .. } if value.to_string() == "\"a\""));
}
