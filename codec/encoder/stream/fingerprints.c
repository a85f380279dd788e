#include "encoder/stream/fingerprints.h"

/* For the largest CTU: three planes of 16-bit words. */
#define KEY_WORDS (3 * C266_ENCODER_CTU * C266_ENCODER_CTU / 2 + C266_FINGERPRINT_KEY_SHIFT)

void c266_fingerprints_begin(C266Fingerprints *fingerprints, const C266Config *config)
{
    fingerprints->valid = fingerprints->key && fingerprints->format == config->settings.format;
    fingerprints->format = config->settings.format;
    if (fingerprints->key || c266_input_is_plain(config))
        return;

    /* With a key that nobody knows, no content on the screen can be made to hide a change. */
    g_autoptr(GRand) random = g_rand_new();

    fingerprints->prints = g_new0(C266Fingerprint, (size_t)config->ctu_columns * (size_t)config->ctu_rows);
    fingerprints->key = c266_alloc_aligned(KEY_WORDS * sizeof *fingerprints->key);
    for (int i = 0; i < KEY_WORDS; i++)
        fingerprints->key[i] = g_rand_int(random);
}

void c266_fingerprints_clear(C266Fingerprints *fingerprints)
{
    free(fingerprints->key);
    g_free(fingerprints->prints);
}

uint32_t c266_fingerprints_renew(C266Fingerprints *fingerprints, const C266Unpacker *unpacker, C266Rect stretch)
{
    const C266Config *config = unpacker->config;
    const uint32_t *key = fingerprints->key;
    C266Fingerprint fresh[C266_INPUT_MAX_SPANS] = {0};
    int first = stretch.y / C266_ENCODER_CTU * config->ctu_columns + stretch.x / C266_ENCODER_CTU;
    uint32_t equal = 0;

    for (int plane = 0; plane < c266_input_planes(config); plane++) {
        C266Rect bytes = c266_input_area(config, plane, stretch);
        C266Rect ctu = c266_input_area(config, plane, (C266Rect){0, 0, C266_ENCODER_CTU, C266_ENCODER_CTU});

        unpacker->dsp->add_fingerprints(fresh, c266_input_at(unpacker->image, plane, bytes.x, bytes.y),
                                        unpacker->image->strides[plane], bytes.width, bytes.height, ctu.width, key);
        key += ctu.width * ctu.height / 4;
    }
    for (int i = 0; i * C266_ENCODER_CTU < stretch.width; i++) {
        equal |= (uint32_t)(memcmp(&fresh[i], &fingerprints->prints[first + i], sizeof fresh[i]) == 0) << i;
        fingerprints->prints[first + i] = fresh[i];
    }
    return fingerprints->valid ? equal : 0;
}
