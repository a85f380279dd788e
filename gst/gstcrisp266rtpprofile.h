/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Translates between profile-id, tier-flag and level-id of RTP caps, which say how much a receiver can decode
 * (RFC 9328, section 7.2), and the profile, tier and level of a stream. */
#pragma once

#include <gst/gst.h>

/* The streams that these receivers take. Those that match a receiver exactly come before the lesser ones. */
GstCaps *gst_crisp266_rtp_streams_for(const GstCaps *receivers);

/* Raises the three fields of a stream to those of the first receiver that can decode it, since caps must agree.
 * False, with nothing changed, if none can. */
gboolean gst_crisp266_rtp_fit_receiver(GstStructure *fields, const GstCaps *receivers);
