-- Carries the records of the first format over. Each title was one master, so it becomes
-- a title and a cut of the same ID. upgrade.go does what needs more than SQL.

INSERT INTO cm_blobs (sha256, size, stored)
SELECT sha256, max(size), 0 FROM (
    SELECT sha256, size FROM titles UNION ALL SELECT sha256, size FROM files WHERE sha256 > ''
) known GROUP BY sha256;

INSERT INTO cm_places (sha256, path, number)
SELECT sha256, path, max(number) FROM (
    SELECT sha256, path, 0 AS number FROM titles
    UNION ALL SELECT sha256, folder || '/' || name, id FROM files WHERE sha256 > ''
) seen GROUP BY sha256, path;

INSERT INTO cm_titles (id, handle, name, added) SELECT id, substr(sha256, 1, 16), name, added FROM titles;

INSERT INTO cm_cuts (id, title, number, sha256, file_name, duration, added)
SELECT id, id, 1, sha256, '', duration, added FROM titles;

INSERT INTO cm_fingerprints SELECT title, data FROM fingerprints;

-- One person may have had several names. The latest that is not empty stays.
INSERT INTO cm_people (id, known_by, name, email)
SELECT row_number() OVER (ORDER BY title, number), recipient, name, email FROM (
    SELECT *, row_number() OVER (PARTITION BY recipient ORDER BY name = '', issued DESC, title DESC) AS choice FROM copies
) named WHERE choice = 1;

-- Times tell which titles came before a copy. Where they cannot, its mark may be in the other.
INSERT INTO cm_copies (id, title, number, person, streamed, latest_cut, issued, revoked, first_opened, last_opened)
SELECT c.id, c.title, c.number, p.id, c.streamed,
    coalesce((SELECT min(t.id) - 1 FROM titles t WHERE t.id > c.title AND t.added >= c.issued), (SELECT max(id) FROM titles)),
    c.issued, c.revoked, c.first_opened, c.last_opened
FROM copies c JOIN cm_people p ON p.known_by = c.recipient;

INSERT INTO cm_files (id, cut, copy, folder, name, settings, state, error, warnings, sha256, size, made)
SELECT id, title, copy, folder, name, settings, CASE WHEN state = 'making' THEN 'waiting' ELSE state END, error, warnings, sha256, size, made
FROM files WHERE part = '';
