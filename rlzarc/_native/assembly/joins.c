#include "assembly/joins.h"

#include <stdlib.h>

/* Up to this length, contigs go in the order of their first use, where the coder expects them. */
#define SHORT_PATH 1500
#define IN_ORDER_OF_USE (1ull << 63)

typedef struct {
    uint32_t entered; /* One more than the end that is joined to this one, or 0. */
    uint32_t trim;
} seam;

/* Contigs that are joined in a row. */
typedef struct {
    uint64_t key;
    uint32_t entrance; /* The free end that it starts at. */
} path;

rlz_status rlz_contig_layout_start(rlz_contig_layout *layout, const rlz_draft *draft, bool with_usage) {
    size_t count = rlz_contig_count(draft) + 1;
    rlz_contig_layout_free(layout);
    layout->joins = calloc(2 * count, sizeof(rlz_join));
    layout->dropped = calloc(count, sizeof(bool));
    layout->usage = with_usage ? calloc(count, sizeof(rlz_usage)) : NULL;
    return layout->joins && layout->dropped && (layout->usage || !with_usage) ? RLZ_OK : RLZ_NO_MEMORY;
}

uint64_t rlz_dropped_bases(const rlz_draft *draft, const rlz_contig_layout *layout) {
    uint64_t total = 0;
    for (uint32_t contig = 0; contig < rlz_contig_count(draft); contig++) {
        rlz_range range = rlz_towards_end(draft, 2 * contig);
        if (layout->dropped[contig]) total += (uint64_t)(range.stop - range.start);
    }
    return total;
}

static bool can_join(const rlz_draft *draft, const rlz_contig_layout *layout, const seam *seams, uint32_t end,
                     uint32_t trim) {
    rlz_range contig = rlz_towards_end(draft, end);
    return !seams[end].entered && !layout->dropped[end / 2] &&
           (rlz_site)trim + seams[end ^ 1].trim <= contig.stop - contig.start;
}

static rlz_status choose_joins(const rlz_draft *draft, const rlz_contig_layout *layout, seam *seams) {
    uint32_t end_count = 2 * rlz_contig_count(draft), starts[RLZ_BEST_SCORE + 2] = {0};
    for (uint32_t end = 0; end < end_count; end++) starts[RLZ_BEST_SCORE + 1 - layout->joins[end].score]++;
    for (unsigned rank = 1; rank <= RLZ_BEST_SCORE; rank++) starts[rank] += starts[rank - 1];
    uint32_t count = starts[RLZ_BEST_SCORE], *order = malloc((count + 1) * sizeof *order);
    if (!order) return RLZ_NO_MEMORY;
    for (uint32_t end = 0; end < end_count; end++)
        if (layout->joins[end].score) order[starts[RLZ_BEST_SCORE - layout->joins[end].score]++] = end;
    for (const uint32_t *end = order; end < order + count; end++) {
        rlz_join join = layout->joins[*end];
        if (!can_join(draft, layout, seams, *end, join.trim)) continue;
        if (!can_join(draft, layout, seams, join.other, join.other_trim)) continue;
        seams[*end] = (seam){join.other + 1, join.trim};
        seams[join.other] = (seam){*end + 1, join.other_trim};
    }
    free(order);
    return RLZ_OK;
}

/* What is left of a contig, read from the end `entrance`. */
static rlz_range kept_range(const rlz_draft *draft, const seam *seams, uint32_t entrance) {
    rlz_range contig = rlz_towards_end(draft, entrance ^ 1);
    return (rlz_range){contig.start + seams[entrance].trim, contig.stop - seams[entrance ^ 1].trim};
}

