-- Blobs are packed little-endian arrays; their element types are given beside them.
-- Paths are relative to the project's folder, with / between their components.

CREATE TABLE setting (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL -- JSON
) STRICT;

CREATE TABLE mesh (
    id INTEGER PRIMARY KEY,
    materials TEXT NOT NULL, -- JSON
    triangles BLOB NOT NULL, -- u32 x 3
    triangle_materials BLOB NOT NULL, -- u32
    vertex_colours BLOB NOT NULL -- u8 x 3
) STRICT;

CREATE TABLE character (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    -- Rises with every import and plan, so that work begun before one cannot be stored after it.
    revision INTEGER NOT NULL DEFAULT 0,
    mesh INTEGER NOT NULL REFERENCES mesh,
    rig TEXT NOT NULL, -- JSON
    head_from_source BLOB NOT NULL, -- f64 x 16, by columns
    source_vertices BLOB NOT NULL, -- u32
    origin BLOB NOT NULL, -- f32 x 3, the face at rest
    saliency BLOB -- f32, the user's factor on each vertex
) STRICT;

CREATE TABLE basis_vector (
    character INTEGER NOT NULL REFERENCES character,
    position INTEGER NOT NULL,
    offsets BLOB NOT NULL, -- f32 x 3
    PRIMARY KEY (character, position)
) STRICT;

CREATE TABLE shot (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    frame_count INTEGER NOT NULL CHECK (frame_count > 0),
    fps REAL NOT NULL CHECK (fps > 0),
    sound TEXT,
    sound_start REAL NOT NULL DEFAULT 0, -- seconds into the sound at frame 1
    scheduling TEXT NOT NULL DEFAULT '{}', -- JSON
    take INTEGER REFERENCES take
) STRICT;

CREATE TABLE performance (
    shot INTEGER NOT NULL REFERENCES shot,
    character INTEGER NOT NULL REFERENCES character,
    line_up TEXT, -- JSON
    coordinates BLOB NOT NULL, -- f32, a row for each frame
    head BLOB NOT NULL, -- f32 x 7 for each frame (x y z, then the quaternion i j k w), or empty
    PRIMARY KEY (shot, character)
) STRICT;

CREATE TABLE frame_weight (
    shot INTEGER NOT NULL REFERENCES shot,
    frame INTEGER NOT NULL,
    weight REAL NOT NULL CHECK (weight > 0),
    PRIMARY KEY (shot, frame)
) STRICT, WITHOUT ROWID;

-- One way of cutting a character. Its newest is the current one; none is ever deleted.
CREATE TABLE generation (
    id INTEGER PRIMARY KEY,
    character INTEGER NOT NULL REFERENCES character,
    number INTEGER NOT NULL,
    recipe TEXT NOT NULL, -- JSON
    mesh INTEGER NOT NULL REFERENCES mesh,
    band_mm REAL NOT NULL,
    anchor BLOB NOT NULL, -- f32
    held BLOB NOT NULL, -- u32
    splits BLOB NOT NULL, -- u32, u32, f32
    triangle_parts BLOB NOT NULL, -- u8
    skin BLOB NOT NULL, -- u8
    UNIQUE (character, number)
) STRICT;

CREATE TABLE part (
    id INTEGER PRIMARY KEY,
    generation INTEGER NOT NULL REFERENCES generation,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    swap_seconds REAL NOT NULL DEFAULT 20 CHECK (swap_seconds > 0),
    -- f32, a row for each coordinate. A difference of coordinates times this is as long as the root
    -- mean square distance between the two surfaces.
    metric BLOB NOT NULL DEFAULT x'',
    weights BLOB NOT NULL, -- f32
    -- How many pieces its first plan made. The mounts are placed to suit those, and so never move.
    founders INTEGER NOT NULL,
    UNIQUE (generation, position)
) STRICT;

CREATE TABLE piece (
    number INTEGER PRIMARY KEY,
    letter TEXT NOT NULL CHECK (letter GLOB '[A-Z]'),
    part INTEGER NOT NULL REFERENCES part,
    coordinates BLOB NOT NULL -- f32
) STRICT;
CREATE INDEX piece_by_part ON piece (part);

CREATE TABLE piece_shape (
    piece INTEGER PRIMARY KEY REFERENCES piece,
    vertices BLOB NOT NULL -- f32 x 3
) STRICT;

