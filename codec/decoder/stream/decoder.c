/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The public API, and the way from NAL units to pictures. */
#include "coding/ext/extended_sps.h"
#include "coding/ext/shared_weights.h"
#include "decoder/stream/output.h"
#include "decoder/stream/record.h"
#include "decoder/stream/sequence.h"
#include "syntax/headers/parameter_sets.h"

#define NO_LAYER 64
/* How often a slice whose end is not known is parsed to see whether it is complete. */
#define MAX_EARLY_PARSES 8
#define READ_BLOCK_BYTES 512

typedef enum {
    PICTURE_NONE,
    PICTURE_ANNOUNCED, /* by a picture header unit, which is parsed with the first slice */
    PICTURE_SKIPPED,
} PictureState;

/* The unit that has only partly come, where it has been acted on already. */
typedef struct {
    bool handled;
    C266SliceTask *slice; /* still lacks some data */
    size_t data_offset;
    int parses;
} EarlyUnit;

typedef enum {
    STAT_BYTES,
    STAT_PICTURES,
    STAT_DAMAGED_PICTURES,
    STAT_ERRORS,
    STAT_COUNT,
} Stat;

struct Crisp266Decoder {
    C266Sequence sequence;
    C266ParameterSets sets;
    C266PicturePool *conversions;

    C266Splitter splitter;
    size_t piece_size;
    bool ends_access_unit, draining;
    EarlyUnit early;

    int base_layer, lowest_sps_layer;
    PictureState state;
    C266Buffer picture_header;

    uint64_t stats[STAT_COUNT];
};

Crisp266Decoder *crisp266_decoder_new_sized(const Crisp266DecoderSettings *settings, size_t size)
{
    Crisp266Decoder *decoder = g_new0(Crisp266Decoder, 1);
    Crisp266DecoderSettings limited = {0};

    memcpy(&limited, settings, MIN(size, sizeof limited));
    if (limited.max_pixels <= 0 || limited.max_pixels > CRISP266_MAX_PIXELS)
        limited.max_pixels = CRISP266_MAX_PIXELS;
    if (limited.max_access_unit_bytes == 0 || limited.max_access_unit_bytes > CRISP266_MAX_ACCESS_UNIT_BYTES)
        limited.max_access_unit_bytes = CRISP266_MAX_ACCESS_UNIT_BYTES;
    c266_sequence_init(&decoder->sequence, &limited);
    decoder->conversions = c266_picture_pool_new(decoder->sequence.workers.cpu);
    decoder->base_layer = decoder->lowest_sps_layer = NO_LAYER;
    return decoder;
}

Crisp266Decoder *(crisp266_decoder_new)(const Crisp266DecoderSettings *settings)
{
    return crisp266_decoder_new_sized(settings, offsetof(Crisp266DecoderSettings, verify_hash) + sizeof(bool));
}

void crisp266_decoder_free(Crisp266Decoder *decoder)
{
    if (!decoder)
        return;
    c266_sequence_clear(&decoder->sequence);
    c266_parameter_sets_clear(&decoder->sets);
    c266_picture_pool_close(decoder->conversions);
    c266_splitter_clear(&decoder->splitter);
    g_free(decoder->picture_header.bytes);
    g_free(decoder);
}

static void end_picture(Crisp266Decoder *decoder)
{
    c266_sequence_close_picture(&decoder->sequence);
    decoder->state = PICTURE_NONE;
}

/* A hash comes after the slices. */
static void end_picture_if_complete(Crisp266Decoder *decoder)
{
    const C266Task *task = decoder->sequence.open;

    if (task && c266_task_has_all_ctus(task) && (!decoder->sequence.settings.verify_hash || task->hash.plane_count > 0))
        end_picture(decoder);
}

static C266ActiveSets active_sets(const Crisp266Decoder *decoder, const C266Sps *sps, const C266Pps *pps)
{
    bool shares_weights = sps->extensions & CRISP266_EXTENSION_SHARED_WEIGHTS;

    return (C266ActiveSets){sps, pps, &decoder->sets.aps, shares_weights ? c266_parse_shared_weights : NULL};
}

static bool read_picture_header(Crisp266Decoder *decoder, C266BitReader *reader, C266PictureHeader *ph,
                                C266ActiveSets *sets, GError **error)
{
    int pps_id = c266_peek_picture_header_pps(*reader);

    if (pps_id < 0)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "damaged or truncated picture header");
    if (!c266_parameter_sets_activate(&decoder->sets, pps_id, sets, error))
        return false;
    *sets = active_sets(decoder, sets->sps, sets->pps);
    return c266_parse_picture_header(ph, reader, sets, error);
}

