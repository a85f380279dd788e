/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "glib.h"

#include <stdalign.h>
#include <stddef.h>

typedef struct {
    alignas(max_align_t) int references;
} BoxHeader;

int g_strcmp0(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) : !b - !a;
}

void g_error(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): it misses va_start in all but its first file
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    abort();
}

GError *g_error_new_valist(GQuark domain, int code, const char *format, va_list arguments)
{
    GError *error = g_new0(GError, 1);

    error->domain = domain;
    error->code = code;
    // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized)
    vsnprintf(error->message, sizeof error->message, format, arguments);
    return error;
}

void g_propagate_error(GError **destination, GError *error)
{
    if (destination && !*destination)
        *destination = error;
    else
        free(error);
}

void g_prefix_error(GError **error, const char *format, ...)
{
    va_list arguments;

    if (!error || !*error)
        return;
    va_start(arguments, format);
    GError *prefixed = g_error_new_valist((*error)->domain, (*error)->code, format, arguments);
    va_end(arguments);
    strncat(prefixed->message, (*error)->message, sizeof prefixed->message - 1 - strlen(prefixed->message));
    free(*error);
    *error = prefixed;
}

static void *or_abort(void *memory)
{
    if (!memory)
        g_error("out of memory");
    return memory;
}

void *g_try_realloc_n(void *memory, size_t count, size_t size)
{
    size_t bytes;

    return __builtin_mul_overflow(count, size, &bytes) ? NULL : realloc(memory, bytes);
}

void *g_realloc_n(void *memory, size_t count, size_t size)
{
    return or_abort(g_try_realloc_n(memory, count, size));
}

void *g_malloc0_n(size_t count, size_t size)
{
    return or_abort(calloc(count, size));
}

void *g_rc_box_alloc0(size_t size)
{
    return g_rc_box_acquire((BoxHeader *)g_malloc0_n(1, sizeof(BoxHeader) + size) + 1);
}

void *g_rc_box_acquire(void *box)
{
    ((BoxHeader *)box - 1)->references++;
    return box;
}

void g_rc_box_release(void *box)
{
    BoxHeader *header = (BoxHeader *)box - 1;

    if (--header->references == 0)
        free(header);
}

GArray *g_array_of(guint element_size, GDestroyNotify free_element)
{
    GArray *array = g_new(GArray, 1);

    *array = (GArray){.data = g_malloc(element_size), .capacity = 1, .element_size = element_size};
    array->free_element = free_element;
    return array;
}

void g_array_unref(GArray *array)
{
    g_array_set_size(array, 0);
    free(array->data);
    free(array);
}

void g_array_set_size(GArray *array, guint length)
{
    for (guint i = length; array->free_element && i < array->len; i++)
        array->free_element(array->pdata[i]);
    if (length > array->capacity) {
        array->capacity = MAX(length, 2 * array->capacity);
        array->data = g_realloc_n(array->data, array->capacity, array->element_size);
    }
    if (length > array->len)
        memset(array->data + array->len * array->element_size, 0, (length - array->len) * array->element_size);
    array->len = length;
}

GArray *g_array_append_vals(GArray *array, const void *elements, guint count)
{
    g_array_set_size(array, array->len + count);
    memcpy(array->data + (array->len - count) * array->element_size, elements, count * array->element_size);
    return array;
}

bool g_ptr_array_find(const GPtrArray *array, const void *element, guint *index)
{
    guint i = 0;

    while (i < array->len && array->pdata[i] != element)
        i++;
    if (index && i < array->len)
        *index = i;
    return i < array->len;
}

const void *g_bytes_get_data(const GBytes *bytes, gsize *size)
{
    if (size)
        *size = bytes->len;
    return bytes->data;
}

void g_autoptr_clear_GByteArray(GByteArray **array)
{
    g_clear_pointer(array, g_array_unref);
}
