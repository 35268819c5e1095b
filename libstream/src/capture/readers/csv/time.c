/* Times are read digit by digit, since a double cannot hold a date to the nanosecond. */
#include "capture/readers/csv/time.h"

#include <stdlib.h>

enum { FINEST_POWER = -13, MAX_POWER = 14, MAX_SECONDS = 4000000 };

static const int64_t PICOSECONDS = INT64_C(1000000000000);

static Text take_digits(Text *text)
{
    Text digits = {text->at, 0};
    while (digits.size < text->size && advs_is_digit(digits.at[digits.size]))
        digits.size++;
    *text = advs_after(*text, digits.size);
    return digits;
}

static bool take_one_of(Text *text, char one, char other)
{
    const bool found = text->size && (*text->at == one || *text->at == other);
    *text = advs_after(*text, found);
    return found;
}

static int take_sign(Text *text)
{
    return take_one_of(text, '+', '-') && text->at[-1] == '-' ? -1 : 1;
}

/* -1 unless there are from one to four digits. */
static int take_small_number(Text *text)
{
    const Text digits = take_digits(text);
    int number = 0;
    if (!digits.size || digits.size > 4)
        return -1;
    for (size_t i = 0; i < digits.size; i++)
        number = number * 10 + digits.at[i] - '0';
    return number;
}

/* Adds digits whose first is worth this power of ten. Fractions are in tenths of a picosecond. */
static bool add_digits(Instant *sum, Text digits, int64_t power)
{
    static const int64_t tens[MAX_POWER + 1] = {
        1,           10,           100,           1000,           10000,
        100000,      1000000,      10000000,      100000000,      1000000000,
        10000000000, 100000000000, 1000000000000, 10000000000000, 100000000000000};
    for (size_t i = 0; i < digits.size && power >= FINEST_POWER; i++, power--) {
        const int digit = digits.at[i] - '0';
        if (power < 0)
            sum->picoseconds += digit * tens[power - FINEST_POWER];
        else if (power <= MAX_POWER)
            sum->seconds += digit * tens[power];
        else if (digit)
            return false;
    }
    return true;
}

static bool parse_date(Instant *instant, Text text)
{
    int parts[6];
    for (int i = 0; i < 6; i++) {
        if (i && !take_one_of(&text, "--T::"[i - 1], "-- ::"[i - 1]))
            return false;
        parts[i] = take_small_number(&text);
        if (parts[i] < 0)
            return false;
    }
    /* With years that start in March, the leap day comes last. */
    const int64_t year = parts[0] - (parts[1] < 3), month = (parts[1] + 9) % 12;
    const int64_t days =
        year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + parts[2];
    instant->seconds = ((days * 24 + parts[3]) * 60 + parts[4]) * 60 + parts[5];
    if (take_one_of(&text, '.', ','))
        add_digits(instant, take_digits(&text), -1);
    if (text.size && !take_one_of(&text, 'Z', 'z')) {
        const int sign = take_sign(&text), hours = take_small_number(&text);
        const int minutes = take_one_of(&text, ':', ':') ? 60 * hours + take_small_number(&text)
                            : hours < 100                ? 60 * hours
                                                         : hours / 100 * 60 + hours % 100;
        instant->seconds -= sign * 60 * minutes;
    }
    return !text.size;
}

static bool parse_number(Instant *instant, Text text, int64_t power)
{
    const Text whole = take_digits(&text);
    const Text fraction = take_one_of(&text, '.', ',') ? take_digits(&text) : (Text){0};
    if (take_one_of(&text, 'e', 'E')) {
        const int sign = take_sign(&text), exponent = take_small_number(&text);
        if (exponent < 0)
            return false;
        power += sign * exponent;
    }
    return !text.size && whole.size + fraction.size &&
           add_digits(instant, whole, power + (int64_t)whole.size - 1) &&
           add_digits(instant, fraction, power - 1);
}

bool advs_parse_instant(Instant *instant, Text text, int power)
{
    *instant = (Instant){0};
    const bool date = text.size > 18 && text.at[4] == '-' && text.at[7] == '-';
    const int sign = take_sign(&text);
    const bool valid = date ? parse_date(instant, text) : parse_number(instant, text, power);
    instant->seconds *= sign;
    instant->picoseconds = (instant->picoseconds + 5) / 10 * sign;
    return valid;
}

int64_t advs_time_since(Instant start, Instant instant)
{
    const int64_t seconds = instant.seconds - start.seconds;
    if (llabs(seconds) > MAX_SECONDS)
        return -1;
    return seconds * PICOSECONDS + instant.picoseconds - start.picoseconds;
}
