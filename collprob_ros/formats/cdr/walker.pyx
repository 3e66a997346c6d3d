"""Walks through the payload of a CDR message by the steps of a `Plan`, and copies fields out of it.

The bytes come from outside, so every place is checked against their length here, in every build.
"""

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from collprob_ros.formats.cdr import steps as steps_module
from collprob_ros.formats.cdr.description import FormatError
from collprob_ros.formats.cdr.steps import TooManyItemsError

cdef enum:
    HEADER = 4  # bytes before the payload, which name its encoding
    WORD = 4  # bytes of a length

cdef int64_t BLOCK = steps_module.Kind.BLOCK, TEXT = steps_module.Kind.TEXT, RUN = steps_module.Kind.RUN
cdef int64_t MOST_ITEMS = steps_module.MOST_ITEMS


cdef struct Step:  # as in steps.py
    int64_t kind, starts, counts, alignment, size, length, is_sequence, inner


cdef inline int64_t aligned(int64_t place, int64_t alignment):
    return (place + alignment - 1) & -alignment


cdef int64_t* allocate(Py_ssize_t count) except NULL:
    cdef int64_t* numbers = <int64_t*>PyMem_Malloc((count + 1) * sizeof(int64_t))
    if numbers == NULL:
        raise MemoryError
    return numbers


@cython.final
cdef class Walk:
    """Lists of numbers: where each block and string starts, and how long each sequence is.

    It raises IndexError where the steps lead beyond the end. The first pass only counts, so a wrong length
    costs no memory.
    """

    cdef bytes data
    cdef const unsigned char* payload
    cdef bint little_endian
    cdef readonly int64_t size, end  # of the payload, and of what the steps cover
    cdef Py_ssize_t lists
    cdef int64_t* numbers  # of all lists, end to end
    cdef int64_t* ends  # of each list in those

    def __cinit__(self, bytes steps not None, Py_ssize_t lists, bytes data not None):
        cdef const Step* first = <const Step*><const char*>steps
        cdef Py_ssize_t k, count = len(steps) // sizeof(Step)
        cdef int64_t total = 0, length
        if len(data) < HEADER:
            raise IndexError
        self.data = data
        self.payload = <const unsigned char*>data + HEADER
        self.size = len(data) - HEADER
        self.little_endian = data[1]
        self.lists = lists
        self.ends = allocate(lists)
        memset(self.ends, 0, lists * sizeof(int64_t))
        self.follow(first, count, 0, True)
        for k in range(lists):  # from their lengths to their beginnings, which the second pass moves on
            length = self.ends[k]
            self.ends[k] = total
            total += length
        self.numbers = allocate(total)
        self.end = self.follow(first, count, 0, True)

    def __dealloc__(self):
        PyMem_Free(self.numbers)
        PyMem_Free(self.ends)

    cdef inline void note(self, int64_t which, int64_t number):
        if self.numbers != NULL:
            self.numbers[self.ends[which]] = number
        self.ends[which] += 1

    cdef inline int64_t word_at(self, int64_t place) except -1:
        if place + WORD > self.size:
            raise IndexError
        cdef uint32_t word = 0
        cdef int k
        for k in range(WORD):
            word = word << 8 | self.payload[place + (WORD - 1 - k if self.little_endian else k)]
        return word

    cdef int64_t follow(self, const Step* steps, Py_ssize_t count, int64_t place, bint top) except -1:
        """Returns the place after so many steps."""
        cdef const Step* step = steps
        while step < steps + count:
            if step.kind == BLOCK:
                place = aligned(place, step.alignment)
                self.note(step.starts, place)
                place += step.size
            elif step.kind == TEXT:
                place = aligned(place, WORD)
                self.note(step.starts, place)
                place += WORD + self.word_at(place)
            else:
                place = self.follow_list(step, place, top)
            if place > self.size:
                raise IndexError
            step += 1 + step.inner
        return place

    cdef int64_t follow_list(self, const Step* step, int64_t place, bint top) except -1:
        cdef int64_t items = step.length, _
        if step.is_sequence:
            place = aligned(place, WORD)
            items = self.word_at(place)
            place += WORD
        self.note(step.counts, items)
        if items > self.size - place and not top:
            raise IndexError
        if items > self.size - place or 0 < step.length < items:
            raise FormatError(f"a list claims {items} items, more than fit")
        if top and items > MOST_ITEMS:
            raise TooManyItemsError(f"the message lists {items} items; the limit is {MOST_ITEMS}")
        if step.kind == RUN:
            place = aligned(place, step.alignment) if items else place
            self.note(step.starts, place)
            return place + items * step.size
        for _ in range(items):
            place = self.follow(step + 1, step.inner, place, False)
        return place

    cdef Py_ssize_t first_of(self, Py_ssize_t which) except -1:
        if not 0 <= which < self.lists:
            raise IndexError(which)
        return self.ends[which - 1] if which else 0

    def noted(self, Py_ssize_t which):
        """One list, as 64-bit integers."""
        cdef Py_ssize_t first = self.first_of(which)
        cdef Py_ssize_t size = (self.ends[which] - first) * sizeof(int64_t)
        return PyByteArray_FromStringAndSize(<char*>(self.numbers + first), size)

    def texts(self, Py_ssize_t which):
        """Each string that a list has the start of, or None if one does not end as a string does."""
        cdef Py_ssize_t k, length
        cdef const char* text
        found = []
        for k in range(self.first_of(which), self.ends[which]):
            text = <const char*>self.payload + self.numbers[k] + WORD
            length = self.word_at(self.numbers[k])
            if length and text[length - 1]:
                return None
            found.append(text[:max(length - 1, 0)].decode("utf-8", "replace"))
        return found

    def field(self, Py_ssize_t starts, Py_ssize_t repeats, int64_t size, int64_t offset, int64_t width):
        """`width` bytes from `offset` on, of each occurrence of a block, end to end.

        At each of its `starts` the block of `size` bytes stands as often as the list `repeats` says, or for
        -1 once.
        """
        cdef Py_ssize_t first = self.first_of(starts), places = self.ends[starts] - first, k
        cdef Py_ssize_t first_count = 0 if repeats < 0 else self.first_of(repeats)
        cdef int64_t rows = 0, count, place, _
        if not 0 <= offset <= offset + width <= size:
            raise IndexError(offset)
        if repeats >= 0 and self.ends[repeats] - first_count != places:
            raise IndexError(repeats)
        for k in range(places):
            count = 1 if repeats < 0 else self.numbers[first_count + k]
            if self.numbers[first + k] + count * size > self.size:
                raise IndexError(starts)
            rows += count
        found = PyByteArray_FromStringAndSize(NULL, rows * width)
        cdef char* target = found
        for k in range(places):
            place = self.numbers[first + k] + offset
            for _ in range(1 if repeats < 0 else self.numbers[first_count + k]):
                memcpy(target, self.payload + place, width)
                target += width
                place += size
        return found
