/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/input/fingerprints.h"

/* For the largest CTU: three planes of 16-bit words. */
#define KEY_WORDS (3 * C266_ENCODER_CTU * C266_ENCODER_CTU / 2 + C266_FINGERPRINT_KEY_SHIFT)

void c266_fingerprint_key_prepare(C266FingerprintKey *key, Crisp266Format format)
{
    if (key->words && key->format == format)
        return;

    /* With a key that nobody knows, no content on the screen can be made to hide a change. */
    g_autoptr(GRand) random = g_rand_new();

    key->format = format;
    if (!key->words)
        key->words = c266_alloc_aligned(KEY_WORDS * sizeof *key->words);
    for (int i = 0; i < KEY_WORDS; i++)
        key->words[i] = g_rand_int(random);
}

void c266_fingerprint_key_clear(C266FingerprintKey *key)
{
    g_clear_pointer(&key->words, free);
}

void c266_take_fingerprints(C266Fingerprint *prints, const C266FingerprintKey *key, const C266Unpacker *unpacker,
                            C266Rect stretch)
{
    const C266Config *config = unpacker->config;
    const uint32_t *words = key->words;

    memset(prints, 0, (size_t)c266_ceil_shift(stretch.width, C266_ENCODER_LOG2_CTU) * sizeof *prints);
    for (int plane = 0; plane < c266_input_planes(config); plane++) {
        C266Rect bytes = c266_input_area(config, plane, stretch);
        C266Rect ctu = c266_input_area(config, plane, (C266Rect){0, 0, C266_ENCODER_CTU, C266_ENCODER_CTU});

        unpacker->dsp->add_fingerprints(prints, c266_input_at(unpacker->image, plane, bytes.x, bytes.y),
                                        unpacker->image->strides[plane], bytes.width, bytes.height, ctu.width, words);
        words += ctu.width * ctu.height / 4;
    }
}
