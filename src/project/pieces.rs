//! The catalogue of pieces. A piece is one shape of one part of a head, such as one mouth for the part `bottom`.
//!
//! A piece is stored in two forms: as its coordinates in the character's basis of shapes, for planning, and as vertex
//! positions in millimetres, for drawing and printing. Its ID is the part's initial and a number that the project uses
//! only once, as in `T07`. A piece is never changed or deleted, but it leaves its part's *library* if the edit that
//! added it is undone.

use anyhow::{Result, ensure};
use understudy_model::{
    PieceId, Point,
    numeric::{Matrix, product, vector::squared_distance},
};

use super::{
    columns::{as_blob, read_array, read_piece_id},
    copies::PieceCopy,
    database::Project,
    errors::Damaged,
    generations::Part,
    ids::PartId,
    numbering::last_piece_number,
};

/// No head is 10 km across, so a vertex this far from the origin, or one that is not a number, shows a damaged row.
const MAX_VERTEX_DISTANCE_MM: f32 = 1e7;
/// The letter in the IDs of a part whose name does not start with one from A to Z.
const FALLBACK_LETTER: char = 'P';

impl Project {
    /// Catalogues a piece under the project's next number, with one physical copy that is still to be printed.
    /// A piece of a kit that has no mesh has no coordinates and no vertices.
    pub fn add_piece(&self, part: &Part, coordinates: &[f32], vertices: &[Point]) -> Result<PieceId> {
        self.transaction(|| {
            let letter = part
                .name
                .chars()
                .next()
                .filter(char::is_ascii_alphabetic)
                .unwrap_or(FALLBACK_LETTER)
                .to_ascii_uppercase();
            let number =
                last_piece_number(&self.db)?.checked_add(1).ok_or(Damaged("the pieces' numbers have run out"))?;
            let values = (number, letter.to_string(), part.id, as_blob(coordinates));
            self.execute("INSERT INTO piece VALUES (?, ?, ?, ?)", values)?;
            if part.has_mesh {
                self.execute("INSERT INTO piece_shape VALUES (?, ?)", (number, as_blob(vertices)))?;
            }
            let piece = PieceId { number, letter };
            self.keep_in_library(piece)?;
            self.outside_history(|| self.put_copy(&PieceCopy::planned(piece, 1)))?;
            Ok(piece)
        })
    }

    pub(super) fn keep_in_library(&self, piece: PieceId) -> Result<()> {
        self.execute("INSERT OR IGNORE INTO library SELECT number FROM piece WHERE number = ?", [piece.number])
    }

    /// A part's pieces in the order of their numbers, which is the order in which they were added.
    pub fn piece_ids(&self, part: PartId) -> Result<Vec<PieceId>> {
        let sql =
            "SELECT number, letter FROM piece JOIN library ON library.piece = number WHERE part = ? ORDER BY number";
        self.query_rows(sql, [part], |row| read_piece_id(row, 0))
    }

    /// The pieces that a part's first plan made.
    ///
    /// The mounts, such as magnets, are placed to suit only these, so that they do not move when more pieces are added.
    pub fn first_plan_pieces(&self, part: PartId) -> Result<Vec<PieceId>> {
        let count: u32 = self.query_value("SELECT max(founders, 1) FROM part WHERE id = ?", [part])?;
        let mut pieces = self.piece_ids(part)?;
        pieces.truncate(count as usize);
        Ok(pieces)
    }

    /// The coordinates of a part's pieces, with a row for each piece in the order of their numbers.
    ///
    /// An import can add shapes to the basis, and a piece from before that has fewer coordinates. Each row is therefore
    /// padded with zeros, or cut, to `rank` columns, or to the length of the longest if no rank is given.
    pub fn piece_coordinates(&self, part: PartId, rank: Option<usize>) -> Result<Matrix> {
        let sql = "SELECT coordinates FROM piece JOIN library ON library.piece = number WHERE part = ? ORDER BY number";
        let rows: Vec<Vec<f32>> = self.query_rows(sql, [part], |row| read_array(row, 0))?;
        let longest = rows.iter().map(Vec::len).fold(0, usize::max);
        let column_count = rank.unwrap_or(longest);
        Ok(Matrix::from_fn(rows.len(), column_count, |row, column| rows[row].get(column).copied().unwrap_or(0.0)))
    }

