/* Writing values by a list of slots, and putting the result in its envelope. */

#include "native.h"

#include <stddef.h>

#define SHORT_TEXT 16 /* one of up to this size is copied in a single move */
#define NUMBER_ROOM 24

typedef enum { CONSTANT, SKIPPED, BYTES, NUMBER, PRICE } Kind;

typedef struct {
    PyObject *bytes;
    Py_ssize_t size;
    char padded[SHORT_TEXT];
} Text;

typedef struct {
    int kind, is_optional;
    Text before, after;
} Slot;

typedef struct {
    PyObject_VAR_HEAD
    vectorcallfunc call;
    PyObject *begin_string; /* NULL where it writes no envelope */
    Py_ssize_t takes;       /* so many values */
    Py_ssize_t room;        /* for all that it writes, but for bytes and very large numbers */
    Slot slots[];
} Writer;

static void set_text(Text *text, PyObject *bytes) {
    text->bytes = Py_NewRef(bytes);
    text->size = PyBytes_GET_SIZE(bytes);
    memcpy(text->padded, PyBytes_AS_STRING(bytes), Py_MIN(text->size, SHORT_TEXT));
}

static inline char *put(char *out, const char *bytes, Py_ssize_t size) {
    memcpy(out, bytes, size);
    return out + size;
}

static inline char *put_text(char *out, const Text *text) {
    if (text->size > SHORT_TEXT) return put(out, PyBytes_AS_STRING(text->bytes), text->size);
    memcpy(out, text->padded, SHORT_TEXT);
    return out + text->size;
}

static inline char *put_bytes(char *out, PyObject *bytes) {
    return put(out, PyBytes_AS_STRING(bytes), PyBytes_GET_SIZE(bytes));
}

static inline int count_digits(unsigned long long number) {
    int count = 1;
    for (unsigned long long bound = 10; count < 19 && number >= bound; bound *= 10) count++;
    return count;
}

static inline char *put_digits(char *out, unsigned long long number) {
    int count = count_digits(number);
    for (int i = count - 1; i >= 0; i--, number /= 10) out[i] = '0' + number % 10;
    return out + count;
}

/* The digits from `start` to `end` are units of 0.0001. Gives the price's end. */
static inline char *place_point(char *start, char *end) {
    if (end - start < 5) {
        memmove(start + 5 - (end - start), start, end - start);
        memset(start, '0', 5 - (end - start));
        end = start + 5;
    }
    for (int i = 0; i < 4; i++) end[-i] = end[-i - 1];
    end[-4] = '.';
    return end[0] != '0' ? end + 1 : end[-1] != '0' ? end : end - 1;
}

/* A number beyond 64 bits comes as its digits, in bytes. */
static inline char *put_number(char *out, long long number, PyObject *digits, Kind kind) {
    char *start = out;
    if (digits != NULL) {
        out = put_bytes(out, digits);
    } else {
        if (number < 0) *out++ = '-';
        out = put_digits(out, number < 0 ? -(unsigned long long)number : (unsigned long long)number);
    }
    return kind == PRICE ? place_point(start + (*start == '-'), out) : out;
}

static PyObject *digits_of(PyObject *number) {
    PyObject *text = PyNumber_ToBase(number, 10);
    PyObject *digits = text == NULL ? NULL : PyUnicode_AsASCIIString(text);
    Py_XDECREF(text);
    return digits;
}

/* What is being written. It always has its writer's room, and `extra` more. */
typedef struct {
    char *start, *out;
    Py_ssize_t extra;
    char first[2048];
} Buffer;

static bool grow(Buffer *buffer, Py_ssize_t room, Py_ssize_t more) {
    Py_ssize_t used = buffer->out - buffer->start;
    char *start = PyMem_Malloc(used + room + more + sizeof buffer->first);
    if (start == NULL) return PyErr_NoMemory();
    memcpy(start, buffer->start, used);
    if (buffer->start != buffer->first) PyMem_Free(buffer->start);
    buffer->start = start;
    buffer->out = start + used;
    buffer->extra = sizeof buffer->first;
    return true;
}

static inline bool reserve(Buffer *buffer, Py_ssize_t room, Py_ssize_t more) {
    return (buffer->extra -= more) >= 0 || grow(buffer, room, more);
}

