-- Frames with an identity of their own, kits, dialogue and the history of edits.

-- The length of the shot's imported animation. frame_count is the length of its X-sheet.
ALTER TABLE shot ADD COLUMN source_count INTEGER NOT NULL DEFAULT 1;
UPDATE shot SET source_count = frame_count;
-- 2 once the whole shot has been put on twos, and so on.
ALTER TABLE shot ADD COLUMN frames_per_pose INTEGER CHECK (frames_per_pose > 0);
-- Whether the user has said where the body is still. Until then the still ranges come from the animation.
ALTER TABLE shot ADD COLUMN is_stillness_stated INTEGER NOT NULL DEFAULT 0;
-- A random number that tells the shot from one that gets its ID after a backup is restored. It is 0 in older shots.
ALTER TABLE shot ADD COLUMN random_key INTEGER NOT NULL DEFAULT 0;

-- A frame keeps its row when it is renumbered or taken out, so whatever is attached to it stays attached.
CREATE TABLE frame (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    shot INTEGER NOT NULL REFERENCES shot,
    position INTEGER NOT NULL, -- its order among all the shot's rows, including those that are out
    number INTEGER, -- from 1, or null while it is removed or dropped
    source INTEGER NOT NULL CHECK (source >= 0), -- the frame of the animation that it shows, from 0
    added_key INTEGER, -- a random number if the user added the frame, or null if it came with the shot
    is_removed INTEGER NOT NULL DEFAULT 0, -- by the user
    is_dropped INTEGER NOT NULL DEFAULT 0, -- by an import of a shorter animation
    -- A hold shows the picture of the frame before, in each take in which it has none of its own.
    hold TEXT CHECK (hold IN ('added', 'cadence')),
    still INTEGER, -- neighbours with the same value make one still range; null where the body moves
    in_step_at INTEGER, -- the number at which it is in step with the sound
    weight REAL CHECK (weight > 0),
    note TEXT,
    step INTEGER, -- its place in the shooting order
    repeats INTEGER NOT NULL DEFAULT 0 -- the photograph of the step before serves this one too
) STRICT;
CREATE INDEX frame_by_number ON frame (shot, number);
CREATE INDEX held_frame ON frame (shot) WHERE hold IS NOT NULL;
CREATE INDEX noted_frame ON frame (shot) WHERE note IS NOT NULL;

-- A shot that was shortened may have pictures and notes past its end. Their frames become dropped ones.
WITH RECURSIVE
    extent (shot, last) AS (
        SELECT id, min(10000000, max(
            frame_count,
            ifnull((SELECT max(frame) FROM frame_capture JOIN take ON take.id = frame_capture.take
                WHERE take.shot = shot.id), 0),
            ifnull((SELECT max(frame) FROM note WHERE note.shot = shot.id), 0),
            ifnull((SELECT max(frame) FROM frame_weight WHERE frame_weight.shot = shot.id), 0)))
        FROM shot),
    counted (shot, number, last) AS (
        SELECT shot, 1, last FROM extent
        UNION ALL SELECT shot, number + 1, last FROM counted WHERE number < last)
INSERT INTO frame (shot, position, number, source, in_step_at)
SELECT shot, number, number, number - 1, number FROM counted ORDER BY shot, number;

UPDATE frame SET note = old.text FROM note AS old WHERE old.shot = frame.shot AND old.frame = frame.number;
UPDATE frame SET weight = old.weight FROM frame_weight AS old WHERE old.shot = frame.shot AND old.frame = frame.number;
UPDATE frame SET step = old.position, repeats = old.repeats
FROM step AS old WHERE old.shot = frame.shot AND old.frame = frame.number;
UPDATE frame SET still = old.first
FROM still_range AS old WHERE old.shot = frame.shot AND frame.number BETWEEN old.first AND old.last;
DROP TABLE note;
DROP TABLE frame_weight;
DROP TABLE step;
DROP TABLE still_range;

ALTER TABLE assignment RENAME TO numbered_assignment;
CREATE TABLE assignment (
    frame INTEGER NOT NULL REFERENCES frame,
    part INTEGER NOT NULL REFERENCES part,
    piece INTEGER NOT NULL REFERENCES piece,
    -- 'nearest' stands in until the next plan chooses, and no plan changes 'user'.
    chosen_by TEXT NOT NULL CHECK (chosen_by IN ('plan', 'user', 'nearest')),
    PRIMARY KEY (frame, part)
) STRICT, WITHOUT ROWID;
INSERT INTO assignment
SELECT frame.id, part, piece, iif(pinned, 'user', 'plan')
FROM numbered_assignment AS old JOIN frame ON frame.shot = old.shot AND frame.number = old.frame;
DROP TABLE numbered_assignment;
CREATE INDEX assignment_by_piece ON assignment (piece);

