/* Codes one name as tokens, against the tokens of an earlier name ("Names" in spec/READS.md). */
#ifndef RLZARC_READS_TOKENS_H
#define RLZARC_READS_TOKENS_H

#include "reads/batch.h"
#include "reads/coder.h"

#define MAXIMUM_TOKENS 128

/* Salts of the tally table below this one are free for other models. */
#define FIRST_TOKEN_SALT 8

typedef struct {
    span text;      /* Within the name. */
    uint64_t value; /* 0 unless it is a number. */
    uint8_t digits; /* The least number of digits, reached with leading zeros; 0 unless it is a number. */
    uint8_t action; /* How it was coded. */
} token;

typedef struct {
    const buffer *column;
    span text;
    unsigned count;
    token tokens[MAXIMUM_TOKENS];
} token_list;

typedef struct {
    counter same[8], action[8][8], digits[32], by_prefix[12][256];
    number_model step, number, text_size;
    /* The encoder's evidence on whether a number is nearer to the one before it than to an old one. */
    uint64_t old_value;
    uint32_t uses;
    int32_t locality;
    uint8_t last_action;
} token_model;

/* Starts zeroed. */
typedef struct {
    token_model tokens[MAXIMUM_TOKENS];
} name_model;

typedef struct {
    coder *stream;
    tally_table *tallies;
    name_model *model;
    unsigned mate;
    const token_list *pattern;
    uint32_t read_length;
    uint32_t room; /* The most bytes that a decoded name may have. */
} name_job;

/* Encodes `*name`, or decodes it to the end of `column`. Either way `result` gets its tokens. */
status code_name(const name_job *job, buffer *column, span *name, token_list *result);

#endif
