#include "chip/matrices/csc.h"

#include <string.h>

#include "base/number.h"

const CscRegisters *advs_csc_preset(CscSpace from, CscSpace to)
{
    static const CscRegisters reset = {1, {0x800, 0, 0, 0, 0, 0x800, 0, 0, 0, 0, 0x800, 0}};
    /* UG-237, Table 44. */
    /* clang-format off */
    static const CscRegisters presets[CSC_SPACE_COUNT][CSC_SPACE_COUNT] = {
        [CSC_601][CSC_RGB] = {1, {0x0800, 0x1A6A, 0x1D50, 0x0423,
                                  0x0800, 0x0AF8, 0x0000, 0x1A84,
                                  0x0800, 0x0000, 0x0DDB, 0x1912}},
        [CSC_709][CSC_RGB] = {1, {0x0800, 0x1C54, 0x1E89, 0x0291,
                                  0x0800, 0x0C52, 0x0000, 0x19D7,
                                  0x0800, 0x0000, 0x0E87, 0x18BC}},
        [CSC_RGB][CSC_601] = {0, {0x0964, 0x04C9, 0x01D3, 0x0000,
                                  0x1927, 0x082D, 0x1EAC, 0x0800,
                                  0x1A93, 0x1D3F, 0x082D, 0x0800}},
        [CSC_RGB][CSC_709] = {0, {0x0B71, 0x0368, 0x0127, 0x0000,
                                  0x1893, 0x082D, 0x1F3F, 0x0800,
                                  0x19B2, 0x1E21, 0x082D, 0x0800}},
        [CSC_709][CSC_601] = {1, {0x0800, 0x0188, 0x00CB, 0x1ED7,
                                  0x0000, 0x07DE, 0x1F6C, 0x005B,
                                  0x0000, 0x1F1D, 0x07EB, 0x007B}},
        [CSC_601][CSC_709] = {1, {0x0800, 0x1E56, 0x1F14, 0x014A,
                                  0x0000, 0x0834, 0x009A, 0x1F9A,
                                  0x0000, 0x00EB, 0x0826, 0x1F78}},
    };
    /* clang-format on */
    return from == to ? &reset : &presets[from][to];
}

const char *advs_csc_field(int index)
{
    static const char *const names[CSC_VALUE_COUNT] = {
        "CSC_A1", "CSC_A2", "CSC_A3", "CSC_A4", "CSC_B1", "CSC_B2",
        "CSC_B3", "CSC_B4", "CSC_C1", "CSC_C2", "CSC_C3", "CSC_C4",
    };
    return names[index];
}

double advs_csc_real(const CscRegisters *csc, int index)
{
    const double value = ((csc->values[index] ^ CSC_ONE) - CSC_ONE) * (1 << csc->scale);
    return index % 4 == 3 ? value : value / CSC_ONE;
}

/* Reads the number that ends at the separator or with the text, and steps past it. */
static AdvsStatus take_number(const char **text, const char *separator, const char *field,
                              int64_t *value, AdvsError *error)
{
    const char *start = *text + strspn(*text, " ");
    size_t length = strcspn(start, separator);
    *text = start + length + (start[length] != '\0');
    while (length && start[length - 1] == ' ')
        length--;
    char word[32] = "";
    memcpy(word, start, MIN(length, sizeof(word) - 1));
    if (length >= sizeof(word) || !advs_parse_integer(word, value))
        return FAIL(error, ADVS_ERR_OPTION,
                    "`csc`: %s is '%s', not a register value; 'advctl csc' turns a matrix into "
                    "such values",
                    field, word);
    return ADVS_OK;
}

AdvsStatus advs_csc_parse(CscRegisters *csc, const char *text, AdvsError *error)
{
    int count = 1;
    for (const char *c = text; *c; c++)
        count += *c == ',';
    if (!strchr(text, ':') || count != CSC_VALUE_COUNT)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`csc`: '%s' is not a scale and twelve values; write "
                    "SCALE:A1,A2,A3,A4,B1,B2,B3,B4,C1,C2,C3,C4",
                    text);
    int64_t value;
    TRY(take_number(&text, ":", "CSC_SCALE", &value, error));
    if (value < 0 || value > CSC_MAX_SCALE)
        return FAIL(error, ADVS_ERR_OPTION, "`csc`: CSC_SCALE %lld is %s; the scale is 0 or 1",
                    (long long)value, value == 2 || value == 3 ? "reserved" : "out of range");
    csc->scale = (int)value;
    for (int i = 0; i < CSC_VALUE_COUNT; i++) {
        TRY(take_number(&text, ",", advs_csc_field(i), &value, error));
        if (value < -CSC_ONE || value > CSC_MASK)
            return FAIL(error, ADVS_ERR_OPTION,
                        "`csc`: %s is %lld (%s0x%llX), too wide for 13 bits; use 0 to 0x1FFF, or "
                        "-4096 to 4095",
                        advs_csc_field(i), (long long)value, value < 0 ? "-" : "",
                        (unsigned long long)(value < 0 ? -value : value));
        csc->values[i] = (uint16_t)(value & CSC_MASK);
    }
    return ADVS_OK;
}