    /// A piece's vertex positions. `vertex_count` is that of its part's mesh, against which they are checked.
    pub fn piece_vertices(&self, piece: PieceId, vertex_count: usize) -> Result<Vec<Point>> {
        let sql = "SELECT vertices FROM piece_shape WHERE piece = ?";
        let vertices: Vec<Point> = self.query_row(sql, [piece.number], |row| Ok(read_array(row, 0)?))?;
        let is_valid =
            vertices.len() == vertex_count && vertices.iter().all(|vertex| vertex.norm() < MAX_VERTEX_DISTANCE_MM);
        ensure!(is_valid, Damaged("a piece does not fit its part"));
        Ok(vertices)
    }

    /// The full ID and the part of the piece with that number, if there is one.
    pub fn find_piece_by_number(&self, number: u32) -> Result<Option<(PieceId, Part)>> {
        let sql = "SELECT number, letter, part FROM piece WHERE number = ?";
        let found = self.query_rows(sql, [number], |row| Ok((read_piece_id(row, 0)?, row.get(2)?)))?;
        let Some(&(piece, part_id)) = found.first() else { return Ok(None) };
        Ok(Some((piece, self.part(part_id)?)))
    }

    /// The part that a catalogued piece belongs to.
    pub fn part_of(&self, piece: PieceId) -> Result<Part> {
        let (_, part) = self.find_piece_by_number(piece.number)?.ok_or(Damaged("a piece is missing"))?;
        Ok(part)
    }

    /// Stores the matrix by which a part's pieces are compared.
    ///
    /// A difference of coordinates times `metric` is as long as the root mean square distance between the two surfaces.
    /// `metric` has a row for each coordinate and no more columns than rows, and is stored padded to a square.
    pub fn set_metric(&self, part: PartId, metric: &Matrix) -> Result<()> {
        let square = metric.with_columns(metric.rows());
        self.execute("UPDATE part SET metric = ? WHERE id = ?", (as_blob(square.values()), part))
    }

    /// A row for each of a part's pieces, for finding those that look alike.
    ///
    /// The Euclidean distance between two rows is the root mean square distance between the two pieces' surfaces.
    pub fn piece_signatures(&self, part: PartId) -> Result<Matrix> {
        self.signatures_of(part, &self.piece_coordinates(part, None)?)
    }

    /// As [`Self::piece_signatures`], for any faces. `coordinates` has a row for each, of any length.
    pub fn signatures_of(&self, part: PartId, coordinates: &Matrix) -> Result<Matrix> {
        let values: Vec<f32> =
            self.query_row("SELECT metric FROM part WHERE id = ?", [part], |row| Ok(read_array(row, 0)?))?;
        let rank = values.len().isqrt();
        ensure!(rank * rank == values.len(), Damaged("a part's metric is not square"));
        let metric = Matrix::from_values(rank, rank, values);
        Ok(product(coordinates.with_columns(rank).view(), metric.view()))
    }

    /// For each row of `coordinates`, the piece of a part that is nearest in shape to that face. A piece that is broken
    /// or lost, with no other copy on hand, is chosen only if all are.
    pub fn nearest_pieces_to(&self, part: PartId, coordinates: &Matrix) -> Result<Vec<PieceId>> {
        let signatures = self.piece_signatures(part)?;
        let mut candidates = Vec::new();
        for (piece, signature) in self.piece_ids(part)?.into_iter().zip(signatures.iter()) {
            if !self.is_out_of_use(piece)? {
                candidates.push((piece, signature));
            }
        }
        if candidates.is_empty() {
            candidates.extend(self.piece_ids(part)?.into_iter().zip(signatures.iter()));
        }
        let nearest_to = |face: &[f32]| {
            let distances = candidates.iter().map(|&(piece, signature)| (piece, squared_distance(face, signature)));
            let (piece, _) =
                distances.min_by(|(_, a), (_, b)| a.total_cmp(b)).ok_or(Damaged("a part has no pieces"))?;
            Ok(piece)
        };
        self.signatures_of(part, coordinates)?.iter().map(nearest_to).collect()
    }

    /// Whether a piece has a damaged or lost copy, and no copy on hand.
    pub fn is_out_of_use(&self, piece: PieceId) -> Result<bool> {
        let copies = self.copies_of(piece)?;
        Ok(copies.iter().any(|copy| copy.state.is_gone()) && !copies.iter().any(|copy| copy.state.is_on_hand()))
    }
}