static bool read_announced_header(Crisp266Decoder *decoder, C266PictureHeader *ph, C266ActiveSets *sets, GError **error)
{
    C266BitReader reader = c266_bit_reader(decoder->picture_header.bytes, decoder->picture_header.size);

    if (decoder->state != PICTURE_ANNOUNCED)
        return c266_fail(error, CRISP266_ERROR_DAMAGED,
                         "a slice is repeated or late, or its picture header is missing");
    if (!read_picture_header(decoder, &reader, ph, sets, error))
        return false;
    c266_get_trailing_bits(&reader);
    return c266_bit_reader_check(&reader, "picture header", error);
}

/* Leaves the reader at the slice data. A slice of a picture that is skipped gives NULL. */
static bool begin_slice(Crisp266Decoder *decoder, C266NalHeader nal, C266BitReader *reader, C266SliceTask **slice,
                        GError **error)
{
    C266Sequence *sequence = &decoder->sequence;
    C266PictureHeader ph;
    C266SliceHeader sh;
    C266SliceHeaders headers = {.nal = nal, .ph = &ph, .sh = &sh, .tag = decoder->splitter.unit_tag};
    bool carries_picture_header = c266_get_flag(reader);

    *slice = NULL;
    if (carries_picture_header)
        end_picture(decoder);
    if (decoder->state == PICTURE_SKIPPED)
        return true;
    if (sequence->open) {
        headers.sets = active_sets(decoder, sequence->open->sps, sequence->open->pps);
        headers.ph = &sequence->open->header;
    } else if (carries_picture_header ? !read_picture_header(decoder, reader, &ph, &headers.sets, error)
                                      : !read_announced_header(decoder, &ph, &headers.sets, error)) {
        return false;
    }
    if (!c266_parse_slice_header(&sh, reader, &headers.sets, headers.ph, nal.nal_unit_type, carries_picture_header,
                                 error))
        return false;
    if (!sequence->open) {
        bool opened = c266_sequence_open_picture(sequence, &headers, error);

        decoder->state = sequence->open ? PICTURE_NONE : PICTURE_SKIPPED;
        if (!sequence->open)
            return opened;
    }
    *slice = c266_sequence_add_slice(sequence, &headers, error);
    return *slice != NULL;
}

/* Gives a slice the part of its data that it does not have yet. */
static bool extend_slice(C266SliceTask *slice, const C266Buffer *unit, size_t data_offset, GError **error)
{
    size_t offset = data_offset + slice->data.size;

    slice->task->byte_count += unit->size - offset;
    return c266_buffer_append(&slice->data, unit->bytes + offset, unit->size - offset, error);
}

static C266BitReader payload_of(const C266Buffer *unit)
{
    return c266_bit_reader(unit->bytes + C266_NAL_HEADER_BYTES, unit->size - C266_NAL_HEADER_BYTES);
}

static bool handle_slice(Crisp266Decoder *decoder, C266NalHeader nal, const C266Buffer *unit, GError **error)
{
    C266BitReader reader = payload_of(unit);
    C266SliceTask *slice;

    if (!begin_slice(decoder, nal, &reader, &slice, error))
        return false;
    return !slice || extend_slice(slice, unit, C266_NAL_HEADER_BYTES + reader.position / 8, error);
}

/* The SPS of a layer above the base is not ours to complain about. */
static bool handle_sps(Crisp266Decoder *decoder, int layer, const uint8_t *rbsp, size_t size, GError **error)
{
    decoder->lowest_sps_layer = MIN(decoder->lowest_sps_layer, layer);

    bool matters = layer == decoder->lowest_sps_layer;
    return c266_parameter_sets_add_sps(&decoder->sets, rbsp, size, 0, decoder->sequence.settings.max_pixels,
                                       matters ? error : NULL) ||
           !matters;
}

/* Which set a refused one was to replace is not known, so none may serve the pictures that follow. */
static bool handle_extended_sps(Crisp266Decoder *decoder, const uint8_t *rbsp, size_t size, GError **error)
{
    unsigned extensions;

    if (!c266_parse_preamble(&extensions, rbsp, size, error)) {
        c266_parameter_sets_clear(&decoder->sets);
        return false;
    }
    return c266_parameter_sets_add_sps(&decoder->sets, rbsp + C266_PREAMBLE_BYTES, size - C266_PREAMBLE_BYTES,
                                       extensions, decoder->sequence.settings.max_pixels, error);
}

