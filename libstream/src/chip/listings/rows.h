/* What the readers of listings find: rows, in sections. A section is a table or a function. */
#ifndef ADVS_CHIP_LISTINGS_ROWS_H
#define ADVS_CHIP_LISTINGS_ROWS_H

#include "chip/listings/tokens.h"
#include "chip/registers/maps.h"

typedef enum RowKind {
    ROW_WRITE,
    ROW_UNREAD, /* it looks like a write, and why says what is wrong */
    ROW_DELAY,
    ROW_STOP, /* a table's terminator */
    ROW_USE,  /* of another section: a call, or a mention of a table */
} RowKind;

/* How surely a row is meant as a write, rather than being numbers that happen to look like one. */
typedef enum RowForm {
    FORM_PACKED, /* one hex number */
    FORM_LOOSE,  /* three numbers of an array */
    FORM_GROUP,  /* in brackets of its own */
    FORM_STATED, /* a call, a command, a sized constant, or an address by name */
} RowForm;

/* No device has this address or the next, so tables use them for delays. */
enum { DELAY_ADDRESS = 0xFE };

enum { NO_ADDRESS = -1, NO_ROW = -1 };

typedef struct Row {
    RowKind kind;
    RowForm form;
    int line;
    int address; /* as written, or NO_ADDRESS */
    Map map;     /* if only a name gives it; else MAP_NONE */
    uint8_t reg, value, mask;
    bool is_command; /* of i2c-tools, so the address has been put in 8-bit form */
    bool is_call;    /* so it is never a terminator or a delay */
    bool is_reading; /* from a dump */
    bool is_vague;   /* it counts only beside rows that can be read */
    int number;      /* a delay's milliseconds, or the section that is used */
    const char *why;
    int depth, branch; /* how many run-time conditions it is under, and the innermost */
    int next;          /* in its section, or NO_ROW */
} Row;

typedef struct Section {
    Token name;
    Token module;    /* in Verilog; else empty */
    int first, last; /* rows, or NO_ROW */
} Section;

/* The first section holds what stands outside all others. */
enum { OUTSIDE = 0 };

typedef struct Rows {
    Row *at;
    Section *sections;
    size_t count, capacity, section_count, section_capacity;
    size_t writes;
    bool out_of_memory;
} Rows;

void advs_rows_init(Rows *rows);
void advs_rows_clear(Rows *rows);

/* Gives its index. */
int advs_rows_add_section(Rows *rows, const Token *name);
void advs_rows_add(Rows *rows, int section, Row row);

static inline Row advs_row(RowKind kind, int line)
{
    return (Row){kind, FORM_STATED, line, NO_ADDRESS, MAP_NONE, .mask = 0xFF};
}

static inline Row advs_row_unread(Row row, const char *why)
{
    row.kind = ROW_UNREAD;
    row.why = why;
    return row;
}

static inline Row advs_row_vague(Row row, const char *why)
{
    row.is_vague = true;
    return advs_row_unread(row, why);
}

/* A negative length is one that is not known. */
Row advs_row_delay(int line, double milliseconds);

#endif
