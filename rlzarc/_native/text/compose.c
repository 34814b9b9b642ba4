#include "text/compose.h"

#define STEP (1 << 16)

void rlz_compose_text(const rlz_layout *text, uint64_t start, uint64_t end, const rlz_exceptions *frame,
                      uint64_t residue, const uint8_t *packed, uint8_t *out) {
    uint8_t residues[STEP];
    uint64_t first_base = rlz_exceptions_bases_before(frame, residue);
    for (uint64_t stop; start < end; out += stop - start, start = stop) {
        stop = RLZ_MIN(end, start + STEP);
        uint64_t count = rlz_layout_residues_before(text, stop) - rlz_layout_residues_before(text, start);
        uint64_t offset = rlz_exceptions_bases_before(frame, residue) - first_base;
        if (count) rlz_exceptions_paint(frame, residue, residue + count, packed, offset, residues);
        rlz_layout_render(text, start, stop, residues, out);
        residue += count;
    }
}