static void handle_suffix_sei(Crisp266Decoder *decoder, const C266Buffer *unit)
{
    C266Task *task = decoder->sequence.open;
    C266PictureHash hash;

    if (task && decoder->sequence.settings.verify_hash &&
        c266_parse_suffix_sei(&hash, unit->bytes + C266_NAL_HEADER_BYTES, unit->size - C266_NAL_HEADER_BYTES))
        task->hash = hash;
}

static bool handle_payload(Crisp266Decoder *decoder, C266NalHeader nal, const C266Buffer *unit, GError **error)
{
    C266BitReader reader = payload_of(unit);
    size_t size = unit->size - C266_NAL_HEADER_BYTES;

    switch (nal.nal_unit_type) {
    case C266_NAL_SPS:
        return handle_sps(decoder, nal.nuh_layer_id, reader.data, size, error);
    case C266_NAL_EXTENDED_SPS:
        return !c266_has_preamble(reader.data, size) || handle_extended_sps(decoder, reader.data, size, error);
    case C266_NAL_PPS:
        return c266_parameter_sets_add_pps(&decoder->sets, reader.data, size, error);
    case C266_NAL_PREFIX_APS:
    case C266_NAL_SUFFIX_APS:
        return c266_parse_aps(&decoder->sets.aps, &reader, error);
    case C266_NAL_PH:
        end_picture(decoder);
        decoder->state = PICTURE_ANNOUNCED;
        decoder->picture_header.size = 0;
        return c266_buffer_append(&decoder->picture_header, reader.data, size, error);
    case C266_NAL_AUD:
        end_picture(decoder);
        return true;
    case C266_NAL_EOS:
    case C266_NAL_EOB:
        end_picture(decoder);
        c266_sequence_end(&decoder->sequence);
        if (nal.nal_unit_type == C266_NAL_EOB)
            decoder->base_layer = decoder->lowest_sps_layer = NO_LAYER;
        return true;
    case C266_NAL_PREFIX_SEI:
        c266_parse_prefix_sei(&decoder->sequence.next_colour, reader.data, size);
        return true;
    case C266_NAL_SUFFIX_SEI:
        handle_suffix_sei(decoder, unit);
        return true;
    default:
        return !c266_nal_is_slice(nal.nal_unit_type) || handle_slice(decoder, nal, unit, error);
    }
}

/* The base layer is the lowest that has pictures. */
static bool is_for_us(Crisp266Decoder *decoder, C266NalHeader nal)
{
    if (nal.nuh_reserved_zero_bit)
        return false;
    if (nal.nuh_layer_id < decoder->base_layer &&
        (c266_nal_is_slice(nal.nal_unit_type) || nal.nal_unit_type == C266_NAL_PH)) {
        end_picture(decoder);
        c266_sequence_end(&decoder->sequence);
        decoder->base_layer = nal.nuh_layer_id;
    }
    return nal.nuh_layer_id <= decoder->base_layer;
}

static bool handle_unit(Crisp266Decoder *decoder, const C266Buffer *unit, GError **error)
{
    EarlyUnit early = decoder->early;
    C266NalHeader nal;

    decoder->early = (EarlyUnit){0};
    if (early.handled)
        return !early.slice || extend_slice(early.slice, unit, early.data_offset, error);
    if (!c266_nal_parse_header(&nal, unit->bytes, unit->size, error))
        return false;
    return !is_for_us(decoder, nal) || handle_payload(decoder, nal, unit, error);
}

/* An error may only mean that the header has not come whole, so it is left for when the unit has. */
static void handle_slice_early(Crisp266Decoder *decoder, C266NalHeader nal, const C266Buffer *unit)
{
    EarlyUnit *early = &decoder->early;

    if (!early->handled) {
        C266BitReader reader = payload_of(unit);

        early->handled = begin_slice(decoder, nal, &reader, &early->slice, NULL);
        early->data_offset = C266_NAL_HEADER_BYTES + reader.position / 8;
    }
    if (early->slice && c266_task_has_all_ctus(early->slice->task) &&
        extend_slice(early->slice, unit, early->data_offset, NULL) && c266_slice_task_try_parse(early->slice)) {
        early->slice = NULL;
        end_picture_if_complete(decoder);
    }
}

/* In a byte stream, only the next start code ends a unit, and on a live link that comes with the next picture.
 * But a slice that parses to its end is complete, and so is a hash. */
