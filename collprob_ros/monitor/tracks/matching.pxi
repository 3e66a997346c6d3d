"""The loops of table.py. The only association that is made is of a track that has changed its id."""

cdef double HANDOVER_DISTANCE = 2.0  # m from where the vanished track should be
cdef double HANDOVER_SPEED = 3.0  # m/s between the two reported velocities, on top of the hardest braking


def claim(dict by_id, list names, const unsigned char[:] wanted, double time, const double[:, :] table):
    """Takes each wanted object's track out of `by_id`. Returns them or None, and the rows that lack one.

    A track is dropped if it is too old, or if by the `table` its id has turned up somewhere else.
    """
    cdef list tracks = [None] * wanted.shape[0], new = []
    cdef Track track
    cdef Py_ssize_t row
    for row in range(wanted.shape[0]):
        track = None if names is None else by_id.pop(names[row], None)
        if not wanted[row]:
            if track is not None:  # it keeps what it knows, but is not carried on
                track.row = -1
                by_id[names[row]] = track
        elif track is None or time > track.kept_until:
            new.append(row)
        elif table is not None and track.is_elsewhere(time, pair(table, row, X)):
            new.append(row)
        else:
            tracks[row] = track
    return tracks, new


def keep(list tracks, list names, dict by_id, list unnamed, double until, bint source_is_sound):
    """Puts the tracks of a frame back, by their names if they have any."""
    cdef Track track
    cdef Py_ssize_t row
    for row in range(len(tracks)):
        track = tracks[row]
        if track is None:
            continue
        track.kept_until = until
        track.source_is_sound = source_is_sound
        if names is None:
            unnamed.append(track)
        else:
            by_id[names[row]] = track


def hand_over(list vanished, list rows, double time, const double[:, :] table):
    """For each vanished track: the nearest of the new objects at `rows` that can be the same, or -1."""
    cdef Track track
    cdef Py_ssize_t row, nearest
    cdef double least, distance, label, speed_change
    cdef double complex expected
    cdef list free = list(rows), found = []
    for track in vanished:
        expected = track.expected(time)
        nearest = -1
        least = INFINITY
        for row in free:
            distance = length(pair(table, row, X) - expected)
            if distance > HANDOVER_DISTANCE or distance > least:
                continue
            label = table[row, CLASS]
            if label and track._class and label != track._class:
                continue
            speed_change = length(pair(table, row, VX) - newest(&track._position, RATE))
            if speed_change > HANDOVER_SPEED + HARDEST * (time - track.seen):
                continue
            nearest = row
            least = distance
        if nearest >= 0:
            free.remove(nearest)
        found.append(nearest)
    return found


def share_wrong(list tracks):
    """Of the tracks whose poses could tell, the share with a wrong velocity. NaN if none could."""
    cdef Track track
    cdef int checked = 0, wrong = 0
    for track in tracks:
        if track is not None and track._position.checked:
            checked += 1
            wrong += track._position.doubted
    return wrong / <double>checked if checked else NAN
