/* Codes one name as tokens, against the tokens of an earlier name ("Names" in spec/READS.md). */
#ifndef RLZARC_READS_TOKENS_H
#define RLZARC_READS_TOKENS_H

#include "reads/batch.h"
#include "reads/coder.h"

#define RLZ_MAXIMUM_TOKENS 128

/* Salts of the tally table below this one are free for other models. */
#define RLZ_FIRST_TOKEN_SALT 8

typedef struct {
    rlz_span text;  /* Within the name. */
    uint64_t value; /* 0 unless it is a number. */
    uint8_t digits; /* The least number of digits, reached with leading zeros; 0 unless it is a number. */
    uint8_t action; /* How it was coded. */
} rlz_token;

typedef struct {
    const rlz_buffer *column;
    rlz_span text;
    unsigned count;
    rlz_token tokens[RLZ_MAXIMUM_TOKENS];
} rlz_token_list;

typedef struct {
    rlz_counter same[8], action[8][8], digits[32], by_prefix[12][256];
    rlz_number_model step, number, text_size;
    /* The encoder's evidence on whether a number is nearer to the one before it than to an old one. */
    uint64_t old_value;
    uint32_t uses;
    int32_t locality;
    uint8_t last_action;
} rlz_token_model;

/* Starts zeroed. */
typedef struct {
    rlz_token_model tokens[RLZ_MAXIMUM_TOKENS];
} rlz_name_model;

typedef struct {
    rlz_coder *stream;
    rlz_tally_table *tallies;
    rlz_name_model *model;
    unsigned mate;
    const rlz_token_list *pattern;
    uint32_t read_length;
    uint32_t room; /* The most bytes that a decoded name may have. */
} rlz_name_job;

/* Encodes `*name`, or decodes it to the end of `column`. Either way `result` gets its tokens. */
rlz_status rlz_code_name(const rlz_name_job *job, rlz_buffer *column, rlz_span *name, rlz_token_list *result);

#endif