static void look_at_unfinished_unit(Crisp266Decoder *decoder)
{
    const C266Buffer *unit = &decoder->splitter.unit;
    bool more_is_waiting = decoder->piece_size % READ_BLOCK_BYTES == 0; /* a read that fills its buffer suggests it */
    C266NalHeader nal;

    decoder->piece_size = 0;
    if (!decoder->sequence.settings.live || more_is_waiting || unit->size <= C266_NAL_HEADER_BYTES ||
        !c266_nal_parse_header(&nal, unit->bytes, unit->size, NULL) || !is_for_us(decoder, nal))
        return;
    if (c266_nal_is_slice(nal.nal_unit_type) && decoder->early.parses++ < MAX_EARLY_PARSES) {
        handle_slice_early(decoder, nal, unit);
    } else if (nal.nal_unit_type == C266_NAL_SUFFIX_SEI) {
        handle_suffix_sei(decoder, unit);
        end_picture_if_complete(decoder);
    }
}

/* Does what the end of the input calls for. False if nothing was left to do. */
static bool finish_input(Crisp266Decoder *decoder)
{
    C266Sequence *sequence = &decoder->sequence;

    if (decoder->ends_access_unit) {
        c266_sequence_close_picture(sequence);
        decoder->ends_access_unit = false;
    } else if (decoder->draining) {
        c266_dpb_output_all(&sequence->dpb);
        c266_sequence_retire(sequence, 0);
        decoder->draining = false;
    } else if (decoder->piece_size > 0) {
        look_at_unfinished_unit(decoder);
    } else {
        return false;
    }
    return true;
}

static size_t room_for_unit(const Crisp266Decoder *decoder)
{
    const C266Task *task = decoder->sequence.open;
    size_t limit = decoder->sequence.settings.max_access_unit_bytes;
    size_t used = task && !c266_task_has_all_ctus(task) ? task->byte_count : 0;

    if (decoder->early.slice && used > 0)
        used -= decoder->early.slice->data.size;
    return limit - MIN(used, limit);
}

static Crisp266DecoderStatus report(Crisp266Decoder *decoder, GError *cause, GError **error)
{
    C266Task *task = decoder->sequence.open;

    decoder->early = (EarlyUnit){0};
    decoder->stats[STAT_ERRORS]++;
    c266_sequence_note_fault(&decoder->sequence);
    if (task)
        c266_task_note_damage(task, task->picture->number, "%s", cause->message);
    end_picture_if_complete(decoder);
    g_propagate_error(error, cause);
    return CRISP266_DECODER_ERROR;
}

Crisp266DecoderStatus crisp266_decoder_receive(Crisp266Decoder *decoder, Crisp266Picture **picture, GError **error)
{
    C266Sequence *sequence = &decoder->sequence;
    GError *cause = NULL;

    for (;;) {
        c266_sequence_retire(sequence, sequence->max_in_flight - 1);
        *picture = (Crisp266Picture *)c266_dpb_take_output(&sequence->dpb);
        if (*picture) {
            decoder->stats[STAT_PICTURES]++;
            decoder->stats[STAT_DAMAGED_PICTURES] += (*picture)->damage != NULL;
            return CRISP266_DECODER_PICTURE;
        }

        C266SplitterStatus status = c266_splitter_next(&decoder->splitter, room_for_unit(decoder), &cause);
        if (status == C266_SPLITTER_ERROR ||
            (status == C266_SPLITTER_UNIT && !handle_unit(decoder, &decoder->splitter.unit, &cause)))
            return report(decoder, cause, error);
        if (status == C266_SPLITTER_UNIT)
            end_picture_if_complete(decoder);
        else if (!finish_input(decoder))
            return CRISP266_DECODER_AGAIN;
    }
}

void crisp266_decoder_send(Crisp266Decoder *decoder, const uint8_t *data, size_t size, Crisp266InputEnd end,
                           uint64_t tag)
{
    g_return_if_fail(decoder->splitter.input_size == 0);
    decoder->stats[STAT_BYTES] += size;
    decoder->splitter.input = data;
    decoder->splitter.input_size = decoder->piece_size = size;
    decoder->splitter.input_tag = tag;
    decoder->splitter.input_ends_unit = end != CRISP266_INPUT_BYTES;
    decoder->ends_access_unit = end == CRISP266_INPUT_ACCESS_UNIT;
}

void crisp266_decoder_drain(Crisp266Decoder *decoder)
{
    decoder->splitter.input_ends_unit = decoder->ends_access_unit = decoder->draining = true;
}

