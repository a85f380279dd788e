/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/stream/pictures.h"

#include <pthread.h>

#define CACHE_LINE 64

struct C266PicturePool {
    pthread_mutex_t lock;
    C266DecodedPicture *free_pictures; /* newest contents first: they have most in common with the next picture */
    int users;                         /* the owner and each picture that is out */
    bool closed;
    C266OutputDsp dsp;
};

static void destroy_pictures(C266DecodedPicture *picture)
{
    while (picture) {
        C266DecodedPicture *next = picture->next_free;

        c266_frame_clear(&picture->frame);
        g_free(picture->modes);
        g_free(picture);
        picture = next;
    }
}

C266PicturePool *c266_picture_pool_new(C266Cpu cpu)
{
    C266PicturePool *pool = g_new0(C266PicturePool, 1);

    pthread_mutex_init(&pool->lock, NULL);
    pool->users = 1;
    c266_output_dsp_init(&pool->dsp, cpu);
    return pool;
}

static void leave_and_unlock(C266PicturePool *pool)
{
    C266DecodedPicture *unwanted = pool->closed ? g_steal_pointer(&pool->free_pictures) : NULL;
    bool last = --pool->users == 0;

    pthread_mutex_unlock(&pool->lock);
    destroy_pictures(unwanted);
    if (last) {
        pthread_mutex_destroy(&pool->lock);
        g_free(pool);
    }
}

void c266_picture_pool_close(C266PicturePool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->closed = true;
    leave_and_unlock(pool);
}

/* Pictures of another kind that it meets on the way are freed. */
static C266DecodedPicture *recycle(C266PicturePool *pool, const C266PictureFormat *format, bool with_motion)
{
    for (;;) {
        pthread_mutex_lock(&pool->lock);
        C266DecodedPicture *picture = pool->free_pictures;
        if (picture)
            pool->free_pictures = g_steal_pointer(&picture->next_free);
        pthread_mutex_unlock(&pool->lock);

        if (!picture || (c266_picture_format_equal(&picture->frame.picture.format, format) &&
                         (picture->frame.motion != NULL) == with_motion))
            return picture;
        destroy_pictures(picture);
    }
}

/* A picture without padding can go to any consumer without a copy. Rows must still start on cache lines, and must
 * not crowd into a few cache sets. */
static void drop_padding(C266Picture *picture)
{
    uint8_t *next = picture->planes[0].data;

    for (int i = 0; i < picture->plane_count; i++) {
        int bytes = picture->planes[i].width << picture->sample_shift;

        if (bytes % CACHE_LINE != 0 || bytes % (8 * CACHE_LINE) == 0)
            return;
    }
    for (C266Plane *plane = picture->planes; plane < picture->planes + picture->plane_count; plane++) {
        plane->data = next;
        plane->stride = plane->width << picture->sample_shift;
        next += plane->stride * plane->height;
    }
}

C266DecodedPicture *c266_picture_pool_take(C266PicturePool *pool, const C266PictureFormat *format, bool with_motion,
                                           GError **error)
{
    C266DecodedPicture *picture = recycle(pool, format, with_motion);

    if (!picture) {
        picture = g_new0(C266DecodedPicture, 1);
        if (!c266_frame_init(&picture->frame, format, with_motion, error)) {
            g_free(picture);
            return NULL;
        }
        drop_padding(&picture->frame.picture);
        picture->pool = pool;
        picture->dsp = pool->dsp;
    }
    picture->public = (Crisp266Picture){.image.format = picture->public.image.format};
    picture->damage_origin = 0;
    picture->damage[0] = '\0';
    picture->finished = picture->has_modes = false;
    c266_progress_reset(&picture->frame.final_rows);
    c266_progress_reset(&picture->frame.motion_rows);
    atomic_store(&picture->references, 1);

    pthread_mutex_lock(&pool->lock);
    pool->users++;
    pthread_mutex_unlock(&pool->lock);
    return picture;
}

Crisp266Picture *crisp266_picture_ref(Crisp266Picture *picture)
{
    atomic_fetch_add(&((C266DecodedPicture *)picture)->references, 1);
    return picture;
}

void crisp266_picture_unref(Crisp266Picture *picture)
{
    C266DecodedPicture *decoded = (C266DecodedPicture *)picture;

    if (!decoded || atomic_fetch_sub(&decoded->references, 1) > 1)
        return;

    C266PicturePool *pool = decoded->pool;
    pthread_mutex_lock(&pool->lock);

    C266DecodedPicture **link = &pool->free_pictures;
    while (*link && (*link)->number > decoded->number)
        link = &(*link)->next_free;
    decoded->next_free = *link;
    *link = decoded;
    leave_and_unlock(pool);
}

void c266_fill_ctu_grey(C266Frame *frame, int column, int row)
{
    C266Picture *picture = &frame->picture;
    C266Rect area = c266_picture_ctu_area(picture, column, row);

    for (int i = 0; i < picture->plane_count; i++) {
        const C266Plane *plane = &picture->planes[i];
        uint8_t *first = c266_picture_at(picture, i, area.x >> plane->shift_x, area.y >> plane->shift_y);
        int width = area.width >> plane->shift_x;

        for (int x = 0; x < width; x++)
            c266_store_sample(first, x, picture->sample_shift, 1 << (picture->format.bit_depth - 1));
        c266_copy_rows(first + plane->stride, plane->stride, first, 0, width << picture->sample_shift,
                       (area.height >> plane->shift_y) - 1);
    }
    *c266_picture_stamp(picture, column, row) = frame->stamp;
}