CREATE TRIGGER piece_is_final BEFORE UPDATE ON piece BEGIN SELECT RAISE(ABORT, 'a piece never changes'); END;
CREATE TRIGGER shape_is_final BEFORE UPDATE ON piece_shape BEGIN SELECT RAISE(ABORT, 'a piece never changes'); END;

CREATE TABLE assignment (
    shot INTEGER NOT NULL REFERENCES shot,
    part INTEGER NOT NULL REFERENCES part,
    frame INTEGER NOT NULL,
    piece INTEGER NOT NULL REFERENCES piece,
    pinned INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (shot, part, frame)
) STRICT, WITHOUT ROWID;
CREATE INDEX assignment_by_piece ON assignment (piece);

CREATE TABLE still_range (
    shot INTEGER NOT NULL REFERENCES shot,
    first INTEGER NOT NULL CHECK (first > 0),
    last INTEGER NOT NULL CHECK (last >= first),
    PRIMARY KEY (shot, first)
) STRICT, WITHOUT ROWID;

CREATE TABLE step (
    shot INTEGER NOT NULL REFERENCES shot,
    position INTEGER NOT NULL,
    frame INTEGER NOT NULL,
    repeats INTEGER NOT NULL, -- the photograph of the step before serves this one too
    PRIMARY KEY (shot, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE note (
    shot INTEGER NOT NULL REFERENCES shot,
    frame INTEGER NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (shot, frame)
) STRICT;

CREATE TABLE take (
    id INTEGER PRIMARY KEY,
    shot INTEGER NOT NULL REFERENCES shot,
    number INTEGER NOT NULL,
    folder TEXT NOT NULL UNIQUE,
    camera_settings TEXT NOT NULL DEFAULT '{}', -- JSON
    UNIQUE (shot, number)
) STRICT;

-- From its first frame on, a take keeps to the generations that it began with.
CREATE TABLE take_generation (
    take INTEGER NOT NULL REFERENCES take,
    generation INTEGER NOT NULL REFERENCES generation,
    PRIMARY KEY (take, generation)
) STRICT, WITHOUT ROWID;

CREATE TABLE capture (
    id INTEGER PRIMARY KEY,
    take INTEGER NOT NULL REFERENCES take,
    taken_at TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    pieces TEXT NOT NULL, -- the IDs that were to be mounted, between spaces
    exposure TEXT NOT NULL -- JSON
) STRICT;
CREATE INDEX capture_by_take ON capture (take);

-- A capture's first file is the picture that is shown.
CREATE TABLE capture_file (
    id INTEGER PRIMARY KEY,
    capture INTEGER NOT NULL REFERENCES capture,
    path TEXT NOT NULL UNIQUE,
    blake3 TEXT NOT NULL
) STRICT;
CREATE INDEX file_by_capture ON capture_file (capture);

-- A capture that is here for no frame is a test shot.
CREATE TABLE frame_capture (
    take INTEGER NOT NULL REFERENCES take,
    frame INTEGER NOT NULL,
    capture INTEGER NOT NULL REFERENCES capture,
    state TEXT NOT NULL CHECK (state IN ('chosen', 'spare', 'binned')),
    PRIMARY KEY (take, frame, capture)
) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX one_chosen ON frame_capture (take, frame) WHERE state = 'chosen';
CREATE INDEX frame_by_capture ON frame_capture (capture);

-- Slots count from 1 and snake along the rows.
CREATE TABLE box (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE COLLATE NOCASE,
    columns INTEGER NOT NULL CHECK (columns > 0),
    rows INTEGER NOT NULL CHECK (rows > 0)
) STRICT;

CREATE TABLE copy (
    id INTEGER PRIMARY KEY,
    piece INTEGER NOT NULL REFERENCES piece,
    number INTEGER NOT NULL CHECK (number > 0),
    state TEXT NOT NULL CHECK (state IN ('planned', 'printed', 'finished', 'damaged', 'lost')),
    box INTEGER REFERENCES box,
    slot INTEGER CHECK (slot > 0),
    batch TEXT NOT NULL DEFAULT '',
    notes TEXT NOT NULL DEFAULT '',
    UNIQUE (piece, number),
    CHECK ((box IS NULL) = (slot IS NULL))
) STRICT;
CREATE INDEX copy_by_place ON copy (box, slot);

CREATE TABLE copy_event (
    id INTEGER PRIMARY KEY,
    copy INTEGER NOT NULL REFERENCES copy,
    at TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    what TEXT NOT NULL
) STRICT;
CREATE INDEX event_by_copy ON copy_event (copy);
