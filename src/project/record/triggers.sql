-- What the transaction under way has changed of the things that takes' records hold. A row may be listed many times.
--
--   kind         item          detail
--   shot
--   cast
--   renumbering
--   added        frame
--   frame        frame
--   assignment   frame         part
--   dialogue     frame number
--   take         take
--   whole        take                      its record is to describe it afresh
--   removed      take's folder
--   capture      capture
--   choice       frame         capture
CREATE TEMP TABLE changed (kind TEXT NOT NULL, shot INTEGER, item, detail INTEGER);

CREATE TEMP TRIGGER shot_made AFTER INSERT ON main.shot
BEGIN UPDATE shot SET made_at = CAST(unixepoch('subsec') * 1000000 AS INTEGER) WHERE id = new.id; END;

CREATE TEMP TRIGGER shot_changed AFTER UPDATE ON main.shot
WHEN (old.name, old.fps, old.source_count, old.frames_per_pose, old.is_stillness_stated, old.sound, old.sound_start,
        old.scheduling, old.take, old.exposures)
    IS NOT (new.name, new.fps, new.source_count, new.frames_per_pose, new.is_stillness_stated, new.sound, new.sound_start,
        new.scheduling, new.take, new.exposures)
BEGIN INSERT INTO changed VALUES ('shot', new.id, NULL, NULL); END;

CREATE TEMP TRIGGER character_cast AFTER INSERT ON main.performance
BEGIN INSERT INTO changed VALUES ('cast', new.shot, NULL, NULL); END;

CREATE TEMP TRIGGER character_renamed AFTER UPDATE OF name ON main.character
BEGIN INSERT INTO changed SELECT 'cast', shot, NULL, NULL FROM performance WHERE character = new.id; END;

CREATE TEMP VIEW shot_of_piece AS SELECT piece.number AS piece, shot FROM piece
JOIN part ON part.id = piece.part JOIN generation ON generation.id = part.generation JOIN performance USING (character);

CREATE TEMP TRIGGER piece_added AFTER INSERT ON main.library
BEGIN INSERT INTO changed SELECT 'cast', shot, NULL, NULL FROM shot_of_piece WHERE piece = new.piece; END;

CREATE TEMP TRIGGER piece_withdrawn AFTER DELETE ON main.library
BEGIN INSERT INTO changed SELECT 'cast', shot, NULL, NULL FROM shot_of_piece WHERE piece = old.piece; END;

CREATE TEMP TRIGGER piece_renamed AFTER UPDATE ON main.piece_name WHEN old.name != new.name
BEGIN INSERT INTO changed SELECT 'cast', shot, NULL, NULL FROM shot_of_piece WHERE piece = new.piece; END;

CREATE TEMP TRIGGER frame_made AFTER INSERT ON main.frame WHEN EXISTS (SELECT 1 FROM take WHERE shot = new.shot)
BEGIN
    INSERT INTO changed VALUES ('frame', new.shot, new.id, NULL);
    INSERT INTO changed VALUES (iif(new.added_key IS NULL, 'shot', 'added'), new.shot, new.id, NULL);
END;

CREATE TEMP TRIGGER frame_changed
AFTER UPDATE OF is_removed, is_dropped, hold, still, in_step_at, weight, note ON main.frame
WHEN (old.is_removed, old.is_dropped, old.hold, old.still, old.in_step_at, old.weight, old.note)
    IS NOT (new.is_removed, new.is_dropped, new.hold, new.still, new.in_step_at, new.weight, new.note)
BEGIN
    INSERT INTO changed VALUES ('frame', new.shot, new.id, NULL);
    INSERT INTO changed SELECT 'renumbering', new.shot, NULL, NULL WHERE old.is_removed != new.is_removed;
END;

-- A plan may assign pieces to a great many frames, so those of shots that have no take are not listed.
CREATE TEMP VIEW frame_with_take AS SELECT id, shot FROM frame WHERE EXISTS (SELECT 1 FROM take WHERE shot = frame.shot);

CREATE TEMP TRIGGER piece_assigned AFTER INSERT ON main.assignment
BEGIN INSERT INTO changed SELECT 'assignment', shot, id, new.part FROM frame_with_take WHERE id = new.frame; END;

CREATE TEMP TRIGGER piece_reassigned AFTER UPDATE ON main.assignment
WHEN old.piece != new.piece OR old.chosen_by != new.chosen_by
BEGIN INSERT INTO changed SELECT 'assignment', shot, id, new.part FROM frame_with_take WHERE id = new.frame; END;

CREATE TEMP TRIGGER piece_unassigned AFTER DELETE ON main.assignment
BEGIN INSERT INTO changed SELECT 'assignment', shot, id, old.part FROM frame_with_take WHERE id = old.frame; END;

CREATE TEMP TRIGGER dialogue_added AFTER INSERT ON main.dialogue
BEGIN INSERT INTO changed VALUES ('dialogue', new.shot, new.number, NULL); END;

CREATE TEMP TRIGGER dialogue_changed AFTER UPDATE ON main.dialogue WHEN old.word != new.word OR old.phoneme != new.phoneme
BEGIN INSERT INTO changed VALUES ('dialogue', new.shot, new.number, NULL); END;

CREATE TEMP TRIGGER dialogue_deleted AFTER DELETE ON main.dialogue
BEGIN INSERT INTO changed VALUES ('dialogue', old.shot, old.number, NULL); END;

CREATE TEMP TRIGGER take_changed AFTER UPDATE ON main.take
BEGIN INSERT INTO changed VALUES ('take', new.shot, new.id, NULL); END;

CREATE TEMP TRIGGER take_removed AFTER DELETE ON main.take
BEGIN INSERT INTO changed VALUES ('removed', NULL, old.folder, NULL); END;

CREATE TEMP TRIGGER file_added AFTER INSERT ON main.capture_file
BEGIN
    INSERT INTO changed SELECT 'capture', shot, capture.id, NULL FROM capture JOIN take ON take.id = capture.take
    WHERE capture.id = new.capture;
END;

CREATE TEMP TRIGGER choice_made AFTER INSERT ON main.frame_capture
BEGIN INSERT INTO changed SELECT 'choice', shot, new.frame, new.capture FROM take WHERE id = new.take; END;

CREATE TEMP TRIGGER choice_changed AFTER UPDATE ON main.frame_capture WHEN old.state != new.state
BEGIN INSERT INTO changed SELECT 'choice', shot, new.frame, new.capture FROM take WHERE id = new.take; END;

CREATE TEMP TRIGGER choice_undone AFTER DELETE ON main.frame_capture
BEGIN INSERT INTO changed SELECT 'choice', shot, old.frame, old.capture FROM take WHERE id = old.take; END;
