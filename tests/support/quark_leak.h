/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib abandons its first table of quarks on purpose when that fills up, and LeakSanitizer sees too little of the
 * stack to suppress just that. So it is told to overlook what libraries allocate before main().
 * Include it in one file of a program. */
#pragma once

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HAS_LEAK_SANITIZER
#endif
#endif
#if defined(HAS_LEAK_SANITIZER) || defined(__SANITIZE_ADDRESS__)
#include <sanitizer/lsan_interface.h>

__attribute__((section(".preinit_array"), used)) static void (*const overlook_leaks)(void) = __lsan_disable;

__attribute__((constructor)) static void watch_leaks(void)
{
    __lsan_enable();
}

/* None of our code is C++, but decodebin loads other plugins, whose libraries keep what they allocate as they start. */
const char *__lsan_default_suppressions(void) // NOLINT(bugprone-reserved-identifier)
{
    return "leak:libstdc++.so\n";
}
#endif
