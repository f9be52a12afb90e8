/* Splitting and checking a frame in one pass, by a table of rules for its type of message. */

#include "native.h"

typedef struct {
    int tag, grammar, longest, section, group, rank, is_required, entry_needs;
    PyObject *values;       /* NULL where it may have any */
    uint64_t characters[4]; /* a bit for each of the values that are one byte long */
    uint64_t seen_in;       /* the last scan that met it */
} Rule;

typedef struct Table {
    struct Table *next;
    PyObject *message_type;
    int needs, count;
    size_t mask;
    Rule **by_tag; /* open addressing, at most a quarter full */
    Rule rules[];
} Table;

typedef struct {
    PyObject_HEAD
    PyObject *rules_for;
    int first_tolerated, longest_tolerated;
    uint64_t scans;
    Table *tables; /* in the order of first use */
} Scanner;

/* One that is being read. */
typedef struct {
    int tag, counter, entry, needs, lacking, reached, entries_left;
} Group;

static void free_table(Table *table) {
    for (int i = 0; i < table->count; i++) Py_XDECREF(table->rules[i].values);
    Py_XDECREF(table->message_type);
    PyMem_Free(table->by_tag);
    PyMem_Free(table);
}

static inline Rule **place_of(const Table *table, int tag) {
    size_t place = tag & table->mask;
    while (table->by_tag[place] != NULL && table->by_tag[place]->tag != tag)
        place = (place + 1) & table->mask;
    return &table->by_tag[place];
}

static bool read_rule(Rule *rule, PyObject *given) {
    PyObject *values;
    if (!PyArg_Parse(given, "(iiiO!iiipi)", &rule->tag, &rule->grammar, &rule->longest,
                     &PyFrozenSet_Type, &values, &rule->section, &rule->group, &rule->rank,
                     &rule->is_required, &rule->entry_needs))
        return false;
    if (!PySet_GET_SIZE(values)) return true;
    rule->values = Py_NewRef(values);
    PyObject *list = PySequence_List(values);
    if (list == NULL) return false;
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(list); i++) {
        PyObject *value = PyList_GET_ITEM(list, i);
        if (PyBytes_Check(value) && PyBytes_GET_SIZE(value) == 1) {
            uint8_t byte = PyBytes_AS_STRING(value)[0];
            rule->characters[byte / 64] |= 1ULL << byte % 64;
        }
    }
    Py_DECREF(list);
    return true;
}

static Table *make_table(PyObject *message_type, PyObject *rules) {
    Py_ssize_t count = PyTuple_GET_SIZE(rules), size = 1024;
    while (size < 4 * count) size *= 2;
    Table *table = PyMem_Calloc(1, sizeof(Table) + count * sizeof(Rule));
    if (table == NULL || (table->by_tag = PyMem_Calloc(size, sizeof(Rule *))) == NULL) {
        PyMem_Free(table);
        return (Table *)PyErr_NoMemory();
    }
    table->message_type = Py_NewRef(message_type);
    table->count = count;
    table->mask = size - 1;
    for (Py_ssize_t i = 0; i < count; i++) {
        Rule *rule = &table->rules[i];
        if (!read_rule(rule, PyTuple_GET_ITEM(rules, i))) {
            free_table(table);
            return NULL;
        }
        *place_of(table, rule->tag) = rule;
        table->needs += rule->is_required && !rule->group;
    }
    return table;
}

/* NULL for a type that has no rules, and after an error. */
static Table *table_for(Scanner *self, const char *type, Py_ssize_t length) {
    for (Table *table = self->tables; table != NULL; table = table->next) {
        const char *known = PyBytes_AS_STRING(table->message_type);
        if (PyBytes_GET_SIZE(table->message_type) == length && known[0] == type[0]
            && (length == 1 || !memcmp(known, type, length)))
            return table;
    }
    PyObject *name = PyBytes_FromStringAndSize(type, length);
    PyObject *given = name == NULL ? NULL : PyObject_CallOneArg(self->rules_for, name);
    PyObject *rules = given == NULL || given == Py_None ? NULL : PySequence_Tuple(given);
    Table *table = rules == NULL ? NULL : make_table(name, rules);
    Py_XDECREF(name);
    Py_XDECREF(given);
    Py_XDECREF(rules);
    Table **last = &self->tables;
    while (*last != NULL) last = &(*last)->next;
    return *last = table;
}

/* False after an error too. */
static inline bool is_listed(const Rule *rule, const char *value, Py_ssize_t length) {
    if (length == 1) return rule->characters[(uint8_t)*value / 64] >> (uint8_t)*value % 64 & 1;
    PyObject *key = PyBytes_FromStringAndSize(value, length);
    bool found = key != NULL && PySet_Contains(rule->values, key) == 1;
    Py_XDECREF(key);
    return found;
}

