//! Capitals and digits as straight strokes, for engraving and for captions.

/// Strokes between the points of a grid 4 wide and 6 high, each point as two digits.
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

/// The strokes of a line of text that is 1 high and centred on the origin, with Y up.
pub fn strokes(text: &str) -> Vec<[[f32; 2]; 2]> {
    let mut strokes = Vec::new();
    for (index, character) in text.chars().enumerate() {
        let left = index as f32 - lettering_width(text) / 2.0;
        for line in glyph(character).split(' ') {
            let point = |&[x, y]: &[u8; 2]| [left + f32::from(x - b'0') / 6.0, f32::from(y - b'0') / 6.0 - 0.5];
            let points: Vec<[f32; 2]> = line.as_bytes().as_chunks().0.iter().map(point).collect();
            strokes.extend(points.windows(2).map(|pair| [pair[0], pair[1]]));
        }
    }
    strokes
}

pub fn lettering_width(text: &str) -> f32 {
    text.chars().count() as f32 - 1.0 / 3.0
}

pub fn distance_to_strokes(strokes: &[[[f32; 2]; 2]], [x, y]: [f32; 2]) -> f32 {
    let squared = |&[[ax, ay], [bx, by]]: &[[f32; 2]; 2]| {
        let (dx, dy) = (bx - ax, by - ay);
        let along = (((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
        (x - ax - along * dx).powi(2) + (y - ay - along * dy).powi(2)
    };
    strokes.iter().map(squared).fold(f32::INFINITY, f32::min).sqrt()
}
