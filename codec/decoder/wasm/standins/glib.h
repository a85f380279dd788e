/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for the part of GLib that the decoder uses, in WebAssembly: one thread, little endian, no environment. */
#pragma once

#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef unsigned guint;
typedef size_t gsize;
typedef const char *GQuark;
typedef void (*GDestroyNotify)(void *data);

#define G_BEGIN_DECLS
#define G_END_DECLS
#define G_GNUC_UNUSED __attribute__((unused))
#define G_GNUC_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))
#define G_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define G_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define G_STATIC_ASSERT(condition) _Static_assert(condition, #condition)
#define G_N_ELEMENTS(array) (sizeof(array) / sizeof((array)[0]))
#define G_GINT64_FORMAT PRId64
#define G_MAXINT16 INT16_MAX

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) ((value) > (high) ? (high) : (value) < (low) ? (low) : (value))

#define G_LITTLE_ENDIAN 1234
#define G_BYTE_ORDER G_LITTLE_ENDIAN
#define GUINT16_TO_LE(value) ((uint16_t)(value))
#define GUINT32_TO_LE(value) ((uint32_t)(value))
#define GUINT64_FROM_LE(value) ((uint64_t)(value))
#define GUINT32_FROM_BE(value) __builtin_bswap32(value)

#define g_get_num_processors() 1
#define g_getenv(name) ((const char *)NULL)
#define g_vsnprintf vsnprintf
int g_strcmp0(const char *a, const char *b);

/* Errors */

typedef struct {
    GQuark domain;
    int code;
    char message[320];
} GError;

#define g_quark_from_static_string(name) (name)
#define g_clear_error(error) g_clear_pointer(error, free)
#define g_return_if_fail(condition) ((condition) ? (void)0 : g_error("%s does not hold", #condition))
_Noreturn void g_error(const char *format, ...) G_GNUC_PRINTF(1, 2);
GError *g_error_new_valist(GQuark domain, int code, const char *format, va_list arguments);
void g_propagate_error(GError **destination, GError *error);
void g_prefix_error(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Memory */

#define g_free free
#define g_try_realloc realloc
#define g_malloc(size) g_realloc_n(NULL, 1, size)
#define g_new(type, count) ((type *)g_realloc_n(NULL, count, sizeof(type)))
#define g_new0(type, count) ((type *)g_malloc0_n(count, sizeof(type)))
#define g_try_new(type, count) ((type *)g_try_realloc_n(NULL, count, sizeof(type)))
#define g_try_new0(type, count) ((type *)calloc(count, sizeof(type)))
void *g_try_realloc_n(void *memory, size_t count, size_t size);
void *g_realloc_n(void *memory, size_t count, size_t size);
void *g_malloc0_n(size_t count, size_t size);

#define g_steal_pointer(pointer)                    \
    __extension__({                                 \
        __typeof__(*(pointer)) stolen = *(pointer); \
        *(pointer) = NULL;                          \
        stolen;                                     \
    })
#define g_clear_pointer(pointer, destroy) (*(pointer) ? (destroy)(g_steal_pointer(pointer)) : (void)0)
// NOLINTNEXTLINE(bugprone-macro-parentheses): a type
#define g_autoptr(type) __attribute__((cleanup(g_autoptr_clear_##type))) type *

#define g_rc_box_new0(type) ((type *)g_rc_box_alloc0(sizeof(type)))
void *g_rc_box_alloc0(size_t size);
void *g_rc_box_acquire(void *box);
void g_rc_box_release(void *box);

/* Arrays, all of one kind, and never shared */

typedef struct {
    union {
        uint8_t *data;
        void **pdata;
    };
    guint len, capacity, element_size;
    GDestroyNotify free_element;
} GArray, GByteArray, GPtrArray, GBytes;

GArray *g_array_of(guint element_size, GDestroyNotify free_element);
void g_array_unref(GArray *array);
void g_array_set_size(GArray *array, guint length);
GArray *g_array_append_vals(GArray *array, const void *elements, guint count);
bool g_ptr_array_find(const GPtrArray *array, const void *element, guint *index);
const void *g_bytes_get_data(const GBytes *bytes, gsize *size);
void g_autoptr_clear_GByteArray(GByteArray **array);

#define g_array_new(zero_terminated, clear, element_size) g_array_of(element_size, NULL)
#define g_array_append_val(array, element) g_array_append_vals(array, &(element), 1)
#define g_array_index(array, type, index) (((type *)(array)->data)[index])
#define g_byte_array_new() g_array_of(1, NULL)
#define g_byte_array_append g_array_append_vals
#define g_byte_array_set_size g_array_set_size
#define g_byte_array_unref g_array_unref
#define g_ptr_array_new_with_free_func(free_element) g_array_of(sizeof(void *), free_element)
#define g_ptr_array_add(array, element) g_array_append_vals(array, &(void *){element}, 1)
#define g_ptr_array_set_size g_array_set_size
#define g_ptr_array_unref g_array_unref
#define g_bytes_new(data, size) g_array_append_vals(g_byte_array_new(), data, size)
#define g_bytes_get_size(bytes) ((bytes)->len)
#define g_bytes_unref g_array_unref

/* MD5, for picture hashes */

typedef struct GChecksum GChecksum;
typedef enum {
    G_CHECKSUM_MD5,
} GChecksumType;

#define g_checksum_free free
GChecksum *g_checksum_new(GChecksumType type);
void g_checksum_update(GChecksum *checksum, const uint8_t *data, size_t size);
void g_checksum_get_digest(GChecksum *checksum, uint8_t *digest, gsize *size);
