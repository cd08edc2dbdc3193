//! Reads a text file that gives a weight for each vertex of a mesh.
//!
//! The file is one column of weights in the vertices' order, or a table that also has a column of vertex numbers. Those
//! may count from 0 or from 1, in any order, but every vertex must be there: a partial list shows neither how it counts
//! nor what the other vertices weigh. Columns are found by their headings or, failing that, by what they hold.

use std::collections::HashSet;

use anyhow::{Result, anyhow, bail, ensure};
use understudy_model::text::{NumberColumn, Row, Table, comma_list, is_number, normalise_heading};

/// The normalised headings of a column of weights, and of a column of vertex numbers. Earlier ones are preferred.
const WEIGHT_HEADINGS: [&str; 8] = ["saliency", "salience", "weight", "weights", "importance", "factor", "value", "w"];
const VERTEX_HEADINGS: [&str; 9] = ["vertex", "vertexid", "vertexindex", "vert", "vtx", "ptnum", "id", "index", "idx"];
/// The normalised headings of columns that are never the weights: positions, and the row numbers of pandas.
const OTHER_HEADINGS: [&str; 5] = ["x", "y", "z", "", "unnamed0"];
/// Whole numbers are taken for vertex numbers if more than this share of them differ. A few repeats are mistakes.
const MIN_DISTINCT_SHARE: f64 = 0.9;

/// The weights, in the order of the vertices. None is negative.
pub fn parse_weights(text: &str) -> Result<Vec<f32>> {
    let table = Table::parse(text)?.or_split_at_spaces();
    let first_data = find_first_data(&table.rows).ok_or_else(|| anyhow!("it has no rows of numbers"))?;
    let rows: Vec<&Row> = table.rows[first_data..].iter().filter(|row| !row.cell(0).starts_with('#')).collect();
    let header = find_header(&table.rows[..first_data], rows[0]);

    let lines: Vec<&str> = text.lines().collect();
    let whole_lines: Vec<&str> = rows.iter().map(|row| lines[row.line - 1].trim()).collect();
    if header.is_none() && has_decimal_commas(&rows, &whole_lines) {
        return read_weights(&rows, &whole_lines);
    }

    let width = header.map_or(rows[0].width(), Row::width);
    let is_headed_vertex = find_heading(table.rows[..first_data].last(), &VERTEX_HEADINGS)?.is_some();
    ensure!(
        !(width == 1 && is_headed_vertex && holds_vertex_numbers(&rows, 0)),
        "it lists vertices, but has no column of weights"
    );
    if let Some(row) = rows.iter().find(|row| row.width() > width) {
        bail!("line {} has {} values for {width} columns; write decimals with a point", row.line, row.width());
    }
    let vertex_column = find_vertex_column(header, &rows, width)?;
    let weight_column = find_weight_column(header, &rows, width, vertex_column)?;
    let weights = read_weights(&rows, &cells_of(&rows, weight_column))?;
    match vertex_column {
        Some(column) => Ok(order_by_vertex(&rows, column)?.into_iter().map(|row| weights[row]).collect()),
        None => Ok(weights),
    }
}

/// The first row of numbers below an unmistakable header or, failing that, the first that has numbers wherever the last
/// row has them. A title such as `Vertices,2659` does not.
fn find_first_data(rows: &[Row]) -> Option<usize> {
    let is_data = |row: &Row| row.cells().any(is_number) && !row.cell(0).starts_with('#');
    if let Some(header) = rows.iter().position(names_both_columns) {
        return (header + 1..rows.len()).find(|&index| is_data(&rows[index]));
    }
    let last = rows.iter().rfind(|row| is_data(row))?;
    let is_like_last =
        |row: &Row| row.cells().zip(last.cells()).all(|(cell, below)| is_number(cell) || !is_number(below));
    rows.iter().position(|row| is_data(row) && is_like_last(row))
}

/// The row that names two or more columns, among those above the data.
fn find_header<'a>(rows_above: &'a [Row], first_data: &Row) -> Option<&'a Row> {
    // A row that is narrower than the data is a title, or the header of one column with decimal commas.
    let could_be_header =
        |row: &&Row| row.width() >= first_data.width().max(2) && first_data.has_cell(1) && !row.cells().any(is_number);
    rows_above.iter().rfind(|row| names_both_columns(row)).or(rows_above.last().filter(could_be_header))
}

fn names_both_columns(row: &Row) -> bool {
    let names_one_of = |headings: &[&str]| row.cells().any(|cell| headings.contains(&normalise_heading(cell).as_str()));
    names_one_of(&VERTEX_HEADINGS) && names_one_of(&WEIGHT_HEADINGS)
}

fn cells_of<'a>(rows: &[&'a Row], column: usize) -> Vec<&'a str> {
    rows.iter().map(|row| row.cell(column)).collect()
}

