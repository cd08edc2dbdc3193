-- A frame may be photographed in several exposures. Its capture then has the files of them all.

-- JSON: the main exposure's light levels, and each further exposure's name, camera settings and light levels.
ALTER TABLE shot ADD COLUMN exposures TEXT NOT NULL DEFAULT '{}';

-- A clean plate is a picture of the set without the puppet. Like a test shot, it is taken for no frame.
ALTER TABLE capture ADD COLUMN is_clean_plate INTEGER NOT NULL DEFAULT 0;

-- The name of the further exposure that the file is of, or NULL for the main one. Each exposure's first file is its picture.
ALTER TABLE capture_file ADD COLUMN exposure_name TEXT COLLATE NOCASE;
-- What the camera called the file, if that is known. A RAW file that comes late finds its picture by it.
ALTER TABLE capture_file ADD COLUMN camera_name TEXT;
