/* A scanned message's fields. A value becomes an object only when it is asked for. */

#include "native.h"

#define BUCKETS 64

typedef struct Fields {
    PyObject_VAR_HEAD
    PyObject *owner;        /* a message's bytes, or an entry's message */
    struct Fields *message; /* itself, unless it is an entry */
    uint8_t entry;
    uint8_t buckets[BUCKETS]; /* one more than the place of each one's first field */
    Field fields[];
} Fields;

PyObject *make_fields(PyObject *raw, const Field *fields, int count) {
    Fields *self = PyObject_NewVar(Fields, &FieldsType, count);
    if (self == NULL) return NULL;
    self->owner = Py_NewRef(raw);
    self->message = self;
    self->entry = 0;
    memset(self->buckets, 0, BUCKETS);
    memcpy(self->fields, fields, count * sizeof(Field));
    for (int place = count - 1; place >= 0; place--) {
        uint8_t *bucket = &self->buckets[fields[place].tag % BUCKETS];
        self->fields[place].next = *bucket;
        *bucket = place + 1;
    }
    return (PyObject *)self;
}

static PyObject *make_entry(Fields *message, int place) {
    Fields *self = PyObject_NewVar(Fields, &FieldsType, 0);
    if (self == NULL) return NULL;
    self->owner = Py_NewRef(message);
    self->message = message;
    self->entry = place;
    return (PyObject *)self;
}

static void dealloc(Fields *self) {
    Py_DECREF(self->owner);
    PyObject_Free(self);
}

static inline const Field *find_tag(const Fields *self, unsigned long long tag) {
    const Fields *message = self->message;
    for (int next = message->buckets[tag % BUCKETS]; next;) {
        const Field *field = &message->fields[next - 1];
        if (field->tag == tag && (!self->entry || field->entry == self->entry)) return field;
        next = field->next;
    }
    return NULL;
}

/* As in a dictionary, a key that is no tag is simply absent. Every tag is below 2**30. */
static inline const Field *find(const Fields *self, PyObject *key) {
    long long tag;
    return read_small(key, &tag) ? find_tag(self, tag) : NULL;
}

static inline PyObject *value_of(const Fields *self, const Field *field, PyObject *otherwise) {
    if (field == NULL) return Py_NewRef(otherwise);
    const char *raw = PyBytes_AS_STRING(self->message->owner);
    return PyBytes_FromStringAndSize(raw + field->start, field->length);
}

static PyObject *subscript(Fields *self, PyObject *tag) {
    const Field *field = find(self, tag);
    if (field != NULL) return value_of(self, field, NULL);
    PyErr_SetObject(PyExc_KeyError, tag);
    return NULL;
}

static int contains(Fields *self, PyObject *tag) { return find(self, tag) != NULL; }

static PyObject *get(Fields *self, PyObject *const *arguments, Py_ssize_t count) {
    if (count < 1 || count > 2) return PyErr_Format(PyExc_TypeError, "get takes a tag");
    return value_of(self, find(self, arguments[0]), count == 2 ? arguments[1] : Py_None);
}

static PyObject *pick(Fields *self, PyObject *tags) {
    if (!PyTuple_Check(tags)) return PyErr_Format(PyExc_TypeError, "pick takes a tuple");
    PyObject *values = PyTuple_New(PyTuple_GET_SIZE(tags));
    for (Py_ssize_t i = 0; values != NULL && i < PyTuple_GET_SIZE(tags); i++) {
        PyObject *value = value_of(self, find(self, PyTuple_GET_ITEM(tags, i)), Py_None);
        if (value == NULL) Py_CLEAR(values);
        else PyTuple_SET_ITEM(values, i, value);
    }
    return values;
}