void crisp266_decoder_flush(Crisp266Decoder *decoder)
{
    c266_sequence_flush(&decoder->sequence);
    c266_splitter_reset(&decoder->splitter);
    decoder->piece_size = 0;
    decoder->ends_access_unit = decoder->draining = false;
    decoder->early = (EarlyUnit){0};
    decoder->state = PICTURE_NONE;
}

static bool handle_record_units(Crisp266Decoder *decoder, const GByteArray *stream, GError **error)
{
    C266Splitter splitter = {.input = stream->data, .input_size = stream->len, .input_ends_unit = true};
    C266SplitterStatus status;
    C266NalHeader nal;

    while ((status = c266_splitter_next(&splitter, SIZE_MAX, error)) == C266_SPLITTER_UNIT &&
           c266_nal_parse_header(&nal, splitter.unit.bytes, splitter.unit.size, error)) {
        bool describes = (nal.nal_unit_type >= C266_NAL_SPS && nal.nal_unit_type <= C266_NAL_PREFIX_APS) ||
                         nal.nal_unit_type == C266_NAL_PREFIX_SEI || nal.nal_unit_type == C266_NAL_EXTENDED_SPS;

        if (describes && !handle_payload(decoder, nal, &splitter.unit, error))
            break;
    }
    c266_splitter_clear(&splitter);
    return status == C266_SPLITTER_EMPTY;
}

bool crisp266_decoder_set_record(Crisp266Decoder *decoder, const uint8_t *record, size_t size, GError **error)
{
    g_autoptr(GByteArray) stream = g_byte_array_new();
    int length_size = 0;

    if (record && !c266_parse_record(record, size, stream, &length_size, error))
        return false;
    if (length_size != decoder->splitter.length_size) {
        c266_splitter_reset(&decoder->splitter);
        decoder->splitter.length_size = length_size;
        decoder->early = (EarlyUnit){0};
    }
    return handle_record_units(decoder, stream, error);
}

bool crisp266_decoder_needs_keyframe(const Crisp266Decoder *decoder)
{
    return decoder->sequence.needs_keyframe;
}

static bool unfinished_unit_may_be_slice(const Crisp266Decoder *decoder)
{
    const C266Buffer *unit = &decoder->splitter.unit;
    C266NalHeader nal;

    if (unit->size == 0 || decoder->splitter.delivered || decoder->early.handled)
        return false;
    return !c266_nal_parse_header(&nal, unit->bytes, unit->size, NULL) || c266_nal_is_slice(nal.nal_unit_type);
}

bool crisp266_decoder_holds_tag(const Crisp266Decoder *decoder, uint64_t tag)
{
    const C266Splitter *splitter = &decoder->splitter;
    const C266Task *task = decoder->sequence.open;

    return (splitter->input_size > 0 && splitter->input_tag == tag) ||
           (splitter->unit_tag == tag && unfinished_unit_may_be_slice(decoder)) ||
           (task && task->picture->public.tag == tag) || c266_dpb_holds_tag(&decoder->sequence.dpb, tag);
}

int crisp266_decoder_delay(const Crisp266Decoder *decoder)
{
    return decoder->sequence.max_in_flight - 1;
}

bool crisp266_decoder_get_stat(const Crisp266Decoder *decoder, const char *name, uint64_t *value)
{
    static const char *const names[STAT_COUNT] = {[STAT_BYTES] = "bytes",
                                                  [STAT_PICTURES] = "pictures",
                                                  [STAT_DAMAGED_PICTURES] = "damaged-pictures",
                                                  [STAT_ERRORS] = "errors"};
    int stat = 0;

    while (stat < STAT_COUNT && strcmp(name, names[stat]) != 0)
        stat++;
    *value = stat < STAT_COUNT ? decoder->stats[stat] : 0;
    return stat < STAT_COUNT;
}

void crisp266_decoder_set_hurry(Crisp266Decoder *decoder, bool hurry)
{
    decoder->sequence.hurry = hurry;
}

void crisp266_decoder_set_keep_modes(Crisp266Decoder *decoder, bool keep)
{
    decoder->sequence.keeps_modes = keep;
}

Crisp266Picture *crisp266_decoder_convert(Crisp266Decoder *decoder, const Crisp266Picture *picture,
                                          Crisp266Format format, GError **error)
{
    return (Crisp266Picture *)c266_convert_picture(decoder->conversions, (const C266DecodedPicture *)picture, format,
                                                   error);
}
