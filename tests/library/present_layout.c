/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "crisp266/decoder.h"
#include "crisp266/encoder.h"
#include "layout.h"

const Fact *const present_facts = facts;