/// Whether lines such as `300,1` are single numbers, and not a vertex and its weight.
fn has_decimal_commas(rows: &[&Row], whole_lines: &[&str]) -> bool {
    let is_one_number = |line: &&&str| is_number(line) && !line.contains(['.', ' ']);
    let is_split = rows.iter().any(|row| row.width() > 1);
    let mostly_numbers = 2 * whole_lines.iter().filter(is_one_number).count() > whole_lines.len();
    is_split && mostly_numbers && !holds_vertex_numbers(rows, 0) && !holds_vertex_numbers(rows, 1)
}

/// The column's numbers, if all are whole and none is negative. The error is the index of a row where that fails.
fn whole_numbers(rows: &[&Row], column: usize) -> Result<Vec<usize>, usize> {
    let NumberColumn { values, as_thousands } = NumberColumn::parse(&cells_of(rows, column))?;
    let first_fault = |numbers: &[f64]| numbers.iter().position(|&number| number < 0.0 || number.fract() != 0.0);
    let numbers = as_thousands.filter(|_| first_fault(&values).is_some()).unwrap_or(values);
    match first_fault(&numbers) {
        Some(index) => Err(index),
        None => Ok(numbers.into_iter().map(|number| number as usize).collect()),
    }
}

/// Whether a column looks like vertex numbers. Unless it is the first, they must also be no higher than the count of
/// rows, since the digits after decimal commas may all differ too.
fn holds_vertex_numbers(rows: &[&Row], column: usize) -> bool {
    let Ok(numbers) = whole_numbers(rows, column) else { return false };
    let distinct: HashSet<usize> = numbers.into_iter().filter(|&number| column == 0 || number <= rows.len()).collect();
    distinct.len() as f64 > MIN_DISTINCT_SHARE * rows.len() as f64
}

/// The column that has the first of `headings` that the header has at all. It is an error if two have it.
fn find_heading(header: Option<&Row>, headings: &[&str]) -> Result<Option<usize>> {
    let Some(header) = header else { return Ok(None) };
    for heading in headings {
        let mut columns = (0..header.width()).filter(|&column| normalise_heading(header.cell(column)) == *heading);
        if let Some(column) = columns.next() {
            ensure!(columns.next().is_none(), "line {} has two columns named {heading}", header.line);
            return Ok(Some(column));
        }
    }
    Ok(None)
}

fn find_vertex_column(header: Option<&Row>, rows: &[&Row], width: usize) -> Result<Option<usize>> {
    if let Some(column) = find_heading(header, &VERTEX_HEADINGS)? {
        return Ok(Some(column));
    }
    let named_weights = find_heading(header, &WEIGHT_HEADINGS)?;
    Ok((0..width).find(|&column| width > 1 && Some(column) != named_weights && holds_vertex_numbers(rows, column)))
}

/// The column that is named as the weights, or else the only one that could be. With no header it is the last.
fn find_weight_column(
    header: Option<&Row>,
    rows: &[&Row],
    width: usize,
    vertex_column: Option<usize>,
) -> Result<usize> {
    if let Some(column) = find_heading(header, &WEIGHT_HEADINGS)? {
        return Ok(column);
    }
    let is_candidate = |&column: &usize| Some(column) != vertex_column && is_number(rows[0].cell(column));
    let mut candidates: Vec<usize> = (0..width).filter(is_candidate).collect();
    if let Some(header) = header {
        candidates.retain(|&column| !OTHER_HEADINGS.contains(&normalise_heading(header.cell(column)).as_str()));
        ensure!(
            candidates.len() <= 1,
            "line {}: the weights may be under any of {}; name their column \"weight\"",
            header.line,
            comma_list(candidates.iter().map(|&column| header.cell(column)))
        );
    }
    candidates.pop().ok_or_else(|| anyhow!("it has no column of weights; name one \"weight\""))
}

fn read_weights(rows: &[&Row], cells: &[&str]) -> Result<Vec<f32>> {
    let fault = |index: usize, what: &str| anyhow!("line {}: the weight \"{}\" {what}", rows[index].line, cells[index]);
    let column = NumberColumn::parse(cells).map_err(|index| fault(index, "is not a number"))?;
    // Whatever writes 1 without decimals does not write 2.000 with them, so that may well mean two thousand.
    let has_bare_number = cells.iter().any(|cell| !cell.contains(['.', ',']));
    if column.as_thousands.is_some()
        && has_bare_number
        && let Some(index) = cells.iter().position(|cell| cell.ends_with(",000") || cell.ends_with(".000"))
    {
        return Err(fault(index, "may have decimals or a thousands separator; write it without either"));
    }
    if let Some(index) = column.values.iter().position(|&weight| weight < 0.0) {
        return Err(fault(index, "is negative"));
    }
    Ok(column.values.into_iter().map(|weight| weight as f32).collect())
}

