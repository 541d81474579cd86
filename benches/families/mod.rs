//! Seeded families of inputs, as the text of `.slp` files.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const USAGE: &str = "\
generic N                            N x N, each entry its own variable
toeplitz N                           N x N symmetric Toeplitz, in N variables
matrix ROWS COLUMNS VARIABLES DEGREE dense random entries
low-rank N RANK VARIABLES            a product of N x RANK and RANK x N matrices of linear forms
random-circuit GATES VARIABLES       half products, half sums, on the last 64 values
zero-chain GATES                     one chain of gates that cancels to zero
zero-layers GATES                    a wide circuit that cancels to zero";

/// The file for a description such as `matrix 16 16 3 2`, over Q; `None` if there is no such family.
pub fn text(description: &str, seed: u64) -> Option<String> {
    let mut words = description.split_whitespace();
    let family = words.next()?;
    let sizes: Vec<usize> = words.map(|word| word.parse().ok().filter(|&size| size > 0)).collect::<Option<_>>()?;
    let mut file = File { rng: ChaCha8Rng::seed_from_u64(seed), body: String::new(), definitions: 0 };
    let variables = match (family, &sizes[..]) {
        ("generic", &[n]) => file.matrix(n, n, n * n, |_, i, j| variable(i * n + j)),
        ("toeplitz", &[n]) => file.matrix(n, n, n, |_, i, j| variable(i.abs_diff(j))),
        ("matrix", &[rows, columns, n, degree]) => file.matrix(rows, columns, n, |file, _, _| file.dense(n, degree)),
        ("low-rank", &[size, rank, n]) => file.low_rank(size, rank, n),
        ("random-circuit", &[gates, n]) if n > 1 => file.random_circuit(gates, n),
        ("zero-chain", &[gates]) => file.zero_chain(gates),
        ("zero-layers", &[gates]) => file.zero_layers(gates),
        _ => return None,
    };
    let names: Vec<String> = (0..variables).map(variable).collect();
    Some(format!("# {description}\nvars {}\n{}", names.join(", "), file.body))
}

fn variable(index: usize) -> String {
    format!("x{}", index + 1)
}

/// Each family writes its statements and returns its number of variables.
struct File {
    rng: ChaCha8Rng,
    body: String,
    definitions: usize,
}

impl File {
    fn define(&mut self, expression: String) -> String {
        self.definitions += 1;
        let name = format!("t{}", self.definitions);
        self.body.extend([&name, " = ", &expression, "\n"]);
        name
    }

    fn output(&mut self, expression: &str) {
        self.body.extend(["out f = ", expression, "\n"]);
    }

    /// Every monomial up to `degree`, with a coefficient of 1 to 9 and a random sign.
    fn dense(&mut self, variables: usize, degree: usize) -> String {
        let mut monomials = vec![(String::new(), 0)];
        for name in (0..variables).map(variable) {
            let extend = |(text, used): &(String, usize)| {
                let power = |e: usize| (if e == 0 { text.clone() } else { format!("{text}*{name}^{e}") }, used + e);
                (0..=degree - used).map(power).collect::<Vec<_>>()
            };
            monomials = monomials.iter().flat_map(extend).collect();
        }
        let term = |(text, _): &(String, usize)| {
            format!("{} {}{text}", if self.rng.random() { '+' } else { '-' }, self.rng.random_range(1..=9))
        };
        monomials.iter().map(term).collect::<Vec<_>>().join(" ")
    }

    fn matrix(
        &mut self,
        rows: usize,
        columns: usize,
        variables: usize,
        mut entry: impl FnMut(&mut File, usize, usize) -> String,
    ) -> usize {
        let row = |i| format!("[{}]", (0..columns).map(|j| entry(self, i, j)).collect::<Vec<_>>().join(", "));
        let rows: Vec<String> = (0..rows).map(row).collect();
        self.body += &format!("out A = [\n  {}\n]\n", rows.join(",\n  "));
        variables
    }

    fn low_rank(&mut self, size: usize, rank: usize, variables: usize) -> usize {
        let form = |_| {
            let form = self.dense(variables, 1);
            self.define(form)
        };
        let forms: Vec<String> = (0..2 * size * rank).map(form).collect();
        self.matrix(size, size, variables, |_, i, j| {
            (0..rank)
                .map(|k| format!("{}*{}", forms[i * rank + k], forms[(size + j) * rank + k]))
                .collect::<Vec<_>>()
                .join(" + ")
        })
    }

    fn random_circuit(&mut self, gates: usize, variables: usize) -> usize {
        let mut window: std::collections::VecDeque<String> = (0..variables).map(variable).collect();
        for _ in 0..gates {
            let operator = ["*", "*", "+", "-"][self.rng.random_range(0..4)];
            let other = self.rng.random_range(0..window.len() - 1);
            let name = self.define(format!("{} {operator} {}", window[window.len() - 1], window[other]));
            window.drain(..window.len().saturating_sub(63));
            window.push_back(name);
        }
        self.output(&window[window.len() - 1]);
        variables
    }

    /// Horner's scheme for 1 + x + … + x^n, against the closed form of the geometric series.
    fn zero_chain(&mut self, gates: usize) -> usize {
        let mut last = "x2".to_owned();
        for step in 0..gates / 2 * 2 {
            last = self.define(format!("{last} {}", if step % 2 == 0 { "* x1" } else { "+ x2" }));
        }
        self.output(&format!("{last}*(x1 - 1) - x2*(x1^{} - 1)", gates / 2 + 1));
        2
    }

    /// Layers that move multiples of each value to a random other one, and so keep the total.
    fn zero_layers(&mut self, gates: usize) -> usize {
        const WIDTH: usize = 1000;
        let start: Vec<String> = (0..WIDTH).map(|i| self.define(format!("x{} + {i}", i % 16 + 1))).collect();
        let mut values = start.clone();
        for step in 0..gates.saturating_sub(3 * WIDTH) / 3 {
            let (from, factor) = (step % WIDTH, variable(self.rng.random_range(0..16)));
            let to = (from + self.rng.random_range(1..WIDTH)) % WIDTH;
            let share = self.define(format!("{} * {factor}", values[from]));
            values[from] = self.define(format!("{} - {share}", values[from]));
            values[to] = self.define(format!("{} + {share}", values[to]));
        }
        self.output(&format!("{} - ({})", values.join(" + "), start.join(" + ")));
        16
    }
}