static inline bool accepts(const Rule *rule, const char *value, Py_ssize_t length) {
    if (length > rule->longest) return false;
    if (rule->grammar != TEXT && !fits_grammar(rule->grammar, value, length)) return false;
    if (rule->values == NULL) return true;
    for (const char *space; rule->grammar == WORDS && (space = memchr(value, ' ', length));) {
        if (!is_listed(rule, value, space - value)) return false;
        length -= space + 1 - value;
        value = space + 1;
    }
    return is_listed(rule, value, length);
}

/* Gives the number of fields, or 0 unless all are `tag=value`. A bytes object ends in a NUL, which
   stops each search for a digit. */
static int split(const char *raw, Py_ssize_t size, Field *fields) {
    if (size == 0 || size > MOST_BYTES || raw[size - 1] != SOH) return 0;
    int count = 0;
    for (const char *at = raw, *end = raw + size; at < end; at++) {
        const char *digits = at;
        uint32_t tag = 0;
        while (is_digit(*at)) tag = tag * 10 + (*at++ - '0');
        if (*at != '=' || at == digits || at - digits > 9 || *digits == '0') return 0;
        const char *value = ++at;
        at = memchr(at, SOH, end - at);
        if (at == value || count == MOST_FIELDS) return 0;
        fields[count++] = (Field){.tag = tag, .start = value - raw, .length = at - value};
    }
    return count;
}

/* A count that no message could meet is given as more than it has fields. */
static int read_count(const char *value, int length) {
    int count = 0;
    for (int i = 0; i < length && count <= MOST_FIELDS; i++)
        count = is_digit(value[i]) ? count * 10 + (value[i] - '0') : MOST_FIELDS + 1;
    return count;
}

/* Also notes the entry in which each field lies. */
static bool check(Scanner *self, const Table *table, const char *raw, Field *fields, int count) {
    Group open[MOST_DEPTH + 1], *group = open; /* the first stands for the message itself */
    *group = (Group){.lacking = table->needs};
    uint64_t scan = ++self->scans;
    int section = 0;
    for (int place = 0; place < count; place++) {
        Field *field = &fields[place];
        const char *value = raw + field->start;
        Rule *rule = *place_of(table, field->tag);
        if (rule == NULL) {
            bool is_tolerated = self->first_tolerated && (int)field->tag >= self->first_tolerated;
            if (is_tolerated && field->length <= self->longest_tolerated) continue;
            return false;
        }
        if (!accepts(rule, value, field->length) || rule->section < section) return false;
        section = rule->section;
        for (; group->tag != rule->group; group--)
            if (group == open || group->lacking || group->entries_left) return false;
        if (group == open) {
            if (rule->seen_in == scan) return false;
            rule->seen_in = scan;
        } else if (!rule->rank && !group->lacking) {
            group->entry = place;
            group->lacking = group->needs;
            group->entries_left--;
        } else if (rule->rank <= group->reached) {
            return false;
        }
        group->reached = rule->rank;
        group->lacking -= rule->is_required;
        field->entry = group->entry;
        field->counter = group->counter;
        if (rule->entry_needs >= 0) {
            if (group == open + MOST_DEPTH) return false;
            *++group = (Group){
                .tag = rule->tag, .counter = place, .needs = rule->entry_needs,
                .reached = MOST_BYTES, .entries_left = read_count(value, field->length),
            };
        }
    }
    return group == open && !group->lacking;
}

static PyObject *scan(Scanner *self, PyObject *given) {
    if (!PyBytes_Check(given)) return PyErr_Format(PyExc_TypeError, "scan takes bytes");
    const char *raw = PyBytes_AS_STRING(given);
    Field fields[MOST_FIELDS];
    int count = split(raw, PyBytes_GET_SIZE(given), fields);
    if (count <= 3 || fields[2].tag != 35) Py_RETURN_NONE;
    const Table *table = table_for(self, raw + fields[2].start, fields[2].length);
    if (table != NULL && check(self, table, raw, fields, count))
        return make_fields(given, fields, count);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static PyObject *create(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    PyObject *rules_for;
    int first, longest;
    if (!PyArg_ParseTuple(arguments, "Oii", &rules_for, &first, &longest)) return NULL;
    Scanner *self = (Scanner *)type->tp_alloc(type, 0);
    if (self == NULL) return NULL;
    self->rules_for = Py_NewRef(rules_for);
    self->first_tolerated = first;
    self->longest_tolerated = longest;
    return (PyObject *)self;
}

static void dealloc(Scanner *self) {
    for (Table *table = self->tables, *next; table != NULL; table = next) {
        next = table->next;
        free_table(table);
    }
    Py_DECREF(self->rules_for);
    Py_TYPE(self)->tp_free(self);
}

PyTypeObject ScannerType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "gateway.codec.wire.native.Scanner",
    .tp_basicsize = sizeof(Scanner),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = create,
    .tp_dealloc = (destructor)dealloc,
    .tp_methods = (PyMethodDef[]){{"scan", (PyCFunction)scan, METH_O, NULL}, {NULL}},
};