static inline bool put_slot(Buffer *buffer, Py_ssize_t room, const Slot *slot, PyObject *value) {
    if (slot->kind == SKIPPED || (slot->is_optional && value == Py_None)) return true;
    if (slot->kind == BYTES && PyBytes_Check(value)) {
        Py_ssize_t size = PyBytes_GET_SIZE(value);
        if (!size && slot->is_optional) return true;
        if (!reserve(buffer, room, size)) return false;
        buffer->out = put(put_text(buffer->out, &slot->before), PyBytes_AS_STRING(value), size);
    } else if (slot->kind != BYTES && PyLong_Check(value)) {
        int overflow = 0;
        long long number;
        if (!read_small(value, &number)) number = PyLong_AsLongLongAndOverflow(value, &overflow);
        PyObject *digits = overflow ? digits_of(value) : NULL;
        bool fits = !overflow || (digits != NULL && reserve(buffer, room, Py_SIZE(digits)));
        if (fits)
            buffer->out = put_number(put_text(buffer->out, &slot->before), number, digits, slot->kind);
        Py_XDECREF(digits);
        if (!fits) return false;
    } else {
        return PyErr_Format(PyExc_TypeError, "%R cannot follow %R", value, slot->before.bytes);
    }
    buffer->out = put_text(buffer->out, &slot->after);
    return true;
}

/* Of a whole frame, whose BodyLength(9) is given. */
static inline Py_ssize_t frame_size(PyObject *begin_string, Py_ssize_t length) {
    return 6 + PyBytes_GET_SIZE(begin_string) + count_digits(length) + length + TRAILER_BYTES;
}

static inline char *put_head(char *out, PyObject *begin_string, Py_ssize_t length) {
    out = put(put_bytes(put(out, "8=", 2), begin_string), "\x01" "9=", 3);
    return put(put_digits(out, length), "\x01", 1);
}

static PyObject *frame(PyObject *begin_string, const char *content, Py_ssize_t size) {
    PyObject *result = PyBytes_FromStringAndSize(NULL, frame_size(begin_string, size));
    if (result == NULL) return NULL;
    char *start = PyBytes_AS_STRING(result);
    char *out = put(put_head(start, begin_string, size), content, size);
    write_trailer(out, start, out - start);
    return result;
}

/* A message's BodyLength(9), but for what all the messages of one call have. */
static inline Py_ssize_t own_length(PyObject *const *parts, unsigned long long number) {
    return Py_SIZE(parts[0]) + Py_SIZE(parts[1]) + Py_SIZE(parts[2]) + count_digits(number);
}

PyObject *write_frames(PyObject *module, PyObject *arguments) {
    PyObject *begin_string, *comp_ids, *time, *list;
    long long first;
    if (!PyArg_ParseTuple(arguments, "SSLSO!", &begin_string, &comp_ids, &first, &time,
                          &PyList_Type, &list))
        return NULL;
    PyObject **parts = PySequence_Fast_ITEMS(list);
    Py_ssize_t count = PyList_GET_SIZE(list) / 3, size = 0;
    if (PyList_GET_SIZE(list) % 3 || first < 0)
        return PyErr_Format(PyExc_ValueError, "a message has three parts and a number");
    for (Py_ssize_t i = 0; i < 3 * count; i++)
        if (!PyBytes_Check(parts[i])) return PyErr_Format(PyExc_TypeError, "a part is bytes");
    unsigned long long number = first;
    Py_ssize_t common = strlen("35=|34=|52=|") + Py_SIZE(comp_ids) + Py_SIZE(time);
    for (Py_ssize_t i = 0; i < count; i++)
        size += frame_size(begin_string, common + own_length(parts + 3 * i, number + i));
    PyObject *result = PyBytes_FromStringAndSize(NULL, size);
    if (result == NULL) return NULL;
    for (char *out = PyBytes_AS_STRING(result); count--; parts += 3, number++) {
        char *start = out;
        out = put_head(out, begin_string, common + own_length(parts, number));
        out = put_bytes(put(put_bytes(put(out, "35=", 3), parts[0]), "\x01", 1), comp_ids);
        out = put_bytes(put(put_digits(put(out, "34=", 3), number), "\x01" "52=", 4), time);
        out = put_bytes(put_bytes(put(out, "\x01", 1), parts[1]), parts[2]);
        write_trailer(out, start, out - start);
        out += TRAILER_BYTES;
    }
    return result;
}

