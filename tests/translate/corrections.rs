//! Where the paper's translations must be corrected; docs/rules.md numbers them. Each test shows our form, and that
//! the form as printed is rejected or caught.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain_syntax::print::Show;
use flowgrain_translate::AnyChecked;

use crate::{PLAIN, assert_verifies, body_of, check, translated, try_check};

/// Asserts that the translation holds `ours`, and that the kernel refuses it with `printed` in its place.
fn assert_needs(source: &AnyChecked, to: Calculus, ours: &str, printed: &str) {
    let target = translated(source, to, PLAIN);
    let output = target.program().store.show_type(to, target.derivation().ty(), usize::MAX).unwrap();
    let text = format!("output : {output}; {}", body_of(&target));
    assert!(text.contains(ours), "{text}");
    check(to, &text);
    assert!(try_check(to, &text.replace(ours, printed)).is_err(), "{text}");
}

#[test]
fn correction_1_deref_reads_the_cell() {
    for from in [Cg, Slio] {
        let source = check(from, "bind r = new<Labeled L int> (Lb 1) in !r");
        assert_needs(&source, Fg, "inl<unit^L> !r", "inl<unit^L> r");
    }
}

#[test]
fn correction_2_assign_returns_a_labelled_unit() {
    let source = check(Fg, "new<int> 0 := 1");
    for to in [Cg, Slio] {
        assert_needs(&source, to, "ret (Lb ())", "ret ()");
    }
}

#[test]
fn correction_3_fg_minus_binds_the_label_before_the_constraint_on_its_latent_pc() {
    let source = check(Fg, "(fun 'g -['g]-> new<int^'g> 5) @H");
    let (binder, constraint) = ("fun 'g -['pc]->", "fun [L <= 'pc <= 'g] -['pc]->");
    assert_needs(&source, FgMinus, &format!("{binder} {constraint}"), &format!("{constraint} {binder}"));
}

#[test]
fn correction_4_bodies_and_latent_labels_are_compared_under_the_constraint() {
    let body = "fun 'a 'b (g : ['a <= 'b] => int^'a) -[top]-> (g : ['a <= 'b] => int^'b)";
    let latent = "fun 'a 'b (g : ['a <= 'b] =['b]=> int) -[top]-> (g : ['a <= 'b] =['a]=> int)";
    for text in [body, latent] {
        assert_verifies(text, &check(Fg, text));
        // It is the constraint that makes them subtypes.
        assert!(try_check(Fg, &text.replace("['a <= 'b]", "['a <= 'a]")).is_err());
    }
}

#[test]
fn correction_6_eliminations_pass_every_label() {
    let forall = check(Fg, "(fun 'g -[top]-> 1) @H");
    assert_needs(&forall, Slio, "@H @L @L @*", "@H @L @*");
    let constrained = check(Fg, "(fun [L <= H] -[top]-> 1) @*");
    assert_needs(&constrained, Slio, "@L @L @*", "@L @*");
    assert_needs(&constrained, FgMinus, "@L @*", "@*");
}
