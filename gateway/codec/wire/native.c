/* The module, with the search for frames and the reading of numbers. */

#include "native.h"

#define LARGEST 1000000000000000000LL

/* The size of the whole, undamaged frame that starts there, or 0. */
static Py_ssize_t frame_size(const char *start, const char *end, Py_ssize_t longest_body) {
    if (end - start < 5 || memcmp(start, "8=FIX", 5)) return 0;
    const char *at = start + 5;
    while (at < end && *at != SOH && at - start < 5 + 8) at++;
    if (end - at < 3 || memcmp(at, "\x01" "9=", 3)) return 0;
    const char *digits = at += 3;
    Py_ssize_t length = 0;
    for (; at < end && is_digit(*at) && at - digits < 20; at++) {
        length = length * 10 + (*at - '0');
        if (length > longest_body || length > end - start) return 0;
    }
    if (at == digits || end - at < 1 + length + TRAILER_BYTES || *at != SOH) return 0;
    const char *body_end = at + 1 + length;
    char trailer[TRAILER_BYTES];
    write_trailer(trailer, start, body_end - start);
    if (body_end[-1] != SOH || memcmp(body_end, trailer, TRAILER_BYTES)) return 0;
    return body_end + TRAILER_BYTES - start;
}

static PyObject *take_frames(PyObject *module, PyObject *const *arguments, Py_ssize_t count) {
    if (count != 4 || !PyBytes_Check(arguments[0]) || !PyList_Check(arguments[3]))
        return PyErr_Format(PyExc_TypeError, "take_frames takes bytes, two integers and a list");
    const char *data = PyBytes_AS_STRING(arguments[0]);
    Py_ssize_t size = PyBytes_GET_SIZE(arguments[0]);
    Py_ssize_t start = PyLong_AsSsize_t(arguments[1]), longest = PyLong_AsSsize_t(arguments[2]);
    if (PyErr_Occurred()) return NULL;
    for (Py_ssize_t length; start >= 0 && start < size; start += length) {
        if (!(length = frame_size(data + start, data + size, longest))) break;
        PyObject *frame = PyBytes_FromStringAndSize(data + start, length);
        int failed = frame == NULL || PyList_Append(arguments[3], frame);
        Py_XDECREF(frame);
        if (failed) return NULL;
    }
    return PyLong_FromSsize_t(start);
}

static inline long long shifted(long long number, char digit) {
    return number >= LARGEST / 10 ? LARGEST : number * 10 + (digit - '0');
}

static PyObject *scaled(PyObject *module, PyObject *const *arguments, Py_ssize_t count) {
    if (count != 2 || !PyBytes_Check(arguments[0]))
        return PyErr_Format(PyExc_TypeError, "scaled takes bytes and an integer");
    long decimals = PyLong_AsLong(arguments[1]);
    if (decimals == -1 && PyErr_Occurred()) return NULL;
    const char *at = PyBytes_AS_STRING(arguments[0]), *end = at + PyBytes_GET_SIZE(arguments[0]);
    bool is_negative = at < end && *at == '-';
    long long number = 0;
    for (at += is_negative; at < end && is_digit(*at); at++) number = shifted(number, *at);
    at += at < end && *at == '.';
    for (; decimals > 0; decimals--)
        number = shifted(number, at < end && is_digit(*at) ? *at++ : '0');
    for (; at < end; at++)
        if (*at != '0') Py_RETURN_NONE;
    return PyLong_FromLongLong(is_negative ? -number : number);
}

static PyMethodDef functions[] = {
    {"take_frames", (PyCFunction)(void (*)(void))take_frames, METH_FASTCALL, NULL},
    {"scaled", (PyCFunction)(void (*)(void))scaled, METH_FASTCALL, NULL},
    {"make_writer", make_writer, METH_VARARGS, NULL},
    {"write_frames", write_frames, METH_VARARGS, NULL},
    {"write_price", write_price, METH_O, NULL},
    {NULL},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "native", .m_size = -1, .m_methods = functions,
};

PyMODINIT_FUNC PyInit_native(void) {
    if (PyType_Ready(&FieldsType) || PyType_Ready(&WriterType)) return NULL;
    PyObject *module = PyModule_Create(&definition);
    if (module != NULL && PyModule_AddType(module, &ScannerType)) Py_CLEAR(module);
    return module;
}
