//! Circuits and written-out results as `.slp` files, in the core of the format.

use std::fmt::{self, Display, Formatter, Write};

use num_traits::{Signed, Zero};
use rayon::prelude::*;

use super::statements::VERSION;
use crate::circuit::{Circuit, Gate, Node, Outputs, Value};
use crate::expand::Expansion;
use crate::poly::unused_stem;
use crate::ring::{CoefficientField, Rational};

/// An expression holds at most this many operations, which also bounds the recursion here.
const LONGEST_EXPRESSION: u8 = 16;

const LINE_WIDTH: usize = 88;
/// So many entries are put into words at once, on all threads.
const WAVE: usize = 64;

fn write_header(out: &mut Formatter, field: &CoefficientField, variables: &[String]) -> fmt::Result {
    writeln!(out, "slp {VERSION}\nfield {field}")?;
    if variables.is_empty() { Ok(()) } else { writeln!(out, "vars {}", variables.join(", ")) }
}

fn write_outputs<T: Sync>(
    out: &mut Formatter,
    outputs: &Outputs<T>,
    entry: impl Fn(&mut dyn Write, &T) -> fmt::Result + Sync,
) -> fmt::Result {
    let text = |item: &T| {
        let mut text = String::new();
        entry(&mut text, item).map(|()| text)
    };
    let texts = |wave: &[T]| wave.par_iter().map(text).collect::<Vec<_>>();
    let list = |out: &mut Formatter, items: &[T], indent: &str| {
        // Entries are held back only while the list might still fit one line.
        let (mut texts, mut held, mut width) = (items.chunks(WAVE).flat_map(texts), Vec::new(), 0);
        while width <= LINE_WIDTH {
            let Some(next) = texts.next().transpose()? else { return write!(out, "[{}]", held.join(", ")) };
            width += next.len() + 2;
            held.push(next);
        }
        for (index, next) in held.into_iter().map(Ok).chain(texts).enumerate() {
            write!(out, "{}\n{indent}  {}", if index == 0 { '[' } else { ',' }, next?)?;
        }
        write!(out, "\n{indent}]")
    };
    for (name, value) in outputs.iter() {
        write!(out, "out {name} = ")?;
        match value {
            Value::Scalar(item) => entry(out, item)?,
            Value::Matrix(matrix) if matrix.rows() > 0 => {
                for i in 0..matrix.rows() {
                    out.write_str(if i == 0 { "[\n  " } else { ",\n  " })?;
                    list(out, matrix.row(i), "  ")?;
                }
                out.write_str("\n]")?;
            }
            _ => list(out, value.entries(), "")?,
        }
        out.write_char('\n')?;
    }
    Ok(())
}

/// Named results in the form of an `.slp` file, which is what it prints as.
///
/// An entry is anything that prints in that syntax: a polynomial, or a count, which is then written
/// as an integer whatever the field.
///
/// ```
/// use straightline::{CoefficientField, Listing, Outputs};
///
/// let listing = Listing::new(&CoefficientField::Q, &[], Outputs::<u32>::new().with("sizes", vec![2, 3]));
/// assert_eq!(listing.to_string(), "slp 1\nfield Q\nout sizes = [2, 3]\n");
/// ```
#[derive(Clone, Debug)]
pub struct Listing<T> {
    field: CoefficientField,
    variables: Vec<String>,
    outputs: Outputs<T>,
}

impl<T> Listing<T> {
    /// An output that has the name of a variable or of an earlier output gets underscores appended.
    pub fn new(field: &CoefficientField, variables: &[String], outputs: Outputs<T>) -> Self {
        Listing { field: field.clone(), variables: variables.to_vec(), outputs: outputs.avoiding(variables) }
    }
}

impl<T: Display + Sync> Display for Listing<T> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_header(out, &self.field, &self.variables)?;
        write_outputs(out, &self.outputs, |text, entry| write!(text, "{entry:#}"))
    }
}

impl Display for Expansion {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_header(out, &self.field, &self.variables)?;
        write_outputs(out, &self.outputs, |text, polynomial| write!(text, "{polynomial:#}"))
    }
}

