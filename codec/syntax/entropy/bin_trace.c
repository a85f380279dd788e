/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/entropy/bin_trace.h"

#define MAX_LINE 128

typedef struct {
    GByteArray *text;
    const C266Contexts *contexts;
    const C266TracedElement *elements;
    bool in_bypass;
} Target;

/* A member in the coders' own state would cost the builds without a trace a register. */
static _Thread_local Target target; /* NOLINT(cppcoreguidelines-avoid-non-const-global-variables) */

static void append(const char *text)
{
    g_byte_array_append(target.text, (const uint8_t *)text, (guint)strlen(text));
}

static void end_bypass(void)
{
    if (target.in_bypass)
        append("\n");
    target.in_bypass = false;
}

void c266_trace_attach(GByteArray *text, const C266Contexts *contexts, const C266TracedElement *elements)
{
    target = (Target){text, contexts, elements, false};
}

void c266_trace_detach(void)
{
    end_bypass();
    target = (Target){0};
}

void c266_trace_line(const char *format, ...)
{
    char line[MAX_LINE];
    va_list arguments;

    if (!target.text)
        return;
    va_start(arguments, format);
    g_vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    end_bypass();
    append(line);
    append("\n");
}

void c266_trace_bin(const C266Context *context, unsigned bin)
{
    if (!target.text)
        return;

    int index = (int)(context - target.contexts->at);
    const C266TracedElement *element = target.elements;

    while (element->first_context > index)
        element++;
    c266_trace_line("  %s[%d] %u p=%u", element->name, index - element->first_context, bin,
                    c266_context_probability(context));
}

void c266_trace_bypass(uint32_t bins, int count)
{
    if (!target.text || count == 0)
        return;
    if (!target.in_bypass)
        append("  bypass ");
    target.in_bypass = true;
    while (count-- > 0)
        append(bins >> count & 1 ? "1" : "0");
}
