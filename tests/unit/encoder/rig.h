/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An encoder whose every packet is decoded and compared with its reconstruction. */
#pragma once

#include "crisp266/decoder.h"
#include "crisp266/encoder.h"
#include "scenes.h"

#define RIG_FRAME_TIME INT64_C(33333333)

typedef struct {
    /* These may be changed before rig_configure(), and the frame's at any time. The default is cqp. */
    int threads, frame_threads;
    Crisp266StreamSettings stream;
    Crisp266FrameSettings frame;
    bool keeps_timestamp; /* the caller sets it */
    bool losing;          /* packets do not reach the decoder */

    Crisp266Encoder *encoder;
    Crisp266Decoder *decoder;
    const Crisp266StreamInfo *info;
    Crisp266Image image;
    int time;                     /* frames sent */
    const Crisp266Packet *packet; /* the last one received */
    Crisp266Picture *picture;     /* the last one decoded */
    GByteArray *bytes, *pictures; /* all packets, and their reconstructions if the caller sets an array */
} Rig;

void rig_init(Rig *rig, Crisp266Format format, int width, int height);
void rig_clear(Rig *rig);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_clear)

void rig_configure(Rig *rig);
/* Without a scene, the image is sent as it is. */
void rig_send(Rig *rig, Scene scene);
/* NULL once all packets are received. */
const Crisp266Packet *rig_receive(Rig *rig);
/* Sends frames with as many in the works as the encoder allows, and returns the last packet. */
const Crisp266Packet *rig_code(Rig *rig, Scene scene, int frames);

/* Of the first component of the last packet, against the image. */
double rig_psnr(const Rig *rig);
/* The same for the last picture that was output. */
double rig_shown_psnr(const Rig *rig);
uint64_t rig_area(const Rig *rig, Crisp266Area area);

/* The picture that comes out of a whole access unit, or NULL. */
Crisp266Picture *decode_packet(Crisp266Decoder *decoder, const uint8_t *data, size_t size);
bool images_equal(const Crisp266Image *a, const Crisp266Image *b);