static PyObject *call(PyObject *object, PyObject *const *values, size_t count, PyObject *names) {
    const Writer *self = (Writer *)object;
    if (PyVectorcall_NARGS(count) != self->takes || names != NULL)
        return PyErr_Format(PyExc_TypeError, "the writer takes %zd values", self->takes);
    Buffer buffer;
    buffer.start = buffer.out = buffer.first;
    buffer.extra = (Py_ssize_t)sizeof buffer.first - self->room;
    bool is_good = reserve(&buffer, self->room, 0);
    for (const Slot *slot = self->slots; is_good && slot < self->slots + Py_SIZE(self); slot++) {
        if (slot->kind != CONSTANT) is_good = put_slot(&buffer, self->room, slot, *values++);
        else buffer.out = put_text(put_text(buffer.out, &slot->before), &slot->after);
    }
    Py_ssize_t size = buffer.out - buffer.start;
    PyObject *result = !is_good ? NULL
        : self->begin_string != NULL ? frame(self->begin_string, buffer.start, size)
        : PyBytes_FromStringAndSize(buffer.start, size);
    if (buffer.start != buffer.first) PyMem_Free(buffer.start);
    return result;
}

PyObject *write_price(PyObject *module, PyObject *price) {
    static const Slot bare = {.kind = PRICE};
    if (!PyLong_Check(price)) return PyErr_Format(PyExc_TypeError, "a price is an integer");
    Buffer buffer;
    Py_ssize_t room = NUMBER_ROOM + SHORT_TEXT;
    buffer.start = buffer.out = buffer.first;
    buffer.extra = sizeof buffer.first - room;
    bool is_good = put_slot(&buffer, room, &bare, price);
    PyObject *result =
        is_good ? PyBytes_FromStringAndSize(buffer.start, buffer.out - buffer.start) : NULL;
    if (buffer.start != buffer.first) PyMem_Free(buffer.start);
    return result;
}

PyObject *make_writer(PyObject *module, PyObject *arguments) {
    PyObject *given, *begin_string, *slots;
    if (!PyArg_ParseTuple(arguments, "OO", &given, &begin_string)) return NULL;
    if (begin_string != Py_None && !PyBytes_Check(begin_string))
        return PyErr_Format(PyExc_TypeError, "a BeginString is bytes");
    if ((slots = PySequence_Tuple(given)) == NULL) return NULL;
    Writer *self = (Writer *)PyType_GenericAlloc(&WriterType, PyTuple_GET_SIZE(slots));
    if (self != NULL) {
        self->call = call;
        self->begin_string = begin_string == Py_None ? NULL : Py_NewRef(begin_string);
        self->room = SHORT_TEXT;
    }
    for (Py_ssize_t i = 0; self != NULL && i < PyTuple_GET_SIZE(slots); i++) {
        Slot *slot = &self->slots[i];
        PyObject *before, *after;
        if (!PyArg_Parse(PyTuple_GET_ITEM(slots, i), "(iSSp)", &slot->kind, &before, &after,
                         &slot->is_optional)) {
            Py_CLEAR(self);
            break;
        }
        set_text(&slot->before, before);
        set_text(&slot->after, after);
        self->takes += slot->kind != CONSTANT;
        self->room += slot->before.size + NUMBER_ROOM + slot->after.size;
    }
    Py_DECREF(slots);
    return (PyObject *)self;
}

static void dealloc(Writer *self) {
    for (Py_ssize_t i = 0; i < Py_SIZE(self); i++) {
        Py_XDECREF(self->slots[i].before.bytes);
        Py_XDECREF(self->slots[i].after.bytes);
    }
    Py_XDECREF(self->begin_string);
    PyObject_Free(self);
}

PyTypeObject WriterType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "gateway.codec.wire.native.Writer",
    .tp_basicsize = sizeof(Writer),
    .tp_itemsize = sizeof(Slot),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_VECTORCALL,
    .tp_vectorcall_offset = offsetof(Writer, call),
    .tp_call = PyVectorcall_Call,
    .tp_dealloc = (destructor)dealloc,
};
