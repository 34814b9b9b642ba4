cdef extern from "assembly/sift.h" nogil:
    ctypedef uint32_t rlz_pick
    enum: RLZ_FAULT_CLASSES
    ctypedef struct rlz_selection:
        rlz_buffer picks
        uint32_t faults[RLZ_FAULT_CLASSES]
    uint32_t rlz_pick_count(const rlz_selection *chosen)
    rlz_status rlz_sift(rlz_read_batch *batch, rlz_selection *chosen, const rlz_reference_index *index,
                        unsigned tolerance)
    rlz_status rlz_pick_unexplained(rlz_read_batch *batch, const rlz_alignment *placed,
                                    const rlz_reference_index *index, unsigned tolerance, bint in_one_piece,
                                    rlz_selection *chosen, uint64_t *bases)
    rlz_status rlz_pick_all(rlz_read_batch *batch, rlz_selection *chosen, uint64_t *bases)
    void rlz_selection_free(rlz_selection *chosen)

cdef extern from "assembly/draft.h" nogil:
    ctypedef struct rlz_voted_bases:
        uint8_t *bases
    ctypedef struct rlz_draft:
        rlz_voted_bases voted
        uint64_t length
    uint32_t rlz_contig_count(const rlz_draft *draft)
    void rlz_draft_free(rlz_draft *draft)

cdef extern from "assembly/joins.h" nogil:
    ctypedef struct rlz_contig_layout:
        void *joins
        void *usage
    ctypedef struct rlz_frontier:
        uint64_t batch, position, count
    rlz_status rlz_contig_layout_start(rlz_contig_layout *layout, const rlz_draft *draft, bint with_usage)
    uint64_t rlz_dropped_bases(const rlz_draft *draft, const rlz_contig_layout *layout)
    rlz_status rlz_lay_out(rlz_draft *draft, rlz_contig_layout *layout, rlz_buffer *frontiers)
    void rlz_contig_layout_free(rlz_contig_layout *layout)

cdef extern from "assembly/overlaps.h" nogil:
    ctypedef struct rlz_overlap_rules:
        unsigned least_score, fault_cost, tolerance
        bint gapped
    rlz_status rlz_find_overlaps(const rlz_draft *draft, const rlz_reference_index *index, rlz_overlap_rules rules,
                                 uint32_t first, uint32_t stop, rlz_contig_layout *layout)

cdef extern from "assembly/absorb.h" nogil:
    rlz_status rlz_absorb(rlz_draft *draft, rlz_read_batch *batch, const rlz_selection *chosen, uint64_t most_bases)
    rlz_status rlz_start_survey(rlz_draft *draft, rlz_contig_layout *layout)
    rlz_status rlz_survey(rlz_draft *draft, rlz_contig_layout *layout, rlz_read_batch *batch, uint64_t batch_number,
                          const rlz_selection *chosen)
    uint64_t rlz_lone_bases(const rlz_draft *draft, const rlz_contig_layout *layout)
    void rlz_drop_little_used(const rlz_draft *draft, rlz_contig_layout *layout, uint32_t least_fragments)


cdef class ReadSelection:
    """Some of the reads of a batch, at first none. Its length counts fragments."""

    cdef PlacedReads batch
    cdef rlz_selection value
    cdef readonly uint64_t base_count
    cdef int64_t sifted_on  # The length of the reference, or -1.

    def __cinit__(self, PlacedReads batch not None):
        self.batch = batch
        self.sifted_on = -1

    def __dealloc__(self):
        rlz_selection_free(&self.value)

    def __len__(self):
        return rlz_pick_count(&self.value)

    @property
    def faults(self):
        return list(self.value.faults)

    def pick_all(self):
        self.sifted_on = -1
        check(rlz_pick_all(&self.batch.value, &self.value, &self.base_count))

    def pick_unexplained(self, SeedIndex index not None, unsigned tolerance, bint in_one_piece):
        """The batch must have been aligned to `index`."""
        self.sifted_on = -1
        with nogil:
            code = rlz_pick_unexplained(&self.batch.value, &self.batch.placed, &index.value, tolerance, in_one_piece,
                                        &self.value, &self.base_count)
        check(code)

    def part(self, size_t start, size_t stop):
        """Its `base_count` is an estimate."""
        if not start < stop <= <size_t> len(self):
            raise IndexError(stop)
        cdef ReadSelection part = ReadSelection(self.batch)
        rlz_buffer_put(&part.value.picks, <rlz_pick *> self.value.picks.data + start, (stop - start) * sizeof(rlz_pick))
        if part.value.picks.failed:
            raise MemoryError
        part.base_count = self.base_count * (stop - start) // len(self)
        return part

    def sift(self, SeedIndex index not None, unsigned tolerance):
        index.readers += 1
        with nogil:
            code = rlz_sift(&self.batch.value, &self.value, &index.value, tolerance)
        index.readers -= 1
        check(code)
        self.sifted_on = index.value.length


