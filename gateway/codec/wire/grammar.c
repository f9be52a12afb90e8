/* The forms of FIX's values. tables.py has the same as regular expressions. */

#include "native.h"

static Py_ssize_t count_digits(const char *value, Py_ssize_t length) {
    Py_ssize_t count = 0;
    while (count < length && is_digit(value[count])) count++;
    return count;
}

/* The number in two digits, or 100. */
static int pair(const char *at) {
    return is_digit(at[0]) && is_digit(at[1]) ? (at[0] - '0') * 10 + (at[1] - '0') : 100;
}

static bool is_decimal(const char *value, Py_ssize_t length) {
    Py_ssize_t whole = count_digits(value, length);
    if (whole == length) return whole > 0;
    Py_ssize_t rest = length - whole - 1;
    return value[whole] == '.' && length > 1 && count_digits(value + whole + 1, rest) == rest;
}

/* Of six bytes. */
static bool is_month(const char *value) {
    return pair(value) < 100 && pair(value + 2) < 100 && pair(value + 4) && pair(value + 4) <= 12;
}

/* Of eight bytes. */
static bool is_date(const char *value) {
    static const int days[] = {0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    if (!is_month(value)) return false;
    int century = pair(value), year = pair(value + 2), month = pair(value + 4);
    int day = pair(value + 6);
    bool is_leap = (year ? year : century) % 4 == 0;
    return (century || year) && day >= 1 && day <= days[month] + (month == 2 && is_leap);
}

static bool is_time(const char *value, Py_ssize_t length) {
    if (length < 8 || value[2] != ':' || value[5] != ':') return false;
    if (pair(value) > 23 || pair(value + 3) > 59 || pair(value + 6) > 60) return false;
    if (length == 8) return true;
    Py_ssize_t decimals = length - 9;
    return value[8] == '.' && decimals >= 1 && decimals <= 9
        && count_digits(value + 9, decimals) == decimals;
}

static bool is_day_or_week(const char *value) {
    return pair(value) <= 31 || (value[0] == 'w' && value[1] >= '1' && value[1] <= '5');
}

/* The value is not empty. */
bool fits_grammar(Grammar grammar, const char *value, Py_ssize_t length) {
    int sign = value[0] == '-';
    switch (grammar) {
    case TEXT:
    case WORDS: return true;
    case COUNTER: return count_digits(value, length) == length;
    case INTEGER: return length > sign && count_digits(value + sign, length - sign) == length - sign;
    case DECIMAL: return is_decimal(value + sign, length - sign);
    case CHARACTER: return length == 1;
    case BOOLEAN: return length == 1 && (value[0] == 'Y' || value[0] == 'N');
    case TIMESTAMP:
        return length > 9 && is_date(value) && value[8] == '-' && is_time(value + 9, length - 9);
    case TIME: return is_time(value, length);
    case DATE: return length == 8 && is_date(value);
    case MONTH: return (length == 6 || (length == 8 && is_day_or_week(value + 6))) && is_month(value);
    default: return false;
    }
}
