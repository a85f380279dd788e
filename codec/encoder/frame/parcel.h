/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A packet with the memory behind it. */
#pragma once

#include "base/jobs.h"
#include "base/picture.h"
#include "crisp266/encoder.h"

typedef struct {
    Crisp266Packet packet;
    GByteArray *bytes;
    C266Picture picture;
    Crisp266Image image;
    C266Progress done;
    GList link;
} C266Parcel;
