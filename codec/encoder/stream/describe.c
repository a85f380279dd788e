/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fills in the headers of a frame's picture and slices. */
#include "coding/references.h"
#include "encoder/stream/probe.h"
#include "encoder/stream/references.h"
#include "encoder/stream/task.h"

#define POC_LSB_MASK ((1 << C266_ENCODER_LOG2_MAX_POC_LSB) - 1)

static int repeat_reference(C266Task *task, int index)
{
    int repeat = task->plan.ref_count++;

    task->plan.refs[repeat] = task->plan.refs[index];
    task->references[repeat] = task->references[index];
    task->past_references |= (task->past_references >> index & 1) << repeat;
    return repeat;
}

/* The stream cannot name a long-term picture again after an older one. */
static int count_short_term(const C266Task *task)
{
    int count = 0;

    while (count < task->plan.ref_count && !task->references[count].long_term)
        count++;
    return count;
}

static bool find_fade(const C266Task *task, const C266Probe *probe, C266Fade *fade)
{
    unsigned tools = task->config->tools;
    int short_term = count_short_term(task);

    if (short_term == 0 || !(tools & CRISP266_TOOL_WEIGHTED_PREDICTION))
        return false;
    return c266_probe_fade(probe, &task->plan, fade) ||
           ((tools & CRISP266_TOOL_B_SLICES) && c266_probe_dissolve(probe, &task->plan, short_term, fade));
}

/* Where nothing stands still, no picture is needed without its weights, and the common index can be used. */
static bool weighs_whole_pictures(const C266Task *task)
{
    const C266Config *config = task->config;

    if (!c266_config_pairs_lists(config) || !(config->settings.extensions & CRISP266_EXTENSION_SHARED_WEIGHTS))
        return false;
    for (int i = 0; i < config->ctu_columns * config->ctu_rows; i++) {
        if (c266_same_ctu(&task->plan.current->source, &task->plan.refs[0]->source, i))
            return false;
    }
    return true;
}

static C266WeightTable weigh_references(C266Task *task, const C266Fade *fade)
{
    C266WeightTable table = {.log2_denominator = {fade->log2_denominator, fade->log2_denominator}};
    int16_t one = (int16_t)(1 << fade->log2_denominator);
    C266FramePlan *plan = &task->plan;
    bool whole = weighs_whole_pictures(task), dissolve = fade->other_ref > 0;
    int newest = whole ? 0 : repeat_reference(task, 0);
    int other = !dissolve ? -1 : whole ? fade->other_ref : repeat_reference(task, fade->other_ref);

    task->weighs_whole_pictures = whole;
    plan->fading = true;
    plan->fade = (C266Motion){.ref_idx = {(int8_t)newest, (int8_t)other}};
    plan->weighted_refs = 1U << newest | (dissolve ? 1U << other : 0);
    /* The extensions that work on two lists make a fade a B slice too, with the same weights in both. */
    for (int list = 0; list < (dissolve || c266_config_pairs_lists(task->config) ? 2 : 1); list++) {
        table.count[list] = plan->ref_count;
        for (int i = 0; i < plan->ref_count; i++)
            table.entries[list][i] = (C266Weight){.weight = {one, one, one}};
        if (list == 0 || whole || !dissolve)
            table.entries[list][newest] = fade->newest;
        if (dissolve && (list == 1 || whole))
            table.entries[list][other] = fade->other;
    }
    return table;
}

static void list_references(const C266Task *task, C266RefList *list)
{
    int32_t previous = task->poc;

    *list = (C266RefList){.num_ref_entries = task->plan.ref_count, .ltrp_in_header_flag = true};
    for (int i = 0; i < task->plan.ref_count; i++) {
        int32_t poc = task->references[i].poc;

        if (task->references[i].long_term) {
            list->entries[i] = (C266RefEntry){
                .poc_lsb_lt = (uint32_t)poc & POC_LSB_MASK,
                .delta_poc_msb_cycle_present_flag = true,
                .delta_poc_msb_cycle =
                    (uint32_t)((task->poc >> C266_ENCODER_LOG2_MAX_POC_LSB) - (poc >> C266_ENCODER_LOG2_MAX_POC_LSB)),
            };
        } else {
            list->entries[i] = (C266RefEntry){.st_ref_pic_flag = true, .delta_poc = poc - previous};
            previous = poc;
        }
    }
}

