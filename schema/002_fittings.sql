-- Where a generation's mounts and struts are, and which way its parts come off. A row is written by the first
-- export of prints with that wall and magnet, and never changes, so that every later print fits those.
CREATE TABLE fittings (
    generation INTEGER NOT NULL REFERENCES generation,
    wall_mm REAL NOT NULL,
    magnet_diameter_mm REAL NOT NULL,
    magnet_thickness_mm REAL NOT NULL,
    places TEXT NOT NULL, -- JSON, in head space
    PRIMARY KEY (generation, wall_mm, magnet_diameter_mm, magnet_thickness_mm)
) STRICT;
