/* The loops in C. plain.py states what each does, and tables.py has the constants repeated here. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define SOH '\x01'
#define TRAILER_BYTES 7

enum { MOST_BYTES = 8192, MOST_FIELDS = 255, MOST_DEPTH = 8 };

typedef enum {
    NEVER, TEXT, WORDS, COUNTER, INTEGER, DECIMAL, CHARACTER, BOOLEAN, TIMESTAMP, TIME, DATE, MONTH
} Grammar;

/* A field of a scanned message. Fields refer to each other by place; place 0 means none. */
typedef struct {
    uint32_t tag;
    uint16_t start, length; /* of its value */
    uint8_t entry;          /* the first field of the entry in which it lies */
    uint8_t counter;        /* the field that counts that entry's group */
    uint8_t next;           /* one more than the place of the next field in its bucket */
} Field;

static inline bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

/* Reads an integer of one machine digit, as nearly all are, without a call. */
static inline bool read_small(PyObject *object, long long *number) {
    if (!PyLong_CheckExact(object)) return false;
#if PY_VERSION_HEX >= 0x030C0000
    if (!PyUnstable_Long_IsCompact((PyLongObject *)object)) return false;
    *number = PyUnstable_Long_CompactValue((PyLongObject *)object);
#else
    if (Py_SIZE(object) != 0 && Py_SIZE(object) != 1) return false;
    *number = Py_SIZE(object) ? ((PyLongObject *)object)->ob_digit[0] : 0;
#endif
    return true;
}

static inline void write_trailer(char *out, const char *message, Py_ssize_t size) {
    uint8_t sum = 0;
    for (Py_ssize_t i = 0; i < size; i++) sum += (uint8_t)message[i];
    memcpy(out, "10=000\x01", TRAILER_BYTES);
    out[3] += sum / 100;
    out[4] += sum / 10 % 10;
    out[5] += sum % 10;
}

extern PyTypeObject FieldsType, ScannerType, WriterType;

bool fits_grammar(Grammar grammar, const char *value, Py_ssize_t length);
PyObject *make_fields(PyObject *raw, const Field *fields, int count);
PyObject *make_writer(PyObject *module, PyObject *arguments);
PyObject *write_frames(PyObject *module, PyObject *arguments);
PyObject *write_price(PyObject *module, PyObject *price);
