cdef extern from "compare/chains.h" nogil:
    ctypedef struct rlz_chain_anchor:
        pass
    ctypedef struct rlz_chain_policy:
        int64_t longest_gap, longest_indel, worst_score, least_score
    ctypedef struct rlz_column_writer:
        const uint8_t *query
        const uint8_t *target
        int64_t query_length, target_length
        rlz_buffer operations
    rlz_status rlz_align_anchors(const rlz_chain_anchor *anchors, size_t count, const rlz_chain_policy *policy,
                                           rlz_column_writer *columns, rlz_buffer *blocks)


def align_anchors(const uint8_t[::1] query, const uint8_t[::1] target, const int64_t[:, ::1] anchors,
                  rlz_chain_policy policy):
    if anchors.shape[1] * sizeof(int64_t) != sizeof(rlz_chain_anchor):
        raise ValueError("an anchor has four columns")
    cdef Output blocks = Output(), operations = Output()
    cdef rlz_column_writer columns
    cdef rlz_status code
    columns.query, columns.query_length = address(query), query.shape[0]
    columns.target, columns.target_length = address(target), target.shape[0]
    columns.operations = operations.value
    with nogil:
        code = rlz_align_anchors(<rlz_chain_anchor *> &anchors[0, 0], anchors.shape[0], &policy, &columns, &blocks.value)
    operations.value = columns.operations
    check(code)
    return blocks.take(), operations.take()