void c266_task_describe_picture(C266Task *task, Crisp266FrameType type, int recovery_frames)
{
    C266PictureHeader *ph = &task->header;
    C266Probe probe;
    C266Fade fade;

    c266_probe_init(&probe, &task->plan);
    /* The PPS is chosen later. All of them agree in what is read here. */
    c266_picture_header_init(ph, &task->sets->sps, &task->sets->pps[task->config->info.slices > 1]);
    if (find_fade(task, &probe, &fade))
        ph->weights = weigh_references(task, &fade);
    ph->ph_gdr_pic_flag = type == CRISP266_FRAME_REFRESH;
    ph->ph_gdr_or_irap_pic_flag = ph->ph_gdr_pic_flag || type == CRISP266_FRAME_IDR;
    ph->ph_recovery_poc_cnt = ph->ph_gdr_pic_flag ? recovery_frames : 0;
    ph->ph_intra_slice_allowed_flag = type == CRISP266_FRAME_IDR;
    ph->ph_inter_slice_allowed_flag = !ph->ph_intra_slice_allowed_flag;
    ph->ph_pic_order_cnt_lsb = task->poc & POC_LSB_MASK;
    ph->ph_joint_cbcr_sign_flag =
        task->sets->sps.sps_joint_cbcr_enabled_flag && c266_probe_chroma_opposed(&probe, &task->plan);
    list_references(task, &ph->ref_lists[0]);
    if (task->plan.fading ? ph->weights.count[1] > 0 : type == CRISP266_FRAME_B) {
        ph->ref_lists[1] = ph->ref_lists[0];
        ph->ph_mvd_l1_zero_flag = false;
    }
    c266_picture_header_derive(ph, &task->sets->sps);
}

static void describe_slice(C266Task *task, const C266Pps *pps, int index)
{
    C266SliceJob *job = &task->slices[index];
    C266SliceHeader *sh = &job->header;
    C266Slice *slice = &job->slice;

    job->task = task;
    job->ctus = pps->slices[index].ctus;
    *slice = (C266Slice){.sps = &task->sets->sps,
                         .pps = pps,
                         .ph = &task->header,
                         .sh = sh,
                         .frame = &task->plan.current->frame,
                         .map = &task->map};
    c266_slice_header_init(sh, &task->header);
    sh->sh_picture_header_in_slice_header_flag = pps->pps_no_pic_partition_flag;
    sh->sh_slice_address = index;
    for (int list = 0; list < 2; list++) {
        sh->num_ref_idx_active[list] = slice->ref_count[list] = sh->ref_lists[list].num_ref_entries;
        memcpy(slice->refs[list], task->references, (size_t)slice->ref_count[list] * sizeof task->references[0]);
    }
    sh->sh_slice_type = slice->ref_count[1] > 0 ? C266_SLICE_B : slice->ref_count[0] > 0 ? C266_SLICE_P : C266_SLICE_I;
    /* Neither can fail for a slice of the PPS whose references have its own size. */
    (void)c266_slice_header_locate(sh, slice->sps, pps, NULL);
    (void)c266_slice_finish_references(slice);
}

void c266_task_describe_slices(C266Task *task, bool whole)
{
    C266PpsId id = task->plan.fading ? C266_PPS_WEIGHTED : whole ? C266_PPS_WHOLE : C266_PPS_SLICED;
    const C266Pps *pps = &task->sets->pps[id];

    task->header.ph_pic_parameter_set_id = (int)id;
    task->plan.current->frame.scaling_window = pps->scaling_area;
    task->slice_count = pps->pps_num_slices_in_pic_minus1 + 1;
    for (int i = 0; i < task->slice_count; i++)
        describe_slice(task, pps, i);
}
