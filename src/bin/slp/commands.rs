//! Each command as a call into the library.

use std::path::{Path, PathBuf};

use straightline::{Circuit, Context, Error, Evaluator, Outputs, RankMethod, ReadOptions, TestSequence, Verdict};

use crate::arguments::{Command, Input, Options};
use crate::{Failure, files, report};

/// What to print, and whether it is anything but a definite no.
pub struct Answer {
    pub text: String,
    pub affirmative: bool,
}

impl From<String> for Answer {
    fn from(text: String) -> Self {
        Answer { text, affirmative: true }
    }
}

impl From<Outputs<Verdict>> for Answer {
    fn from(verdicts: Outputs<Verdict>) -> Self {
        Answer { text: report::verdicts(&verdicts), affirmative: verdicts.entries().all(Verdict::is_zero) }
    }
}

pub fn run(command: &Command, options: &Options, context: &Context) -> Result<Answer, Failure> {
    let job = Job { options, context };
    match command {
        Command::Stats { input, json: false } => Ok(report::stats(&job.read(input)?).into()),
        Command::Stats { input, json: true } => Ok(report::stats_json(&job.read(input)?).into()),
        Command::Eval { input, points: Some(points), .. } => job.evaluate_table(input, points),
        Command::Eval { input, at, points: None } => job.circuit("eval", job.read(input)?.assign(at, context)?),
        Command::Zero { input, test_sequence: false } => Ok(job.read(input)?.zero_test(context)?.into()),
        Command::Zero { input, test_sequence: true } => {
            let circuit = job.read(input)?;
            let degree = circuit.degree_bound().to_u64();
            let degree = degree.ok_or_else(|| Error::Limit("a test sequence serves degrees below 2^64".to_owned()))?;
            let sequence = TestSequence::random(circuit.variables().len(), circuit.size(), degree, context)?;
            Ok(sequence.test(&circuit, context)?.into())
        }
        Command::Equal { files, texts } => {
            let [first, second] = job.read_two(files, texts)?;
            Ok(first.equal(&second, context)?.into())
        }
        Command::Expand { input, method } => {
            Ok(report::expansion("expand", &job.read(input)?.expand_by((*method).into(), context)?).into())
        }
        Command::Diff { input, variables } => {
            let circuit = job.read(input)?;
            let variables = if variables.is_empty() { circuit.variables() } else { variables };
            job.circuit("gradients", circuit.gradients(variables, context)?)
        }
        Command::Coefficients { input, variables } => {
            job.circuit("coefficients", job.read(input)?.coefficients(variables, context)?)
        }
        Command::Homogeneous { input, degree: None } => {
            job.circuit("homogeneous parts from degree 0 up", job.read(input)?.homogeneous_parts(context)?)
        }
        Command::Homogeneous { input, degree: Some(degree) } => job.circuit(
            &format!("homogeneous part of degree {degree}"),
            job.read(input)?.homogeneous_part(*degree, context)?,
        ),
        Command::Det(matrix) => job.circuit("det", job.read(&matrix.input)?.determinant(matrix.form(), context)?),
        Command::Charpoly(matrix) => {
            job.circuit("charpoly", job.read(&matrix.input)?.characteristic_polynomial(matrix.form(), context)?)
        }
        Command::Adjugate(matrix) => {
            job.circuit("adjugate", job.read(&matrix.input)?.adjugate(matrix.form(), context)?)
        }
        Command::Inverse(matrix) => match job.read(&matrix.input)?.inverse(matrix.form(), context)? {
            Some(inverse) => job.circuit("inverse", inverse),
            None => Ok(Answer {
                text: "# no polynomial inverse: the determinant is not a nonzero constant\n\
                       # unless it is zero, the inverse is `slp adjugate` divided by `slp det`\n"
                    .to_owned(),
                affirmative: false,
            }),
        },
        Command::Rank { input, mulmuley } => {
            let method = if *mulmuley { RankMethod::Mulmuley } else { RankMethod::Elimination };
            Ok(report::rank(&job.read(input)?.rank(method, context)?).into())
        }
    }
}

struct Job<'a> {
    options: &'a Options,
    context: &'a Context,
}

impl Job<'_> {
    fn read(&self, input: &Input) -> Result<Circuit, Failure> {
        match &input.file {
            Some(path) => self.read_file(path),
            None => self.parse("<text>", input.text.as_deref().unwrap_or_default().as_bytes()),
        }
    }

    fn read_file(&self, path: &Path) -> Result<Circuit, Failure> {
        let (name, contents) = files::read(path)?;
        self.parse(&name, &contents)
    }

    fn parse(&self, name: &str, contents: &[u8]) -> Result<Circuit, Failure> {
        let mut options = ReadOptions::named(name);
        options.field = self.options.field.clone();
        Ok(Circuit::read(contents, &options, self.context)?)
    }

    fn read_two(&self, paths: &[PathBuf], texts: &[String]) -> Result<[Circuit; 2], Failure> {
        let wrong_count = || Failure::bad_input("this command takes two inputs, each a FILE or -e TEXT");
        if paths.len() + texts.len() != 2 {
            return Err(wrong_count());
        }
        require_one_standard_input(paths.iter().map(PathBuf::as_path))?;
        let circuits = texts
            .iter()
            .map(|text| self.parse("<text>", text.as_bytes()))
            .chain(paths.iter().map(|path| self.read_file(path)));
        circuits.collect::<Result<Vec<_>, _>>()?.try_into().map_err(|_| wrong_count())
    }

    /// A result that is a circuit, expanded if that was asked for.
    fn circuit(&self, title: &str, circuit: Circuit) -> Result<Answer, Failure> {
        if self.options.dense {
            return Ok(report::expansion(title, &circuit.expand(self.context)?).into());
        }
        Ok(report::circuit(title, &circuit).into())
    }

    fn evaluate_table(&self, input: &Input, points: &Path) -> Result<Answer, Failure> {
        require_one_standard_input(input.file.as_deref().into_iter().chain([points]))?;
        let circuit = self.read(input)?;
        let (name, contents) = files::read(points)?;
        let values = Evaluator::new(&circuit).evaluate(&circuit.read_points(&contents, &name)?, self.context)?;
        Ok(circuit.values_to_csv(&values)?.into())
    }
}

fn require_one_standard_input<'p>(paths: impl Iterator<Item = &'p Path>) -> Result<(), Failure> {
    if paths.filter(|path| files::is_standard_stream(path)).count() > 1 {
        return Err(Failure::bad_input("only one input can come from standard input"));
    }
    Ok(())
}
