#include "reads/mates.h"

#define LONGEST_MARK 7

static rlz_text first_word(rlz_text name) {
    while (name.size && (*name.data == ' ' || *name.data == '\t')) name.data++, name.size--;
    name.size = rlz_first_space(name);
    const uint8_t *tab = memchr(name.data, '\t', name.size);
    return (rlz_text){name.data, tab ? (size_t)(tab - name.data) : name.size};
}

static bool is_separator(uint8_t byte) {
    return byte == '/' || byte == '.' || byte == '_' || byte == ':' || byte == '-';
}

static bool is_mark(rlz_text mark, const char *lower_case) {
    if (mark.size != strlen(lower_case)) return false;
    for (size_t i = 0; i < mark.size; i++)
        if ((rlz_is_digit(mark.data[i]) ? mark.data[i] : mark.data[i] | 32) != lower_case[i]) return false;
    return true;
}

/* Where index reads are counted too, mates can be /1 and /3, or SRR1.7.2 and SRR1.7.3. But SRR1.2 and SRR1.3 are two
 * fragments. */
static bool are_read_numbers(rlz_text stem, uint8_t separator, rlz_text one, rlz_text other) {
    if (one.size != 1 || other.size != 1 || (uint8_t)(*one.data - '1') > 3 || (uint8_t)(*other.data - '1') > 3)
        return false;
    return separator == '/' || (separator == '.' && memchr(stem.data, '.', stem.size));
}

bool rlz_names_agree(rlz_text one, rlz_text other) {
    static const char *const MARKS[][2] = {{"1", "2"},        {"r1", "r2"},          {"f1", "f2"},   {"f1", "r2"},
                                           {"f", "r"},        {"f3", "r3"},          {"fwd", "rev"}, {"f3", "f5"},
                                           {"left", "right"}, {"forward", "reverse"}};
    one = first_word(one);
    other = first_word(other);
    if (one.size == other.size && !memcmp(one.data, other.data, one.size)) return one.size > 0;
    size_t start = one.size;
    while (start && one.size - start < LONGEST_MARK && !is_separator(one.data[start - 1])) start--;
    if (!start || !is_separator(one.data[start - 1]) || start > other.size || memcmp(one.data, other.data, start))
        return false;
    rlz_text first = {one.data + start, one.size - start}, second = {other.data + start, other.size - start};
    if (are_read_numbers((rlz_text){one.data, start - 1}, one.data[start - 1], first, second)) return true;
    for (size_t i = 0; i < sizeof MARKS / sizeof *MARKS; i++)
        for (unsigned side = 0; side < 2; side++)
            if (is_mark(first, MARKS[i][side]) && is_mark(second, MARKS[i][!side])) return true;
    return false;
}

int64_t rlz_first_pair(rlz_read_batch *batch, bool agreeing, uint32_t start) {
    for (uint32_t fragment = start; fragment < rlz_fragment_count(batch); fragment++) {
        rlz_read_handle one = rlz_fragment_read(batch, fragment, 0), other = rlz_fragment_read(batch, fragment, 1);
        if (!one.entry || !other.entry) break;
        if (rlz_names_agree(rlz_name_of(one.file, one.entry), rlz_name_of(other.file, other.entry)) == agreeing)
            return fragment;
    }
    return -1;
}