static PyObject *has_values(Fields *self, PyObject *const *arguments, Py_ssize_t count) {
    if (count != 2 || !PyTuple_Check(arguments[0]) || !PyTuple_Check(arguments[1]))
        return PyErr_Format(PyExc_TypeError, "has_values takes two tuples");
    if (PyTuple_GET_SIZE(arguments[0]) != PyTuple_GET_SIZE(arguments[1])) Py_RETURN_FALSE;
    const char *raw = PyBytes_AS_STRING(self->message->owner);
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(arguments[0]); i++) {
        const Field *field = find(self, PyTuple_GET_ITEM(arguments[0], i));
        PyObject *value = PyTuple_GET_ITEM(arguments[1], i);
        bool is_same = field == NULL ? value == Py_None
            : PyBytes_Check(value) && PyBytes_GET_SIZE(value) == field->length
                && !memcmp(PyBytes_AS_STRING(value), raw + field->start, field->length);
        if (!is_same) Py_RETURN_FALSE;
    }
    Py_RETURN_TRUE;
}

static PyObject *has_any(Fields *self, PyObject *tags) {
    if (!PyTuple_Check(tags)) return PyErr_Format(PyExc_TypeError, "has_any takes a tuple");
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(tags); i++)
        if (find(self, PyTuple_GET_ITEM(tags, i)) != NULL) Py_RETURN_TRUE;
    Py_RETURN_FALSE;
}

/* Takes over the item, and drops the list if anything has failed. */
static void append(PyObject **list, PyObject *item) {
    if (item == NULL || PyList_Append(*list, item)) Py_CLEAR(*list);
    Py_XDECREF(item);
}

static PyObject *items(Fields *self, PyObject *unused) {
    PyObject *list = PyList_New(0);
    for (int place = 0; list != NULL && place < Py_SIZE(self->message); place++) {
        const Field *field = &self->message->fields[place];
        if (find_tag(self, field->tag) == field)
            append(&list, Py_BuildValue("(IN)", field->tag, value_of(self, field, NULL)));
    }
    return list;
}

/* With tags, it gives each entry's values for them in place of the entry. */
static PyObject *list_entries(Fields *self, PyObject *counting_tag, PyObject *tags) {
    PyObject *list = PyList_New(0);
    const Field *counter = find(self, counting_tag), *fields = self->message->fields;
    if (counter == NULL || counter == fields || counter->entry != self->entry) return list;
    for (int place = counter - fields; list != NULL && place < Py_SIZE(self->message); place++) {
        if (fields[place].entry != place || fields[place].counter != counter - fields) continue;
        Fields entry = {.message = self->message, .entry = place};
        append(&list, tags == NULL ? make_entry(self->message, place) : pick(&entry, tags));
    }
    return list;
}

static PyObject *entries(Fields *self, PyObject *counting_tag) {
    return list_entries(self, counting_tag, NULL);
}

static PyObject *pick_entries(Fields *self, PyObject *const *arguments, Py_ssize_t count) {
    if (count != 2) return PyErr_Format(PyExc_TypeError, "pick_entries takes a tag and a tuple");
    return list_entries(self, arguments[0], arguments[1]);
}

static PyMethodDef methods[] = {
    {"get", (PyCFunction)(void (*)(void))get, METH_FASTCALL, NULL},
    {"pick", (PyCFunction)pick, METH_O, NULL},
    {"has_values", (PyCFunction)(void (*)(void))has_values, METH_FASTCALL, NULL},
    {"has_any", (PyCFunction)has_any, METH_O, NULL},
    {"items", (PyCFunction)items, METH_NOARGS, NULL},
    {"entries", (PyCFunction)entries, METH_O, NULL},
    {"pick_entries", (PyCFunction)(void (*)(void))pick_entries, METH_FASTCALL, NULL},
    {NULL},
};

PyTypeObject FieldsType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "gateway.codec.wire.native.Fields",
    .tp_basicsize = sizeof(Fields),
    .tp_itemsize = sizeof(Field),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_dealloc = (destructor)dealloc,
    .tp_as_mapping = &(PyMappingMethods){.mp_subscript = (binaryfunc)subscript},
    .tp_as_sequence = &(PySequenceMethods){.sq_contains = (objobjproc)contains},
    .tp_methods = methods,
};