ALTER TABLE frame_capture RENAME TO numbered_capture;
-- A capture that is here for no frame is a test shot.
CREATE TABLE frame_capture (
    take INTEGER NOT NULL REFERENCES take,
    frame INTEGER NOT NULL REFERENCES frame,
    capture INTEGER NOT NULL REFERENCES capture,
    state TEXT NOT NULL CHECK (state IN ('chosen', 'spare', 'binned')),
    PRIMARY KEY (frame, take, capture)
) STRICT, WITHOUT ROWID;
INSERT INTO frame_capture
SELECT old.take, frame.id, capture, state
FROM numbered_capture AS old JOIN take ON take.id = old.take
JOIN frame ON frame.shot = take.shot AND frame.number = old.frame;
DROP TABLE numbered_capture;
CREATE UNIQUE INDEX one_chosen ON frame_capture (take, frame) WHERE state = 'chosen';
CREATE INDEX frame_by_capture ON frame_capture (capture);

UPDATE frame SET number = NULL, is_dropped = 1 WHERE number > (SELECT frame_count FROM shot WHERE id = frame.shot);

-- What is heard at each frame's time. It belongs to the sound, so it stays in place when frames are renumbered.
CREATE TABLE dialogue (
    shot INTEGER NOT NULL REFERENCES shot,
    number INTEGER NOT NULL CHECK (number > 0),
    word TEXT NOT NULL,
    phoneme TEXT NOT NULL,
    PRIMARY KEY (shot, number)
) STRICT, WITHOUT ROWID;

-- The current generation need not be the newest.
ALTER TABLE character ADD COLUMN current_generation INTEGER REFERENCES generation;
UPDATE character SET current_generation =
    (SELECT id FROM generation WHERE generation.character = character.id ORDER BY number DESC LIMIT 1);

-- The pieces that are in their parts' libraries. One whose plan was undone is not, but it keeps its number.
CREATE TABLE library (piece INTEGER PRIMARY KEY REFERENCES piece) STRICT;
INSERT INTO library SELECT number FROM piece;

-- A kit's pieces have names. Those with no mesh belong to a character whose origin is empty, and have no shape.
CREATE TABLE piece_name (
    piece INTEGER PRIMARY KEY REFERENCES piece,
    name TEXT NOT NULL
) STRICT;

CREATE TABLE piece_picture (
    piece INTEGER PRIMARY KEY REFERENCES piece,
    file BLOB NOT NULL -- JPEG or PNG, upright
) STRICT;

-- A copy's history goes with it, if the edit that added the copy is undone.
ALTER TABLE copy_event RENAME TO old_copy_event;
CREATE TABLE copy_event (
    id INTEGER PRIMARY KEY,
    copy INTEGER NOT NULL REFERENCES copy ON DELETE CASCADE,
    at TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    what TEXT NOT NULL
) STRICT;
INSERT INTO copy_event SELECT * FROM old_copy_event;
DROP TABLE old_copy_event;
CREATE INDEX event_by_copy ON copy_event (copy);

CREATE TABLE edit (
    id INTEGER PRIMARY KEY,
    description TEXT NOT NULL,
    is_undone INTEGER NOT NULL DEFAULT 0,
    last_capture INTEGER NOT NULL -- the latest when the edit was made, undone or redone, or 0
) STRICT;

-- One row that an edit added, changed or deleted.
CREATE TABLE edit_change (
    id INTEGER PRIMARY KEY,
    edit INTEGER NOT NULL REFERENCES edit ON DELETE CASCADE,
    table_name TEXT NOT NULL,
    shot INTEGER, -- whose X-sheet the row is part of
    old_row TEXT, -- JSON, or null if it was added
    new_row TEXT -- JSON, or null if it was deleted
) STRICT;
CREATE INDEX change_by_edit ON edit_change (edit);

-- A stamp is a time in microseconds since 1970, raised if need be so that it is later than those before it.

-- The stamp of the shot's making. It is 0 in older shots.
ALTER TABLE shot ADD COLUMN made_at INTEGER NOT NULL DEFAULT 0;

-- The entries of the record in a take's folder that this database accounts for.
CREATE TABLE record_entry (
    stamp INTEGER NOT NULL,
    take INTEGER NOT NULL REFERENCES take ON DELETE CASCADE,
    unwritten TEXT, -- the entry as JSON, until it is in the record
    PRIMARY KEY (take, stamp)
) STRICT, WITHOUT ROWID;
CREATE INDEX entry_by_stamp ON record_entry (stamp);
CREATE INDEX unwritten_entry ON record_entry (take) WHERE unwritten IS NOT NULL;

-- The latest transactions other than captures. They tell whether a copy of the database is an earlier state of this one.
CREATE TABLE revision (stamp INTEGER PRIMARY KEY) STRICT;
