/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names of the contexts in the syntax trace. One that is missing shows as a further context of the one before. */
#pragma once

#include "syntax/entropy/bin_trace.h"

extern const C266TracedElement c266_traced_elements[];
