/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The RTP payload format of RFC 9328, as far as payloader and depayloader share it. */
#pragma once

#include "gstcrisp266nal.h"

#define GST_CRISP266_RTP_CLOCK_RATE 90000
#define GST_CRISP266_RTP_STANDARD_NAME "H266"
#define GST_CRISP266_RTP_EXTENDED_NAME "X-CRISP266"
#define GST_CRISP266_RTP_CAPS                                                                        \
    "application/x-rtp, media = (string) video, clock-rate = (int) 90000, encoding-name = (string) " \
    "{ " GST_CRISP266_RTP_STANDARD_NAME ", " GST_CRISP266_RTP_EXTENDED_NAME " }"

/* A payload starts with a NAL unit header. Types from the first of these on are never those of a NAL unit. */
#define GST_CRISP266_RTP_AGGREGATION 28
#define GST_CRISP266_RTP_FRAGMENT 29

/* In an aggregation packet, each unit follows its size. */
#define GST_CRISP266_RTP_SIZE_FIELD 2

/* In a fragment, the third byte holds these flags and the unit's type. */
#define GST_CRISP266_RTP_FRAGMENT_HEADERS 3
#define GST_CRISP266_RTP_FRAGMENT_START 0x80
#define GST_CRISP266_RTP_FRAGMENT_END 0x40
#define GST_CRISP266_RTP_FRAGMENT_ENDS_PICTURE 0x20
#define GST_CRISP266_RTP_FRAGMENT_TYPE 0x1f
