/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/headers/describe.h"

#include "coding/references.h"

#define POC_LSB_MASK ((1 << C266_ENCODER_LOG2_MAX_POC_LSB) - 1)

static void list_references(const C266Outline *outline, C266RefList *list)
{
    int32_t previous = outline->poc;

    *list = (C266RefList){.num_ref_entries = outline->reference_count, .ltrp_in_header_flag = true};
    for (int i = 0; i < outline->reference_count; i++) {
        int32_t poc = outline->references[i].poc;

        C266_ASSERT(outline->poc - poc <= C266_MAX_REFERENCE_AGE);
        if (outline->references[i].long_term) {
            list->entries[i] = (C266RefEntry){.poc_lsb_lt = (uint32_t)poc & POC_LSB_MASK};
        } else {
            list->entries[i] = (C266RefEntry){.st_ref_pic_flag = true, .delta_poc = poc - previous};
            previous = poc;
        }
    }
}

void c266_make_picture_header(C266PictureHeader *ph, const C266Outline *outline, const C266Config *config,
                              const C266StreamHeaders *sets)
{
    Crisp266FrameType type = outline->type;

    C266_ASSERT((type == CRISP266_FRAME_IDR) == (outline->reference_count == 0));
    /* The PPS is chosen later. All of them agree in what is read here. */
    c266_picture_header_init(ph, &sets->sps, &sets->pps[config->info.slices > 1]);
    if (outline->weighted)
        ph->weights = outline->weights;
    ph->ph_gdr_pic_flag = type == CRISP266_FRAME_REFRESH;
    ph->ph_gdr_or_irap_pic_flag = ph->ph_gdr_pic_flag || type == CRISP266_FRAME_IDR;
    ph->ph_recovery_poc_cnt = ph->ph_gdr_pic_flag ? config->refresh_frames - 1 : 0;
    ph->ph_intra_slice_allowed_flag = type == CRISP266_FRAME_IDR;
    ph->ph_inter_slice_allowed_flag = !ph->ph_intra_slice_allowed_flag;
    ph->ph_pic_order_cnt_lsb = outline->poc & POC_LSB_MASK;
    ph->ph_joint_cbcr_sign_flag = outline->chroma_opposed;
    list_references(outline, &ph->ref_lists[0]);
    if (outline->weighted ? ph->weights.count[1] > 0 : type == CRISP266_FRAME_B) {
        ph->ref_lists[1] = ph->ref_lists[0];
        ph->ph_mvd_l1_zero_flag = false;
    }
    c266_picture_header_derive(ph, &sets->sps);
}

const C266Pps *c266_choose_pps(C266PictureHeader *ph, const C266Outline *outline, const C266StreamHeaders *sets,
                               bool whole)
{
    C266PpsId id = outline->weighted ? C266_PPS_WEIGHTED : whole ? C266_PPS_WHOLE : C266_PPS_SLICED;

    ph->ph_pic_parameter_set_id = (int)id;
    return &sets->pps[id];
}

void c266_make_slice_header(C266Slice *slice, C266SliceHeader *sh, const C266Outline *outline, int index)
{
    slice->sh = sh;
    c266_slice_header_init(sh, slice->ph);
    sh->sh_picture_header_in_slice_header_flag = slice->pps->pps_no_pic_partition_flag;
    sh->sh_slice_address = index;
    for (int list = 0; list < 2; list++) {
        sh->num_ref_idx_active[list] = slice->ref_count[list] = sh->ref_lists[list].num_ref_entries;
        memcpy(slice->refs[list], outline->references, (size_t)slice->ref_count[list] * sizeof outline->references[0]);
    }
    sh->sh_slice_type = slice->ref_count[1] > 0 ? C266_SLICE_B : slice->ref_count[0] > 0 ? C266_SLICE_P : C266_SLICE_I;
    /* Neither can fail for a slice of the PPS whose references have its own size. */
    (void)c266_slice_header_locate(sh, slice->sps, slice->pps, NULL);
    (void)c266_slice_finish_references(slice);
}
