//! Tables of points and values, as CSV.

use super::number::parse_rational;
use super::source::{Source, decode};
use crate::circuit::Circuit;
use crate::error::{Error, Result, abridged};
use crate::matrix::Matrix;
use crate::ring::Rational;

impl Circuit {
    /// Reads a CSV file of points for an [`Evaluator`](crate::Evaluator). Its header names
    /// variables in any order, and must have all that the outputs use; the others are set to 0.
    /// `name` is what errors call the file.
    pub fn read_points(&self, contents: &[u8], name: &str) -> Result<Matrix<Rational>> {
        let text = decode(contents, name)?;
        let source = Source { name, text: &text };
        let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
        let mut record = csv::StringRecord::new();
        let mut next = |record: &mut csv::StringRecord| -> Result<Option<usize>> {
            let from = reader.position().byte() as usize;
            let start = text.len() - text[from..].trim_start_matches(['\n', '\r']).len();
            let found = reader.read_record(record).map_err(|fault| source.error(start, fault.to_string()))?;
            Ok(found.then_some(start))
        };

        let start = next(&mut record)?
            .ok_or_else(|| source.error(0, "the file is empty; its first row must name the variables"))?;
        let positions = self.positions(record.iter().map(str::trim)).map_err(|error| source.locate(start, error))?;
        let mut missing = self.used_variables();
        positions.iter().for_each(|&position| missing[position] = false);
        if let Some(position) = missing.iter().position(|&missing| missing) {
            return Err(
                source.error(start, format!("there is no column for `{}`", abridged(&self.variables[position])))
            );
        }

        let (mut rows, mut coordinates) = (0, Vec::new());
        while let Some(start) = next(&mut record)? {
            if record.len() != positions.len() {
                let (cells, names) = (record.len(), positions.len());
                return Err(source.error(start, format!("this row has {cells} cells, but the header has {names}")));
            }
            coordinates.resize((rows + 1) * self.variables.len(), Rational::default());
            for (column, (cell, position)) in record.iter().zip(&positions).enumerate() {
                let value = parse_rational(cell).and_then(|value| self.field.element(&value));
                coordinates[rows * self.variables.len() + position] =
                    value.map_err(|error| source.locate(start + cell_offset(&text[start..], column), error))?;
            }
            rows += 1;
        }
        Matrix::new(rows, self.variables.len(), coordinates)
    }

    /// The CSV text of the values from an [`Evaluator`](crate::Evaluator), under a header with
    /// the label of each entry.
    pub fn values_to_csv(&self, values: &Matrix<Rational>) -> Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let unfit = |_| Error::invalid("the values do not have a column for each entry");
        writer.write_record(self.outputs.labels()).map_err(unfit)?;
        for row in 0..values.rows() {
            writer.write_record(values.row(row).iter().map(Rational::to_string)).map_err(unfit)?;
        }
        Ok(String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned())
    }
}

/// Where a cell starts in its row. The cells before it were numbers, and so hold no comma.
fn cell_offset(row: &str, column: usize) -> usize {
    row.split_inclusive(',').take(column).map(str::len).sum()
}
