/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The latest parameter set of each type and id, and their form in RTP caps: the sprop fields of RFC 9328. */
#pragma once

#include "gstcrisp266nal.h"

#include <gst/gst.h>

/* In the order in which a decoder needs them: one DCI, 16 VPS, 16 SPS, 64 PPS. */
#define GST_CRISP266_SPROP_SLOTS 97

typedef struct {
    GBytes *sets[GST_CRISP266_SPROP_SLOTS]; /* whole NAL units, or NULL */
    guint end;                              /* the slots from here on are empty */
} GstCrisp266Sprop;

void gst_crisp266_sprop_clear(GstCrisp266Sprop *sprop);

/* Keeps the unit if it is a parameter set. True if that changed anything. An SPS that differs from the one before it
 * takes that one's PPSs away. */
gboolean gst_crisp266_sprop_store(GstCrisp266Sprop *sprop, GstCrisp266Nal nal);

/* The same for each unit in the value of an sprop field. */
void gst_crisp266_sprop_store_list(GstCrisp266Sprop *sprop, const gchar *list);

/* Gives the unit in a slot, if there is one. */
gboolean gst_crisp266_sprop_get(const GstCrisp266Sprop *sprop, guint slot, GstCrisp266Nal *nal);

/* Also writes profile-id, tier-flag and level-id, if a standard SPS has them. */
void gst_crisp266_sprop_write(const GstCrisp266Sprop *sprop, GstStructure *fields);

/* Replaces the contents. Entries that are no parameter sets are passed over. */
void gst_crisp266_sprop_read(GstCrisp266Sprop *sprop, const GstStructure *fields);
