//! The released items that reach a user by re-export from another crate, where `cargo-semver-checks` does not look.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use flowgrain::{Calculus, Code, Diagnostic, Kind, Limits, Span, Step};

fn shareable<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn comparable<T: Eq>() {}
fn key<T: Copy + Eq + Hash>() {}
fn ordered<T: Ord>() {}
fn shown<T: Display>() {}

/// These hold if they compile.
const _: &[fn()] = &[
    shareable::<(Calculus, Code, Diagnostic, Kind, Limits, Span, Step)>,
    shareable::<(flowgrain::Program, flowgrain::Checked, flowgrain::Analysis, flowgrain::Error, flowgrain::Source)>,
    comparable::<(Diagnostic, Limits, Step)>,
    key::<(Calculus, Code, Kind, Span)>,
    ordered::<(Kind, Span)>,
    shown::<Calculus>,
    shown::<Code>,
    shown::<Kind>,
];

macro_rules! calculus_crates {
    ($($name:ident $rules:ident $calculus:ident)*) => {$(
        #[test]
        fn $name() {
            type Checked = flowgrain_core::Checked<$name::$rules>;
            shareable::<(Checked, $name::$rules)>();
            let _: fn(($name::Code, $name::Kind, $name::Span, $name::Step)) -> (Code, Kind, Span, Step) = |same| same;

            let limits: $name::Limits = Limits::default();
            let parse = |text| $name::Checked::parse(text, $name::Calculus::$calculus, &limits);
            let checked: Checked = parse("1 + 2").unwrap();
            let texts: [Result<String, $name::Diagnostic>; 2] = [checked.type_text(&limits), checked.value_text(&limits)];
            assert!(matches!(texts, [Ok(ty), Ok(value)] if ty.starts_with("int") && value == "3"));

            let errors: Vec<Diagnostic> = parse("1 + nope").unwrap_err();
            let (error, _): (&Diagnostic, &dyn std::error::Error) = (&errors[0], &errors[0]);
            assert_eq!((error.code(), error.kind(), error.span()), (Code::UnknownName, Kind::Scope, Span::new(4, 8)));
            let _: (&str, &[String], &[Step]) = (error.message(), error.notes(), error.path());
            let _: fn(&Step) -> (Span, &str) = |step| (step.span(), step.message());
        }
    )*};
}

calculus_crates! {
    flowgrain_fg Fg FgMinus
    flowgrain_slio Slio Slio
    flowgrain_cg Cg Cg
}

#[test]
fn calculi_keep_their_names() {
    let released = [
        (Calculus::Fg, "fg", "FG", false),
        (Calculus::FgMinus, "fgm", "FG⁻", false),
        (Calculus::Slio, "slio", "SLIO*", true),
        (Calculus::Cg, "cg", "CG", true),
    ];
    for (calculus, extension, name, is_monadic) in released {
        assert_eq!(
            (calculus.extension(), &*calculus.to_string(), calculus.is_monadic()),
            (extension, name, is_monadic)
        );
        assert!(Calculus::from_extension(extension) == Some(calculus) && Calculus::ALL.contains(&calculus));
    }
}

#[test]
fn spans_and_limits_keep_their_methods() {
    const ENDS: (u32, u32) = (Span::new(1, 2).start(), Span::new(1, 2).end());
    assert_eq!((ENDS, Span::default().to(Span::new(3, 4))), ((1, 2), Span::new(0, 4)));

    let limits = Limits::default().with_bytes(1).with_nesting(2).with_nodes(3).with_memory(4);
    assert_eq!([limits.bytes(), limits.nesting(), limits.nodes(), limits.memory()], [1_usize, 2, 3, 4]);
    let limits = limits.with_fuel(5).with_solver_budget(6);
    assert_eq!([limits.fuel(), limits.solver_budget()], [5_u64, 6]);
}

#[test]
fn codes_keep_their_numbers_and_kinds() {
    let released = [
        (Code::Unexpected, "E0001", Kind::Syntax),
        (Code::Unclosed, "E0002", Kind::Syntax),
        (Code::BadLiteral, "E0003", Kind::Syntax),
        (Code::BadCharacter, "E0004", Kind::Syntax),
        (Code::WrongCalculus, "E0005", Kind::Syntax),
        (Code::Empty, "E0006", Kind::Syntax),
        (Code::Cycle, "E0051", Kind::Lattice),
        (Code::MissingBound, "E0052", Kind::Lattice),
        (Code::BadLattice, "E0053", Kind::Lattice),
        (Code::UnknownName, "E0101", Kind::Scope),
        (Code::UnknownLabel, "E0102", Kind::Scope),
        (Code::Redeclared, "E0103", Kind::Scope),
        (Code::Mismatch, "E0201", Kind::Type),
        (Code::NotExplicit, "E0202", Kind::Type),
        (Code::IllFormed, "E0203", Kind::Type),
        (Code::NoCommonType, "E0204", Kind::Type),
        (Code::InfiniteType, "E0205", Kind::Type),
        (Code::BadInput, "E0206", Kind::Type),
        (Code::OutputFlow, "E0301", Kind::Flow),
        (Code::ValueFlow, "E0302", Kind::Flow),
        (Code::EffectFlow, "E0303", Kind::Flow),
        (Code::UnmetConstraint, "E0304", Kind::Flow),
        (Code::TooLarge, "E0401", Kind::Limit),
        (Code::TooDeep, "E0402", Kind::Limit),
        (Code::SolverBudget, "E0403", Kind::Limit),
        (Code::OutOfFuel, "E0404", Kind::Limit),
        (Code::OutOfMemory, "E0405", Kind::Limit),
        (Code::Internal, "E0499", Kind::Limit),
        (Code::Unreadable, "E0501", Kind::Io),
        (Code::Encoding, "E0502", Kind::Io),
        (Code::BadArgument, "E0503", Kind::Io),
    ];
    for (code, number, kind) in released {
        assert_eq!((code.as_str(), code.kind()), (number, kind));
        assert!(Code::ALL.contains(&code) && !code.summary().is_empty());
    }
    let kinds = [Kind::Syntax, Kind::Lattice, Kind::Scope, Kind::Type, Kind::Flow, Kind::Limit, Kind::Io];
    assert_eq!(kinds.map(Kind::as_str), ["syntax", "lattice", "scope", "type", "flow", "limit", "io"]);
    assert!(kinds.is_sorted());
}
