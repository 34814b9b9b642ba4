from libc.stdint cimport int32_t

cdef extern from "parsers/phrases.h" nogil:
    ctypedef struct suffix_index:
        const uint8_t *text
        const int32_t *suffixes
        int64_t length
    ctypedef struct phrase_policy:
        int method
        int64_t short_length, look_ahead, delta_bits, explicit_length
    status suffix_index_open(suffix_index *index)
    void suffix_index_close(suffix_index *index)
    status parse_phrases(const suffix_index *index, const phrase_policy *policy, const uint8_t *target, int64_t length,
                         buffer *phrases)


cdef class SuffixIndex:
    cdef suffix_index index
    cdef const uint8_t[::1] text
    cdef const int32_t[::1] suffixes

    def __cinit__(self, const uint8_t[::1] text, const int32_t[::1] suffixes):
        cdef status code
        if not 0 < text.shape[0] == suffixes.shape[0]:
            raise ValueError("the suffixes do not fit the text")
        self.text, self.suffixes = text, suffixes
        self.index.text, self.index.suffixes, self.index.length = &text[0], &suffixes[0], text.shape[0]
        with nogil:
            code = suffix_index_open(&self.index)
        check(code)

    def __dealloc__(self):
        suffix_index_close(&self.index)

    def parse(self, const uint8_t[::1] target, phrase_policy policy):
        cdef Output phrases = Output()
        cdef status code
        with nogil:
            code = parse_phrases(&self.index, &policy, address(target), target.shape[0], &phrases.value)
        check(code)
        return phrases.take()
