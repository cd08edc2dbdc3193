-- Textures and smoothing. Older meshes have no texture coordinates, and older generations are not smoothed.

ALTER TABLE mesh ADD COLUMN corner_uvs BLOB NOT NULL DEFAULT x''; -- f32 x 2 for each corner of each triangle, or empty
ALTER TABLE mesh ADD COLUMN hard_sides BLOB NOT NULL DEFAULT x''; -- u8 for each triangle, or empty

-- The pictures that a character's materials name. One that was not found has no row until the user supplies it.
CREATE TABLE texture (
    character INTEGER NOT NULL REFERENCES character,
    name TEXT NOT NULL,
    blake3 TEXT NOT NULL,
    file BLOB NOT NULL, -- PNG, JPEG or WebP, as the source had it
    PRIMARY KEY (character, name)
) STRICT;

-- The sparse matrices, applied in order, that take the character's vertices to those that a generation was cut from.
CREATE TABLE smoothing_stencil (
    generation INTEGER NOT NULL REFERENCES generation,
    position INTEGER NOT NULL,
    row_ends BLOB NOT NULL, -- u32
    terms BLOB NOT NULL, -- u32, f32
    PRIMARY KEY (generation, position)
) STRICT;
