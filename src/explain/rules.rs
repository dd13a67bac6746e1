//! A page for each typing rule.

use crate::Calculus;

/// Each rule is under `# name: summary`, and has a section under `## calculi` for each form that it takes.
const RULES: &str = include_str!("rules.md");

/// A short page in Markdown about a typing rule: its premises, and why it has them.
///
/// `name` is as errors and derivations give it, such as `FG-app` or `SLIO*-bind`, in either case. A file's extension may
/// stand for the calculus, as in `fgm-app`. A name with no calculus, such as `app`, gives the rule in each that has it.
///
/// ```
/// assert!(flowgrain::explain_rule("FG-app").unwrap().starts_with("FG-app: a call"));
/// assert_eq!(flowgrain::explain_rule("FG-bind"), None);
/// ```
pub fn explain_rule(name: &str) -> Option<String> {
    let (wanted, name) = match name.rsplit_once('-') {
        Some((calculus, name)) => (Some(calculus_named(calculus)?), name),
        None => (None, name),
    };
    let (name, summary, sections) = RULES.split("\n# ").find_map(|page| {
        let mut sections = page.split("\n## ");
        let (own, summary) = sections.next()?.trim().split_once(": ")?;
        own.eq_ignore_ascii_case(name).then_some((own, summary, sections))
    })?;
    let page = |section: &str| {
        let (heading, body) = section.split_once('\n')?;
        let calculi = heading.split_whitespace().filter_map(calculus_named);
        let calculi: Vec<Calculus> = calculi.filter(|&own| wanted.is_none_or(|wanted| wanted == own)).collect();
        let names: Vec<String> = calculi.iter().map(|calculus| format!("{calculus}-{name}")).collect();
        let legend: String = legend(&calculi, body).map(|line| format!("{line}\n")).collect();
        (!names.is_empty()).then(|| format!("{}: {summary}\n\n{}\n\n{legend}", names.join(", "), body.trim()))
    };
    sections.filter_map(page).reduce(|all, page| all + "\n" + &page)
}

fn calculus_named(name: &str) -> Option<Calculus> {
    // `⁻` is hard to type.
    let name = name.replace('-', "⁻");
    let is_named = |calculus: &Calculus| {
        [&calculus.to_string(), calculus.extension()].iter().any(|own| own.eq_ignore_ascii_case(&name))
    };
    Calculus::ALL.iter().copied().find(is_named)
}

/// What a reader must know of the notation that `page` uses.
fn legend(calculi: &[Calculus], page: &str) -> impl Iterator<Item = &'static str> {
    let uses = |word: &str| page.split_whitespace().any(|own| own == word);
    let lines = [
        (true, "If all that stands above the line holds, so does what stands below it."),
        (uses("<:"), "`<:` is subtyping: the left may be used where the right is expected."),
        (
            uses("pc"),
            "The pc is the join of the labels of the branches around a term, and of its function's latent pc.",
        ),
        (uses("C"), "`C w r t` writes only at or above `w`, reads only at or below `r`, and gives a `t`."),
        (uses("SLIO"), "`SLIO s e t` starts with the current label `s`, ends with `e`, and gives a `t`."),
        (uses("q"), "`q` is the current label where the term stands."),
        (calculi.contains(&Calculus::FgMinus), "FG⁻ also joins the pc into the label of every result."),
    ];
    lines.into_iter().filter_map(|(applies, line)| applies.then_some(line))
}
