//! The words around a result.

use serde_json::{Number, json};
use straightline::{Bound, Circuit, Outputs, Polynomial, Verdict};

/// A bound with more bits would be infinite to a reader of JSON that uses doubles.
const JSON_NUMBER_BITS: u64 = 1023;

/// How many levels `stats` lists before it breaks off.
const LISTED_LEVELS: usize = 40;

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn circuit(title: &str, circuit: &Circuit) -> String {
    let (size, depth, degree) = (count(circuit.size(), "operation"), circuit.depth(), circuit.degree_bound());
    format!("{title}: {size}, depth {depth}, degree at most {degree}")
}

/// As in "12 terms, degree 3".
pub fn terms<'p>(polynomials: impl IntoIterator<Item = &'p Polynomial>) -> String {
    let (terms, degree) =
        polynomials.into_iter().fold((0, None), |(terms, degree), f| (terms + f.term_count(), f.degree().max(degree)));
    count(terms, "term") + &degree.map_or(String::new(), |degree| format!(", degree {degree}"))
}

pub fn verdicts(verdicts: &Outputs<Verdict>) -> String {
    let line = |(label, verdict): (String, &Verdict)| match verdict {
        Verdict::Zero(bound) => format!("{label}: zero ({bound})\n"),
        Verdict::Nonzero(witness) => format!("{label}: nonzero {witness}\n"),
        other => format!("{label}: {other:?}\n"),
    };
    verdicts.labels().zip(verdicts.entries()).map(line).collect()
}

pub fn stats(circuit: &Circuit) -> String {
    let (stats, shapes) = (circuit.stats(), circuit.shapes());
    let mut levels: Vec<String> = stats.widths.iter().take(LISTED_LEVELS).map(usize::to_string).collect();
    levels.extend((stats.depth > LISTED_LEVELS).then(|| "...".to_owned()));
    let entries = shapes.entries().count();
    let rows = [
        ("field", circuit.field().to_string()),
        ("variables", circuit.variables().len().to_string()),
        ("outputs", format!("{} ({entries} {})", shapes.iter().len(), if entries == 1 { "entry" } else { "entries" })),
        (
            "size",
            format!(
                "{} ({}, {})",
                stats.size,
                count(stats.additions, "addition"),
                count(stats.multiplications, "multiplication")
            ),
        ),
        ("depth", stats.depth.to_string()),
        ("width", stats.widths.iter().max().unwrap_or(&0).to_string()),
        ("width by level", levels.join(" ")),
        ("degree bound", stats.degree_bound.to_string()),
        ("height bound", format!("{} bits", stats.height_bound)),
    ];
    rows.iter().map(|(name, value)| format!("{name:<15} {value}").trim_end().to_owned() + "\n").collect()
}

pub fn stats_json(circuit: &Circuit) -> String {
    let (stats, shapes) = (circuit.stats(), circuit.shapes());
    let bound = |bound: Bound| {
        let number = (bound.bits() <= JSON_NUMBER_BITS).then(|| bound.to_biguint().to_string().parse::<Number>().ok());
        number.flatten().map_or_else(|| json!(bound.to_string()), |number| json!(number))
    };
    let report = json!({
        "field": circuit.field().to_string(),
        "variables": circuit.variables().len(),
        "outputs": shapes.iter().len(),
        "entries": shapes.entries().count(),
        "size": stats.size,
        "additions": stats.additions,
        "multiplications": stats.multiplications,
        "depth": stats.depth,
        "width": stats.widths.iter().max().unwrap_or(&0),
        "degree_bound": bound(stats.degree_bound),
        "degree_bound_bits": stats.degree_bound.bits(),
        "height_bound": bound(stats.height_bound),
    });
    // As JSON values, the widths of ten million levels would take a gigabyte.
    let report = report.to_string();
    format!(
        "{},\"widths\":{}}}\n",
        &report[..report.len() - 1],
        serde_json::to_string(&stats.widths).unwrap_or_default()
    )
}