/// Reading the text back gives the same polynomials, in no more operations and no more depth.
impl Display for Circuit {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let layout = Layout::new(self);
        write_header(out, &self.field, &self.variables)?;
        let mut line = String::new();
        for (node, &number) in (0..).map(Node).zip(&layout.numbers).filter(|(_, number)| **number > 0) {
            line.clear();
            layout.write_gate(&mut line, node, false)?;
            writeln!(out, "{}{number} = {line}", layout.stem)?;
        }
        write_outputs(out, &self.outputs, |text, node| match self.constant_at(*node) {
            Some(value) => write!(text, "{value}"),
            None => {
                let mut line = String::new();
                layout.write_operand(&mut line, *node, Tightness::Sum, false).and_then(|()| text.write_str(&line))
            }
        })
    }
}

/// How firmly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Sum,
    /// A product that starts with a minus.
    Signed,
    Product,
    Power,
    Atom,
}

/// Which gates get names, and which are written as powers.
struct Layout<'c> {
    circuit: &'c Circuit,
    /// The base and exponent of each gate that reading that power would make; exponent 1 otherwise.
    powers: Vec<(Node, u64)>,
    /// The number in each gate's name, or 0 if it is written in place.
    numbers: Vec<u32>,
    stem: String,
}

impl<'c> Layout<'c> {
    fn new(circuit: &'c Circuit) -> Self {
        let names = circuit.variables.iter().map(String::as_str).chain(circuit.outputs.iter().map(|(name, _)| name));
        let stem = unused_stem("t", names);
        let mut layout =
            Layout { circuit, powers: find_powers(&circuit.gates), numbers: vec![0; circuit.gates.len()], stem };
        let mut uses = vec![0u32; circuit.gates.len()];
        circuit.outputs.entries().for_each(|node| uses[node.index()] += 1);
        for index in (0..uses.len()).rev() {
            if uses[index] > 0 {
                layout.written_operands(Node(index as u32)).for_each(|operand| uses[operand.index()] += 1);
            }
        }
        // The operations in each gate's text; 0 for a name, and for a power of a variable.
        let mut lengths = vec![0u8; uses.len()];
        for (node, gate) in (0..).map(Node).zip(&circuit.gates).filter(|(node, _)| uses[node.index()] > 0) {
            let is_long_constant = circuit.constant_at(node).is_some_and(|c| crate::ring::bit_size(c) > 256);
            let is_plain = gate.pair().is_none()
                || matches!(circuit.gates[layout.powers[node.index()].0.index()], Gate::Variable(_));
            if uses[node.index()] > 1 && (!is_plain || is_long_constant) {
                layout.numbers[node.index()] = 1;
            }
            let mut length = u8::from(!is_plain);
            for operand in layout.written_operands(node) {
                if length + lengths[operand.index()] > LONGEST_EXPRESSION {
                    layout.numbers[operand.index()] = 1;
                } else {
                    length += lengths[operand.index()];
                }
            }
            lengths[node.index()] = if layout.numbers[node.index()] > 0 { 0 } else { length };
        }
        layout.numbers.iter_mut().filter(|number| **number > 0).zip(1..).for_each(|(number, next)| *number = next);
        layout
    }

    fn written_operands(&self, node: Node) -> impl Iterator<Item = Node> + use<> {
        let (base, exponent) = self.powers[node.index()];
        let operands = self.circuit.gates[node.index()].operands().filter(move |_| exponent == 1);
        operands.chain((exponent > 1).then_some(base))
    }

    /// The value of a constant that is written in place.
    fn literal(&self, node: Node) -> Option<Rational> {
        self.circuit.constant_at(node).filter(|_| self.numbers[node.index()] == 0).map(|c| self.circuit.field.signed(c))
    }

    /// The factors of a product, a constant first.
    fn factors(&self, a: Node, b: Node) -> (Node, Node) {
        if self.circuit.constant_at(b).is_some() { (b, a) } else { (a, b) }
    }

