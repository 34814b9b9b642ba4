cdef extern from "methods/grammar.h" nogil:
    ctypedef struct rlz_grammar:
        unsigned kmer_length
        uint32_t least_count
    void rlz_grammar_close(rlz_grammar *self)
    rlz_status rlz_grammar_count(rlz_grammar *self, const uint32_t *symbols, size_t count)
    rlz_status rlz_grammar_substitute(rlz_grammar *self, const uint32_t *symbols, size_t count, rlz_buffer *out)
    void rlz_grammar_next_iteration(rlz_grammar *self)
    rlz_status rlz_grammar_expand(rlz_grammar *self, rlz_buffer *bases)


cdef class Grammar:
    cdef rlz_grammar rules

    def __cinit__(self, unsigned kmer_length, uint32_t least_count):
        if not 2 <= kmer_length <= 32 or least_count < 2:
            raise ValueError("the length or the count is out of range")
        self.rules.kmer_length, self.rules.least_count = kmer_length, least_count

    def __dealloc__(self):
        rlz_grammar_close(&self.rules)

    def count(self, const uint32_t[::1] symbols):
        cdef rlz_status code
        with nogil:
            code = rlz_grammar_count(&self.rules, &symbols[0], symbols.shape[0])
        check(code)

    def substitute(self, const uint32_t[::1] symbols):
        cdef Output shorter = Output()
        cdef rlz_status code
        with nogil:
            code = rlz_grammar_substitute(&self.rules, &symbols[0], symbols.shape[0], &shorter.value)
        check(code)
        return shorter.take()

    def next_iteration(self):
        rlz_grammar_next_iteration(&self.rules)

    def expand(self):
        cdef Output bases = Output()
        cdef rlz_status code
        with nogil:
            code = rlz_grammar_expand(&self.rules, &bases.value)
        check(code)
        return bases.take()
