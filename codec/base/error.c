/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/common.h"

GQuark crisp266_error_quark(void)
{
    return g_quark_from_static_string("crisp266-error-quark");
}

bool c266_fail(GError **error, Crisp266Error code, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(CRISP266_ERROR, (int)code, format, arguments));
    va_end(arguments);
    return false;
}
