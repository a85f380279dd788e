/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks the caller's settings, and works out what follows from them. */
#pragma once

#include "encoder/config.h"

/* Leaves info.min_frame_size open. */
bool c266_config_init(C266Config *config, const Crisp266StreamSettings *settings, GError **error);
/* Sets the tier, the level and its limits, and holds a slice count that was not asked for to the level. */
bool c266_choose_level(C266Config *config, GError **error);

/* Copies the settings of a caller built against any version of the header. */
bool c266_frame_settings_read(Crisp266FrameSettings *copy, const Crisp266FrameSettings *settings, GError **error);
