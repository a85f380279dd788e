/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frames that share one set of parameters, and all the memory that they need. */
#pragma once

#include "encoder/frame/job.h"

/* What outlasts a change of parameters. */
typedef struct {
    C266Venue venue;
    int64_t next_number;
    C266Clock clock;
    C266RateControl rate;
} C266Stream;

typedef struct C266Series C266Series;

/* Takes the headers over. */
C266Series *c266_series_new(C266Stream *stream, const C266Config *config, C266StreamHeaders *sets);
/* Waits for the frames in the works first. */
void c266_series_free(C266Series *series);

/* Goes on under another configuration, if the stream would not show the difference. */
bool c266_series_adopt(C266Series *series, const C266Config *config, const C266StreamHeaders *sets);
const C266Config *c266_series_config(const C266Series *series);
void c266_series_invalidate(C266Series *series, int64_t timestamp);

/* Imports and plans a frame. Returns its job, or NULL with an error. */
C266FrameJob *c266_series_prepare(C266Series *series, const Crisp266Image *image, const C266FrameRequest *request,
                                  GError **error);
/* Starts the slices of the frame just prepared. Unless frames overlap, returns once it is delivered. */
void c266_series_code(C266Series *series, C266FrameJob *frame);