cdef class Draft:
    """Contigs under assembly. Only `find_overlaps` may run on several threads."""

    cdef rlz_draft value
    cdef rlz_contig_layout layout

    def __dealloc__(self):
        rlz_draft_free(&self.value)
        rlz_contig_layout_free(&self.layout)

    def __len__(self):
        return self.value.length

    cdef int require(self, bint condition) except -1:
        if not condition:
            raise RuntimeError("the steps of an assembly are out of order")
        return 0

    @property
    def contig_count(self):
        return rlz_contig_count(&self.value)

    @property
    def dropped_bases(self):
        self.require(self.layout.joins != NULL)
        return rlz_dropped_bases(&self.value, &self.layout)

    @property
    def lone_bases(self):
        self.require(self.layout.usage != NULL)
        return rlz_lone_bases(&self.value, &self.layout)

    def packed(self, uint64_t start, uint64_t count):
        if start > self.value.length or count > self.value.length - start:
            raise IndexError(start + count)
        cdef bytearray packed = bytearray(rlz_packed_size(count))
        if count:
            rlz_bases_copy(packed, 0, self.value.voted.bases, start, count)
        return bytes(packed)

    def copy_to(self, SeedIndex index not None):
        """Appends to an index of the draft's start what that lacks."""
        cdef uint64_t start = index.value.length
        index.require_idle()
        if start < self.value.length:
            with nogil:
                code = rlz_index_append(&index.value, self.value.voted.bases, start, self.value.length - start)
            check(code)

    def absorb(self, ReadSelection reads not None, uint64_t most_bases):
        self.require(0 <= reads.sifted_on <= len(self) and self.layout.joins == NULL)
        with nogil:
            code = rlz_absorb(&self.value, &reads.batch.value, &reads.value, most_bases)
        check(code)

    def start_overlaps(self):
        check(rlz_contig_layout_start(&self.layout, &self.value, False))

    def find_overlaps(self, SeedIndex index not None, rules, uint32_t first, uint32_t stop):
        self.require(self.layout.joins != NULL)
        cdef rlz_overlap_rules limits
        limits.least_score, limits.fault_cost, limits.tolerance, limits.gapped = rules
        stop = min(stop, rlz_contig_count(&self.value))
        with nogil:
            code = rlz_find_overlaps(&self.value, &index.value, limits, first, stop, &self.layout)
        check(code)

    def start_survey(self):
        check(rlz_start_survey(&self.value, &self.layout))

    def survey(self, ReadSelection reads not None, uint64_t batch_number):
        self.require(reads.sifted_on == len(self) and self.layout.usage != NULL)
        with nogil:
            code = rlz_survey(&self.value, &self.layout, &reads.batch.value, batch_number, &reads.value)
        check(code)

    def drop_little_used(self, uint32_t least_fragments):
        self.require(self.layout.usage != NULL)
        rlz_drop_little_used(&self.value, &self.layout, least_fragments)

    def lay_out(self):
        """After a survey, returns for each batch where the contigs that it is first to use start, and their count."""
        self.require(self.layout.joins != NULL)
        cdef Output out = Output()
        with nogil:
            code = rlz_lay_out(&self.value, &self.layout, &out.value)
        check(code)
        cdef const rlz_frontier *found = <const rlz_frontier *> out.value.data
        return [(found[i].batch, found[i].position, found[i].count) for i in range(out.value.size // sizeof(found[0]))]