    /// Whether the text starts with a negative constant, whose sign a sum can take over.
    fn starts_negative(&self, node: Node) -> bool {
        match self.circuit.gates[node.index()] {
            _ if self.numbers[node.index()] > 0 || self.powers[node.index()].1 > 1 => false,
            Gate::Mul(a, b) => self.starts_negative(self.factors(a, b).0),
            _ => self.literal(node).is_some_and(|c| c.is_negative()),
        }
    }

    fn tightness(&self, node: Node, drop_sign: bool) -> Tightness {
        match self.circuit.gates[node.index()] {
            _ if self.numbers[node.index()] > 0 => Tightness::Atom,
            _ if self.powers[node.index()].1 > 1 => Tightness::Power,
            _ if !drop_sign && self.starts_negative(node) => Tightness::Signed,
            Gate::Add(..) | Gate::Sub(..) => Tightness::Sum,
            Gate::Mul(..) => Tightness::Product,
            _ if self.literal(node).is_some_and(|c| !c.is_integer()) => Tightness::Product,
            _ => Tightness::Atom,
        }
    }

    fn write_operand(&self, text: &mut String, node: Node, least: Tightness, drop_sign: bool) -> fmt::Result {
        if self.numbers[node.index()] > 0 {
            return write!(text, "{}{}", self.stem, self.numbers[node.index()]);
        }
        let parenthesised = self.tightness(node, drop_sign) < least;
        text.extend(parenthesised.then_some('('));
        self.write_gate(text, node, drop_sign)?;
        text.extend(parenthesised.then_some(')'));
        Ok(())
    }

    fn write_gate(&self, text: &mut String, node: Node, drop_sign: bool) -> fmt::Result {
        let (gate, (base, exponent)) = (self.circuit.gates[node.index()], self.powers[node.index()]);
        match gate {
            _ if exponent > 1 => {
                self.write_operand(text, base, Tightness::Atom, false)?;
                write!(text, "^{exponent}")
            }
            Gate::Variable(i) => text.write_str(&self.circuit.variables[i as usize]),
            Gate::Constant(i) => {
                let value = self.circuit.field.signed(&self.circuit.constants[i as usize]);
                write!(text, "{}", if drop_sign { -value } else { value })
            }
            Gate::Sub(zero, b) if self.circuit.constant_at(zero).is_some_and(Zero::is_zero) => {
                text.push('-');
                self.write_operand(text, b, Tightness::Power, false)
            }
            Gate::Add(a, b) | Gate::Sub(a, b) => {
                let flip = self.starts_negative(b);
                self.write_operand(text, a, Tightness::Sum, false)?;
                text.push_str(if matches!(gate, Gate::Add(..)) != flip { " + " } else { " - " });
                self.write_operand(text, b, Tightness::Product, flip)
            }
            Gate::Mul(a, b) => {
                let (a, b) = self.factors(a, b);
                self.write_operand(text, a, Tightness::Signed, drop_sign)?;
                text.push('*');
                self.write_operand(text, b, Tightness::Power, false)
            }
        }
    }
}

/// Recognises the gates that `Ring::pow` makes: squarings, multiplied in from the lowest.
fn find_powers(gates: &[Gate]) -> Vec<(Node, u64)> {
    let mut powers: Vec<(Node, u64)> = Vec::with_capacity(gates.len());
    for (node, gate) in (0..).map(Node).zip(gates) {
        let extended = |low: Node, high: Node| {
            let (base, exponent) = powers[high.index()];
            let (low_base, low_exponent) = if low == base { (base, 1) } else { powers[low.index()] };
            let fits = exponent.is_power_of_two() && exponent < 1 << 62;
            (fits && low_base == base && low_exponent <= exponent).then_some((base, low_exponent + exponent))
        };
        powers.push(match *gate {
            Gate::Mul(a, b) => {
                extended(a, b).or_else(|| extended(b, a)).unwrap_or(if a == b { (a, 2) } else { (node, 1) })
            }
            _ => (node, 1),
        });
    }
    powers
}
