#include "base/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static int digit_value(char c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    const int lower = c | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

bool advs_parse_integer(const char *text, int64_t *value)
{
    const bool negative = *text == '-';
    text += negative || *text == '+';
    int base = 10;
    if (text[0] == '0' && (text[1] | 0x20) == 'x') {
        base = 16;
        text += 2;
    }
    if (!*text)
        return false;
    int64_t total = 0;
    for (; *text; text++) {
        const int digit = digit_value(*text);
        if (digit >= base || total > (INT64_MAX - digit) / base)
            return false;
        total = total * base + digit;
    }
    *value = negative ? -total : total;
    return true;
}

static const char *scan_exponent(const char *text, int *exponent)
{
    if ((*text | 0x20) != 'e')
        return text;
    const char *digits = text + 1 + (text[1] == '-' || text[1] == '+');
    if (digit_value(*digits) > 9)
        return text;
    int power = 0;
    for (; digit_value(*digits) <= 9; digits++)
        power = MIN(power * 10 + digit_value(*digits), 9999);
    *exponent += text[1] == '-' ? -power : power;
    return digits;
}

const char *advs_scan_real(const char *text, double *value)
{
    const bool negative = *text == '-';
    text += negative || *text == '+';
    double mantissa = 0;
    int exponent = 0;
    bool any_digit = false, past_point = false;
    for (;; text++) {
        if (*text == '.' && !past_point) {
            past_point = true;
        } else if (digit_value(*text) <= 9) {
            mantissa = mantissa * 10 + digit_value(*text);
            exponent -= past_point;
            any_digit = true;
        } else {
            break;
        }
    }
    if (!any_digit)
        return NULL;
    text = scan_exponent(text, &exponent);
    /* Dividing by an exact power of ten rounds better than multiplying by an inexact one. */
    mantissa = exponent < 0 ? mantissa / pow(10, -exponent) : mantissa * pow(10, exponent);
    *value = negative ? -mantissa : mantissa;
    return isfinite(mantissa) ? text : NULL;
}

bool advs_parse_rate(const char *text, double *hertz)
{
    double value;
    text = advs_scan_real(text, &value);
    if (!text)
        return false;
    text += strspn(text, " ");
    /* Nobody captures in millihertz, so "m" is mega too. */
    static const char prefixes[] = "kmg";
    const char *prefix = *text ? strchr(prefixes, *text | 0x20) : NULL;
    if (prefix) {
        value *= pow(1000, (double)(prefix - prefixes + 1));
        text++;
    }
    if ((*text && strcasecmp(text, "Hz") != 0) || value < 1e-3 || value > 1e15)
        return false;
    *hertz = fabs(value - round(value)) < 1e-5 ? round(value) : value;
    return true;
}
