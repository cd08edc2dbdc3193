//! A stroke font of capitals and digits, for engraving on pieces and for captions in pictures.
//!
//! Text becomes straight line segments, and is drawn by measuring each point's distance from them. Lengths are in
//! letter heights, with X to the right and Y up. Each character advances by one letter height.

/// A glyph is drawn on a grid that is this many units high, and 4 wide.
const GRID_HEIGHT: f32 = 6.0;
/// The space between two glyphs: what a glyph's width leaves of the advance.
const LETTER_GAP: f32 = 1.0 / 3.0;
/// A full stop is a segment of no length. Its squared length counts as this, to avoid dividing by zero.
const MIN_SQUARED_LENGTH: f32 = 1e-9;

/// A line segment, as the X and Y of its two ends.
type Segment = [[f32; 2]; 2];

/// A character's polylines, separated by spaces. Each point is two digits, its X and Y on the grid, so `"060040"` runs
/// from (0, 6) down to (0, 0) and across to (4, 0): an L. A character that the font lacks is blank.
fn glyph(character: char) -> &'static str {
    match character.to_ascii_uppercase() {
        '0' | 'O' => "100105163645413010",
        '1' => "152620 1030",
        '2' => "05163645440040",
        '3' => "05163645443323 334241301001",
        '4' => "30360242",
        '5' => "460603334241301001",
        '6' => "36260401103041423303",
        '7' => "064610",
        '8' => "13040516364544331302011030414233",
        '9' => "10204245361605041343",
        'A' => "002640 1232",
        'B' => "0006364544330333424130 0030",
        'C' => "4536160501103041",
        'D' => "00062644422000",
        'E' => "46060040 0333",
        'F' => "460600 0333",
        'G' => "45361605011030414323",
        'H' => "0006 4046 0343",
        'I' => "1636 2620 1030",
        'J' => "4641301001",
        'K' => "0006 460340",
        'L' => "060040",
        'M' => "0006234640",
        'N' => "00064046",
        'P' => "00063645443303",
        'Q' => "100105163645413010 2240",
        'R' => "00063645443303 2340",
        'S' => "453616050413334241301001",
        'T' => "0646 2620",
        'U' => "060110304146",
        'V' => "062046",
        'W' => "0610233046",
        'X' => "0046 0640",
        'Y' => "062346 2320",
        'Z' => "06460040",
        '-' => "1333",
        '.' => "2020",
        _ => "",
    }
}

/// The segments of one line of text that is centred on the origin.
pub fn lettering_strokes(text: &str) -> Vec<Segment> {
    let half_width = lettering_width(text) / 2.0;
    let grid_coordinate = |digit: u8| f32::from(digit - b'0') / GRID_HEIGHT;
    let mut segments = Vec::new();
    for (index, character) in text.chars().enumerate() {
        let left = index as f32 - half_width;
        for polyline in glyph(character).split(' ') {
            let (digit_pairs, _) = polyline.as_bytes().as_chunks::<2>();
            let points: Vec<[f32; 2]> =
                digit_pairs.iter().map(|&[x, y]| [left + grid_coordinate(x), grid_coordinate(y) - 0.5]).collect();
            segments.extend(points.windows(2).map(|ends| [ends[0], ends[1]]));
        }
    }
    segments
}

/// The width of one line of text, from the left of its first glyph to the right of its last.
#[inline]
pub fn lettering_width(text: &str) -> f32 {
    text.chars().count() as f32 - LETTER_GAP
}

/// The distance from a point to the nearest segment. It is infinite if there are none.
#[inline]
pub fn distance_to_strokes(segments: &[Segment], point: [f32; 2]) -> f32 {
    segments.iter().map(|&segment| squared_distance(segment, point)).fold(f32::INFINITY, f32::min).sqrt()
}

#[inline]
fn squared_distance([[start_x, start_y], [end_x, end_y]]: Segment, [x, y]: [f32; 2]) -> f32 {
    let dx = end_x - start_x;
    let dy = end_y - start_y;
    let squared_length = (dx * dx + dy * dy).max(MIN_SQUARED_LENGTH);
    let along = (((x - start_x) * dx + (y - start_y) * dy) / squared_length).clamp(0.0, 1.0);
    (x - start_x - along * dx).powi(2) + (y - start_y - along * dy).powi(2)
}
