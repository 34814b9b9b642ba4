cdef extern from "references/grammar.h" nogil:
    ctypedef struct grammar:
        unsigned kmer_length
        uint32_t least_count
    void grammar_close(grammar *self)
    status grammar_count(grammar *self, const uint32_t *symbols, size_t count)
    status grammar_substitute(grammar *self, const uint32_t *symbols, size_t count, buffer *out)
    void grammar_next_iteration(grammar *self)
    status grammar_expand(grammar *self, buffer *bases)


cdef class Grammar:
    cdef grammar rules

    def __cinit__(self, unsigned kmer_length, uint32_t least_count):
        if not 2 <= kmer_length <= 32 or least_count < 2:
            raise ValueError("the length or the count is out of range")
        self.rules.kmer_length, self.rules.least_count = kmer_length, least_count

    def __dealloc__(self):
        grammar_close(&self.rules)

    def count(self, const uint32_t[::1] symbols):
        cdef status code
        with nogil:
            code = grammar_count(&self.rules, &symbols[0], symbols.shape[0])
        check(code)

    def substitute(self, const uint32_t[::1] symbols):
        cdef Output shorter = Output()
        cdef status code
        with nogil:
            code = grammar_substitute(&self.rules, &symbols[0], symbols.shape[0], &shorter.value)
        check(code)
        return shorter.take()

    def next_iteration(self):
        grammar_next_iteration(&self.rules)

    def expand(self):
        cdef Output bases = Output()
        cdef status code
        with nogil:
            code = grammar_expand(&self.rules, &bases.value)
        check(code)
        return bases.take()