/// The indices of the rows, in the order of the vertex numbers in a column.
fn order_by_vertex(rows: &[&Row], column: usize) -> Result<Vec<usize>> {
    let vertices = whole_numbers(rows, column).map_err(|index| {
        anyhow!("line {}: \"{}\" is not a vertex's number", rows[index].line, rows[index].cell(column))
    })?;
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|&row| vertices[row]);
    if let Some(pair) = order.windows(2).find(|pair| vertices[pair[0]] == vertices[pair[1]]) {
        bail!("line {}: vertex {} is on line {} too", rows[pair[1]].line, vertices[pair[1]], rows[pair[0]].line);
    }
    let first_vertex = vertices[order[0]].min(1);
    if let Some((missing, _)) = (first_vertex..).zip(&order).find(|&(expected, &row)| vertices[row] != expected) {
        bail!("it has no row for vertex {missing}; list every vertex, with a weight of 1 for those that are ordinary");
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Enough for vertex numbers to have thousands separators.
    const VERTEX_COUNT: usize = 1200;

    fn weight_of(vertex: usize) -> f32 {
        [9.0, 1.0, 2.0][vertex % 3]
    }

    /// A header, and then a line that `row` makes from each vertex and its weight.
    fn table(header: &str, vertices: impl Iterator<Item = usize>, row: impl Fn(usize, f32) -> String) -> String {
        let lines: Vec<String> = vertices.map(|vertex| row(vertex, weight_of(vertex))).collect();
        format!("{header}\n{}\n", lines.join("\n"))
    }

    #[test]
    fn every_layout_gives_the_same_weights() {
        let in_order = || 0..VERTEX_COUNT;
        let shuffled = || in_order().map(|index| index * 7 % VERTEX_COUNT);
        let grouped = understudy_model::text::with_thousands_separators;
        let expected: Vec<f32> = in_order().map(weight_of).collect();
        for text in [
            table("", in_order(), |_, weight| format!("{weight}")),
            table("Painted, by Zoë\nweight", in_order(), |_, weight| format!("{weight},0")),
            table("weight;", in_order(), |_, weight| format!("\"{weight},0\";")),
            table("", in_order(), |_, weight| format!("{weight:.3}")),
            table("vertex,weight", in_order(), |vertex, weight| format!("{vertex},{weight}")),
            table("", shuffled(), |vertex, weight| format!("{vertex},{weight}")),
            table("", shuffled(), |vertex, weight| format!("{weight},{vertex}")),
            table("Weight,Vertex", shuffled(), |vertex, weight| format!("{weight},{}", vertex + 1)),
            table("Punkt;Gewicht", shuffled(), |vertex, weight| format!("{vertex};{weight},0")),
            table("vertex,weight", shuffled(), |vertex, weight| format!("\"{}\",{weight}", grouped(vertex))),
            table("# vertex weight", shuffled(), |vertex, weight| format!("{vertex} {weight}")),
            table(",paint,x,y,z", in_order(), |vertex, weight| format!("{vertex},{weight},0.5,0.1,-2")),
            table("name,weight", in_order(), |vertex, weight| format!("vtx[{vertex}],{weight}")),
        ] {
            assert_eq!(parse_weights(&text).unwrap(), expected, "{}", &text[..40]);
        }
    }

    #[test]
    fn a_table_that_could_mislead_is_refused_with_the_cause() {
        for (text, words) in [
            ("vertex,weight\n0,1\n1,2\n5,9\n", "no row for vertex 2"),
            ("17,9\n18,9\n40,9\n", "no row for vertex 1"),
            ("vertex,weight\n0,1\n1,2\n1,9\n", "line 4: vertex 1 is on line 3 too"),
            ("vertex,weight\n0,1\n1.5,2\n", "line 3: \"1.5\" is not a vertex's number"),
            ("vertex,weight\n0,1,5\n1,2,5\n", "line 2 has 3 values for 2 columns"),
            ("vertex,weight\n0,1\n1\n", "line 3: the weight \"\" is not a number"),
            ("vertex,lips,lids\n0,1,2\n1,2,1\n", "any of lips, lids"),
            ("vertex,weight,weight\n0,1,2\n1,2,1\n", "two columns named weight"),
            ("vertex;weight\n0;1\n1;2,000\n", "thousands separator"),
            ("1\n-2\n", "line 2: the weight \"-2\" is negative"),
            ("vertex\n0\n1\n2\n", "no column of weights"),
            ("vertex,weight\n", "no rows of numbers"),
        ] {
            let message = parse_weights(text).unwrap_err().to_string();
            assert!(message.contains(words), "{text}: {message}");
        }
    }
}
