from libc.stdint cimport int32_t

cdef extern from "methods/phrases.h" nogil:
    ctypedef struct rlz_suffix_index:
        const uint8_t *text
        const int32_t *suffixes
        int64_t length
    ctypedef struct rlz_phrase_policy:
        int method
        int64_t short_length, look_ahead, delta_bits, explicit_length
    rlz_status rlz_suffix_index_open(rlz_suffix_index *index)
    void rlz_suffix_index_close(rlz_suffix_index *index)
    rlz_status rlz_parse_phrases(const rlz_suffix_index *index, const rlz_phrase_policy *policy, const uint8_t *target, int64_t length,
                         rlz_buffer *phrases)


cdef class SuffixIndex:
    cdef rlz_suffix_index index
    cdef const uint8_t[::1] text
    cdef const int32_t[::1] suffixes

    def __cinit__(self, const uint8_t[::1] text, const int32_t[::1] suffixes):
        cdef rlz_status code
        if not 0 < text.shape[0] == suffixes.shape[0]:
            raise ValueError("the suffixes do not fit the text")
        self.text, self.suffixes = text, suffixes
        self.index.text, self.index.suffixes, self.index.length = &text[0], &suffixes[0], text.shape[0]
        with nogil:
            code = rlz_suffix_index_open(&self.index)
        check(code)

    def __dealloc__(self):
        rlz_suffix_index_close(&self.index)

    def parse(self, const uint8_t[::1] target, rlz_phrase_policy policy):
        cdef Output phrases = Output()
        cdef rlz_status code
        with nogil:
            code = rlz_parse_phrases(&self.index, &policy, address(target), target.shape[0], &phrases.value)
        check(code)
        return phrases.take()