/* Marks its contigs as dropped, so that no other path takes them. */
static path follow_path(const rlz_draft *draft, rlz_contig_layout *layout, const seam *seams, uint32_t entrance) {
    uint64_t length = 0, used = 0, first_use = UINT64_MAX;
    uint32_t last = entrance;
    for (uint32_t next = entrance + 1; next; next = seams[last ^ 1].entered) {
        last = next - 1;
        layout->dropped[last / 2] = true;
        rlz_range kept = kept_range(draft, seams, last);
        length += (uint64_t)(kept.stop - kept.start);
        if (!layout->usage) continue;
        used += layout->usage[last / 2].bases;
        first_use = RLZ_MIN(first_use, layout->usage[last / 2].first_use ^ last % 2);
    }
    if (!layout->usage) return (path){63 - rlz_top_bit(length | 1), entrance};
    if (length <= SHORT_PATH) return (path){IN_ORDER_OF_USE | first_use / 2, first_use % 2 ? last ^ 1 : entrance};
    /* The model of positions learns which parts of the backbone are read most. */
    return (path){63 - rlz_top_bit(used / length | 1), entrance};
}

static int compare_paths(const void *first, const void *second) {
    const path *one = first, *other = second;
    if (one->key != other->key) return one->key < other->key ? -1 : 1;
    return (one->entrance > other->entrance) - (one->entrance < other->entrance);
}

static rlz_status list_paths(const rlz_draft *draft, rlz_contig_layout *layout, seam *seams, rlz_buffer *paths) {
    for (unsigned rings = 0; rings < 2; rings++) /* What has no free end is a ring, and is cut open. */
        for (uint32_t end = 0; end < 2 * rlz_contig_count(draft); end++) {
            if (layout->dropped[end / 2] || (seams[end].entered && !rings)) continue;
            if (rings) seams[seams[end].entered - 1] = (seam){0};
            seams[end] = (seam){0};
            path found = follow_path(draft, layout, seams, end);
            rlz_buffer_put(paths, &found, sizeof found);
        }
    if (paths->size) qsort(paths->data, paths->size / sizeof(path), sizeof(path), compare_paths);
    return rlz_buffer_status(paths);
}

static rlz_status note_frontier(rlz_buffer *frontiers, path next, uint64_t position) {
    rlz_frontier fresh = {(next.key ^ IN_ORDER_OF_USE) >> RLZ_READ_NUMBER_BITS, position, 1};
    rlz_frontier *last = frontiers->size ? (rlz_frontier *)(frontiers->data + frontiers->size) - 1 : NULL;
    if (last && last->batch == fresh.batch)
        last->count++;
    else
        rlz_buffer_put(frontiers, &fresh, sizeof fresh);
    return rlz_buffer_status(frontiers);
}

static rlz_status copy_paths(const rlz_draft *draft, const seam *seams, const rlz_buffer *paths, rlz_draft *result,
                             rlz_buffer *frontiers) {
    for (size_t i = 0; i < paths->size / sizeof(path); i++) {
        path current = ((const path *)paths->data)[i];
        if (current.key & IN_ORDER_OF_USE) RLZ_TRY(note_frontier(frontiers, current, result->length));
        for (uint32_t next = current.entrance + 1; next; next = seams[(next - 1) ^ 1].entered)
            RLZ_TRY(rlz_draft_append(result, draft->voted, kept_range(draft, seams, next - 1)));
        RLZ_TRY(rlz_draft_end_contig(result));
    }
    return RLZ_OK;
}

rlz_status rlz_lay_out(rlz_draft *draft, rlz_contig_layout *layout, rlz_buffer *frontiers) {
    seam *seams = calloc(2 * (size_t)rlz_contig_count(draft) + 1, sizeof *seams);
    rlz_buffer paths = {0};
    rlz_draft joined = {0};
    rlz_status result = seams ? choose_joins(draft, layout, seams) : RLZ_NO_MEMORY;
    if (result == RLZ_OK) result = list_paths(draft, layout, seams, &paths);
    rlz_contig_layout_free(layout);
    if (result == RLZ_OK) result = copy_paths(draft, seams, &paths, &joined, frontiers);
    rlz_draft_free(result == RLZ_OK ? draft : &joined);
    if (result == RLZ_OK) *draft = joined;
    rlz_buffer_free(&paths);
    free(seams);
    return result;
}

void rlz_contig_layout_free(rlz_contig_layout *layout) {
    free(layout->joins);
    free(layout->dropped);
    free(layout->usage);
    *layout = (rlz_contig_layout){0};
}
