/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "crisp266/common.h"

unsigned crisp266_version(void)
{
    return CRISP266_VERSION;
}
